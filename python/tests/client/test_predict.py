import numpy as np
import pandas as pd
import pytest

from gridfold import GridfoldWarning, InputError
from gridfold.client import predict


@pytest.fixture(scope="module")
def model(client, linear):
    return client.run(linear, progress=False).best_model


def test_keeps_the_index_and_adds_intervals_and_contributions(model, houses):
    answer = model.predict(houses, interval=0.5, explain=True)
    pd.testing.assert_index_equal(answer.index, houses.index)
    np.testing.assert_allclose(answer.prediction, houses.price)
    assert (answer.lower <= answer.upper).all()
    total = answer.baseValue + answer.contribution_area + answer.contribution_city
    np.testing.assert_allclose(total, answer.prediction)
    empty = model.predict(houses[:0], interval=0.5, explain=True)
    pd.testing.assert_frame_equal(empty, answer[:0])


@pytest.mark.parametrize(("limit", "value"), [("BATCH_ROWS", 7), ("BODY_BYTES", 500)])
def test_batches_give_what_one_request_gives(model, houses, monkeypatch, limit, value):
    whole = model.predict(houses, explain=True)
    monkeypatch.setattr(predict, limit, value)
    pd.testing.assert_frame_equal(
        model.predict(houses, explain=True), whole, check_exact=True
    )

    with pytest.warns(GridfoldWarning, match='never met .* "city": "c"') as caught:
        model.predict(houses.assign(city="c"))
    assert len(caught) == 1

    bad = houses.assign(area=["1"] * 41 + ["wide"] * 19)
    with pytest.raises(
        InputError, match=r"^rows\[41\].area: must be a number"
    ) as refused:
        model.predict(bad)
    assert list(refused.value.fields) == ["rows[41].area"]


def test_an_infinity_is_missing_as_it_would_be_in_training(model, houses):
    with pytest.warns(GridfoldWarning, match="infinite"):
        infinite = model.predict(houses.assign(area=np.inf))
    pd.testing.assert_frame_equal(infinite, model.predict(houses.assign(area=None)))


def test_refuses_rows_that_are_in_doubt(model, houses):
    with pytest.raises(InputError, match="Several columns are called 'area'"):
        model.predict(houses[["area", "area", "city"]])
    with pytest.raises(InputError, match="Give a pandas DataFrame"):
        model.predict(houses.to_numpy())


def test_a_classifier_gives_labels_and_probabilities(client, linear, houses):
    config = {**linear, "target": "city", "models": [{"type": "logistic"}]}
    answer = client.run(config).best_model.predict(houses)
    assert answer.prediction.tolist() == houses.city.tolist()
    assert ((answer.probability_b > 0.5) == (houses.city == "b")).all()
    np.testing.assert_allclose(answer.probability_a + answer.probability_b, 1)


def test_downloads_the_model(model, tmp_path):
    assert model.download(tmp_path / "a.gridfold").read_bytes().startswith(b"GFLD")
    assert b"ai.onnx" in model.download(tmp_path / "a.onnx").read_bytes()
    assert len(list(tmp_path.iterdir())) == 2
