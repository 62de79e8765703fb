import numpy as np
import pandas as pd
import pytest

from gridfold import GridfoldWarning, InputError

ROWS = 120


@pytest.fixture(scope="module")
def awkward():
    """Simulated. `y` is exactly linear in what each column should be read as."""
    random = np.random.default_rng(2)

    def draw(*values):
        picks = random.integers(len(values), size=ROWS)
        return [values[pick] for pick in picks], picks.astype(float)

    seconds = random.integers(0, 100, (3, ROWS))
    elapsed = [pd.to_timedelta(each, unit="s") for each in seconds]
    texts, text = draw("NA", "007", "7", "7 ", "a", "A", None)
    blanks, blank = draw("", "x")
    codes, code = draw(30, 10, 20)
    ids, id = draw(2**62 + 1, 2**62 + 2)
    flags, flag = draw(False, True)
    small = random.normal(size=ROWS).astype("float32")
    frame = pd.DataFrame(
        {
            0: pd.array(random.integers(0, 9, ROWS), dtype="Int64"),
            "a": small,
            "A": texts,
            " blank ": blanks,
            "__proto__": pd.Categorical(codes),
            'long "id"': ids,
            "flag": pd.array(flags, dtype="boolean"),
            "naive": pd.Timestamp("1969-12-31 23:59:30.250") + elapsed[0],
            "zoned": pd.Timestamp("1970-01-01 09:00", tz="Asia/Tokyo") + elapsed[1],
            "took": elapsed[2],
        }
    )
    effects = text**2 + blank + code**2 + id + flag + seconds.sum(axis=0) / 10
    frame["y"] = effects + small + frame[0].astype(float)
    return frame.set_axis(pd.RangeIndex(ROWS)[::-1])


def test_predictions_read_every_dtype_as_training_did(client, awkward):
    with pytest.warns(GridfoldWarning, match="more digits than a number can keep"):
        dataset = client.upload(awkward, progress=False)
    assert dataset.rows == ROWS
    assert dataset.columns == {
        **dict.fromkeys(["0", "a", "took", "y"], "number"),
        **dict.fromkeys(["A", "blank", "__proto__", 'long "id"'], "text"),
        **dict.fromkeys(["naive", "zoned"], "time"),
        "flag": "boolean",
    }
    features = [name for name in dataset.columns if name != "y"]
    config = {"name": "awkward", "target": "y", "features": features}
    model = client.run({**config, "models": [{"type": "linear"}]}, dataset).best_model
    # The same values, in other dtypes and another order.
    other = awkward.astype(
        {"__proto__": float, "A": "category", "flag": object, 0: float}
    )
    other["zoned"] = other["zoned"].dt.tz_convert("America/Lima")
    for rows in (awkward, other.iloc[:, ::-1]):
        np.testing.assert_allclose(model.predict(rows).prediction, awkward.y, atol=1e-5)
    with pytest.raises(InputError, match=r"lacks the model's columns \['A'\]"):
        model.predict(awkward.drop(columns="A"))


def test_a_time_that_the_import_adds_is_predicted_from_its_parts(client):
    months = np.arange(48)
    frame = pd.DataFrame({"year": 2020 + months // 12, "month": 1 + months % 12})
    frame["y"] = (pd.to_datetime(frame.assign(day=1)) - pd.Timestamp("2020")).dt.days
    config = {"name": "parts", "target": "y", "features": ["time"]}
    with pytest.warns(GridfoldWarning, match='"time" is put together') as caught:
        experiment = client.run({**config, "models": [{"type": "linear"}]}, frame)
    assert {warning.filename for warning in caught} == {__file__}
    predicted = experiment.best_model.predict(frame).prediction
    np.testing.assert_allclose(predicted, frame.y, atol=1e-5)


def test_uploads_files_and_reports_what_the_import_guessed(client, tmp_path):
    for name in ('b "é".csv', "a[1].csv"):
        (tmp_path / name).write_text("x,zip\n1,10\n2,20\n3,30\n-999,40\n")
    with pytest.warns(GridfoldWarning, match="-999 .* missing-value code"):
        dataset = client.upload(tmp_path, name="both", types={"text": ["zip"]})
    assert (dataset.name, dataset.rows) == ("both", 8)
    assert dataset.columns == {"x": "number", "zip": "text"}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.DataFrame({"a": []}), "is empty"),
        (np.zeros((2, 2)), "Give a pandas DataFrame or paths of files, not ndarray"),
        ("absent-*.csv", "No file matches 'absent-"),
    ],
)
def test_refuses_what_is_no_table(client, data, message):
    with pytest.raises(InputError, match=message):
        client.upload(data)


def test_a_failed_import_raises_its_reason(client, tmp_path):
    (tmp_path / "page.csv").write_text("<!doctype html><html></html>")
    with pytest.raises(InputError, match="is a web page"):
        client.upload(tmp_path / "page.csv")
