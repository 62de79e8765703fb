"""serve.py as a real process."""

import sys
import sysconfig
from importlib.metadata import version

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gridfold.trainer.errors import explain

DESCRIBE = {"describe": True}

UNRULY = """
import io, os, sys
import errors

class Mean:
    def __init__(self, fault=None):
        self.fault = fault

    def fit(self, X, y):
        from shared import late
        assert sys.stdin.read() == "" and os.read(0, 9) == b""
        assert "sklearn" not in sys.modules and "gridfold" not in sys.modules
        os.write(1, b"no newline")
        sys.stdout.close()
        sys.stdout = io.StringIO()
        if self.fault == "raise":
            raise KeyError("lost")
        if self.fault == "exit":
            sys.exit(3)
        if self.fault == "memory":
            bytearray(2**60)
        self.mean = y.mean() + errors.SHIFT

    def predict(self, X):
        return [self.mean] * (len(X) - (self.fault == "short"))

    def unused(self):
        import lightgbm
"""


def test_unruly_code_fails_only_its_own_request(worker, data):
    files = {
        "mine.py": UNRULY,
        "errors.py": "SHIFT = 1",
        "shared/late.py": "from . import deep",
        "shared/deep.py": "",
    }
    (worker.folder / "shared").mkdir()
    for name, text in {**files, "other.py": ""}.items():
        (worker.folder / name).write_text(text)
    faults = ["raise", "exit", "memory", "short", None]
    requests = [worker.request(*data, params={"fault": each}) for each in faults]
    answers, output = worker.send(worker.start("mine.py:Mean"), DESCRIBE, *requests)
    libraries = [f"{name} {version(name)}" for name in ("lightgbm", "numpy", "pandas")]
    python = "Python {}.{}".format(*sys.version_info)
    assert sysconfig.get_path("purelib") in answers[0].pop("watch")
    assert answers[0] == {
        "protocol": 1,
        "library": ", ".join([python, *libraries]),
        "files": sorted(str(worker.folder / name) for name in files),
        "problems": ["regression"],
        "weights": False,
        "params": ["fault"],
        "defaults": {},
    }
    assert [answer.get("error") for answer in answers[1:]] == [
        "KeyError: 'lost'",
        "SystemExit: 3",
        "MemoryError: It ran out of memory. Use fewer rows or a smaller model.",
        "predict gave an array of shape (19,) for 20 rows.",
        None,
    ]
    assert 'raise KeyError("lost")' in output
    assert_allclose(worker.output(requests[-1]), np.mean(data[1]) + 1)


def test_says_what_to_install(worker):
    # Without site-packages, there is no library at all.
    process = worker.start("sklearn.svm.SVC", flags=["-S"])
    (answer,), _ = worker.send(process, DESCRIBE)
    assert "`pip install numpy`" in answer["error"]


def test_the_library_leaves_out_what_is_merely_installed(worker):
    (answer,), _ = worker.send(worker.start("sklearn.svm.SVC"), DESCRIBE)
    names = [each.split()[0] for each in answer["library"].split(", ")]
    assert names == ["Python", "numpy", "pandas", "scikit-learn", "scipy"]
    assert answer["files"] == []


@pytest.mark.parametrize(
    ("estimator", "text", "message"),
    [
        ("nolibrary.Model", "", "`pip install nolibrary`"),
        ("sklearn.svm.LinearSvc", "", 'no "LinearSvc". Did you mean "LinearSV'),
        ("Ridge", "", "does not name a class or function"),
        ("absent.py:make", "", "There is no file"),
        ("json.py:make", "", "Rename the file"),
        ("wrong_a.py:make", "\ndef make(:", "Correct line 2 of"),
        ("wrong_b.make", "import nolibrary", "`pip install nolibrary`"),
        ("wrong_c:make", "def make(): pass", "gave None, which is not an object"),
        ("wrong_d.py:make", "make = 3", "must name a class"),
    ],
)
def test_a_wrong_name_says_the_cure(worker, estimator, text, message):
    stem = estimator.replace(":", ".").split(".")[0]
    if stem.startswith(("wrong", "json")):
        (worker.folder / f"{stem}.py").write_text(text)
    with pytest.raises(Exception) as caught:
        worker.describe(estimator)
    assert message in explain(caught.value)
