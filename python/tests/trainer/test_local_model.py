"""What load_model reads and refuses. estimators.test.ts compares it to a server."""

import hashlib
import json
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.linear_model import Ridge

from gridfold import load_model
from gridfold.local_model.inputs import read_inputs


def model_file(saved, version=2, **more):
    inputs = {"size": "number", "city": "text", "age": "number"}
    header = {
        "type": "custom",
        "target": "y",
        "inputs": [{"name": name, "type": kind} for name, kind in inputs.items()],
        "derived": [],
        "state": {"model": {"$array": "Uint8Array", "offset": 0, "bytes": len(saved)}},
        **more,
    }
    text = json.dumps(header).encode()
    content = b"GFLD" + struct.pack("<II", version, len(text)) + text + saved
    return content + hashlib.sha256(content).digest()


@pytest.fixture
def fit(worker, data):
    request = {**worker.request(*data), "save": worker.path()}
    worker.trainer(Ridge).answer(request)
    return Path(request["save"]).read_bytes(), worker.output(request)


def test_predicts_from_columns_in_any_order(fit, data, tmp_path):
    saved, expected = fit
    (tmp_path / "model").write_bytes(model_file(saved))
    model = load_model(tmp_path / "model")
    rows = data[2][["age", "city", "size"]].rename(columns=str.upper).assign(more=1)
    assert_array_equal(model.predict(rows), expected)
    assert model.predict(rows[:0]).shape == (0,)
    assert isinstance(model.estimator, Ridge)
    assert not hasattr(model, "classes_")
    with pytest.raises(ValueError, match='lack the column "city"'):
        model.predict(rows.drop(columns="CITY"))


def test_refuses_what_it_cannot_run(fit):
    saved, _ = fit
    file = model_file(saved)
    for content, message in [
        (b"a,b\n1,2\n", "not a Gridfold model"),
        (file[:20], "damaged"),
        (file[:-1], "damaged"),
        (file.replace(b"Ridge", b"Lasso"), "damaged"),
        (model_file(saved, version=1), "damaged"),
        (model_file(saved, version=9), "Upgrade"),
        (model_file(saved, type="boost"), "type is boost.*gridfold predict"),
        (model_file(b"RDS"), "`command` trainer"),
    ]:
        with pytest.raises(ValueError, match=message):
            load_model(content)


def read(kind, values, categories=(), **reading):
    wanted = {"name": "x", "type": kind, "reading": reading}
    frame = pd.DataFrame({"x": values})
    return read_inputs(frame, [wanted], {"x": list(categories)})["x"]


DAY = 86_400_000


@pytest.mark.parametrize(
    ("kind", "values", "reading", "expected"),
    [
        ("number", [1.5, -999], {"missingValues": [-999]}, [1.5, np.nan]),
        ("number", np.float32([-9.9]), {"missingValues": ["-9.9"]}, [np.nan]),
        ("number", ["1e3", " 2 ", "N/A", None], {}, [1000, 2, np.nan, np.nan]),
        ("number", pd.array([1, None], "Int64"), {}, [1, np.nan]),
        ("number", [10.2, 998.0], {"spelling": "no thousands"}, [1010.2, 998]),
        ("boolean", [True, False, None], {}, [1, 0, np.nan]),
        ("boolean", ["Yes", "f"], {}, [1, 0]),
        ("number", pd.to_timedelta(["1min"]), {}, [60]),
        ("time", ["1970-01-02", "1970-01-02T01:00+01:00"], {}, [DAY, DAY]),
        ("time", pd.to_datetime(["1969-12-31", None]), {}, [-DAY, np.nan]),
        ("time", pd.to_datetime(["1970-01-02T02:00+02:00"]), {}, [DAY]),
        ("time", [19700103], {"isCompactDate": True}, [2 * DAY]),
    ],
)
def test_reads_values_as_the_server_does(kind, values, reading, expected):
    assert_array_equal(read(kind, values, **reading), expected)


@pytest.mark.parametrize(
    ("kind", "value", "reading"),
    [
        ("number", "1.234", {"decimalMark": ","}),
        ("number", "$5", {}),
        ("boolean", 2, {}),
        ("time", "03/04/2020", {}),
        ("time", 1_600_000_000, {}),
    ],
)
def test_never_guesses(kind, value, reading):
    with pytest.raises(ValueError, match='"x" has'):
        read(kind, [value], **reading)


def test_spells_labels_as_training_did():
    values = ["7.0", " a ", "NA", "?", "TRUE", "new", "1.0", None]
    assert read("text", [7.0, np.nan], ["007"]).labels == ["007"]
    labels, codes = read("text", values, ["007", "a", "NA", "true", "1", "01"])
    found = [labels[code] if code >= 0 else None for code in codes]
    assert found == ["007", "a", "NA", None, "true", "new", "1.0", None]
