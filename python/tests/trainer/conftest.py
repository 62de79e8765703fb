"""Plays the worker's part of docs/trainer-protocol.md."""

import itertools
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import gridfold.trainer
from gridfold.trainer.trainer import Trainer

SERVE = Path(gridfold.trainer.__file__).with_name("serve.py")
NUMBERS = itertools.count()


class Worker:
    def __init__(self, folder):
        self.folder = folder
        self.processes = []

    def path(self):
        return str(self.folder / f"{next(NUMBERS)}.data")

    def write(self, frame, training=None):
        arrays = {}
        for name, column in frame.items():
            if column.dtype.kind in "fiu":
                arrays[name] = pa.array(column.to_numpy(float), from_pandas=True)
                continue
            labels = [] if training is None else sorted(set(training[name].dropna()))
            labels += sorted(set(column.dropna()) - set(labels))
            codes = [None if pd.isna(each) else labels.index(each) for each in column]
            arrays[name] = pa.DictionaryArray.from_arrays(
                pa.array(codes, pa.int32()), pa.array(labels, pa.utf8())
            )
        table, path = pa.table(arrays), self.path()
        with pa.ipc.new_file(path, table.schema) as file:
            file.write_table(table)
        return path

    def request(self, rows, y, new=None, *, classes=0, weights=None, threads=1, **fit):
        targets = pd.DataFrame({"target": y})
        if weights is not None:
            targets["weight"] = weights
        new = rows if new is None else new
        return {
            "problem": {0: "regression", 2: "binary"}.get(classes, "multiclass"),
            "classes": classes,
            "threads": threads,
            "fit": {
                "features": self.write(rows),
                "targets": self.write(targets),
                "params": {},
                "ambiguous": [],
                "seed": 7,
                **fit,
            },
            "predict": {
                "features": self.write(new, rows),
                "rows": len(new),
                "output": self.path(),
            },
        }

    def output(self, request):
        predict = request["predict"]
        values = np.fromfile(predict["output"], "<f8").reshape(predict["rows"], -1)
        return values if request["classes"] > 2 else values.ravel()

    def trainer(self, source, **options):
        """In this process, for a name, or for any class, function or estimator."""
        if not isinstance(source, str):
            name = f"source{next(NUMBERS)}"
            setattr(sys.modules["gridfold_test_sources"], name, source)
            source = f"gridfold_test_sources.{name}"
        return Trainer({"estimator": source, **options})

    def describe(self, source):
        return self.trainer(source).answer({"describe": True})

    def predict(self, source, *data, categories="auto", missing="auto", **options):
        request = self.request(*data, **options)
        self.trainer(source, categories=categories, missing=missing).answer(request)
        return self.output(request)

    def start(self, estimator, flags=(), folder=None):
        process = subprocess.Popen(
            [sys.executable, *flags, SERVE, json.dumps({"estimator": estimator})],
            cwd=folder or self.folder,
            env={"PATH": os.environ["PATH"], "OMP_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.processes.append(process)
        return process

    def send(self, process, *requests):
        """The answers, and all that came with them. The requests go out at once."""
        lines = "".join(json.dumps({"tag": "@t:", **each}) + "\n" for each in requests)
        output, _ = process.communicate(lines)
        assert process.returncode == 0
        answers = [line[3:] for line in output.splitlines() if line.startswith("@t:")]
        return [json.loads(answer) for answer in answers], output


@pytest.fixture
def worker(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setitem(sys.modules, "gridfold_test_sources", type(sys)("sources"))
    monkeypatch.setitem(os.environ, "OMP_NUM_THREADS", "0")
    worker = Worker(tmp_path)
    yield worker
    for process in worker.processes:
        process.kill()
        process.wait()


@pytest.fixture
def data():
    """Simulated training rows, their targets, and rows with a new category."""
    random = np.random.default_rng(1)
    rows = pd.DataFrame(
        {
            "size": random.normal(50, 10, 130),
            "city": random.choice(["Oslo", "Rome", "Zürich", "東京"], 130),
            "age": random.uniform(0, 9, 130),
        }
    )
    y = (rows["size"] / 10 + 3 * (rows["city"] == "Rome")).to_numpy()
    y = y + random.normal(0, 0.5, 130)
    rows.loc[::7, "size"] = np.nan
    rows.loc[::11, "city"] = np.nan
    rows.loc[125, "city"] = "Bern"
    rows.loc[126, "age"] = np.nan
    return rows[:110], y[:110], rows[110:]
