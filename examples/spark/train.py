"""Speaks the trainer protocol (docs/trainer-protocol.md) for MLlib's forests."""

import json
import shutil
import sys
import traceback
from functools import lru_cache
from typing import TypedDict

import numpy as np
import pyspark
from cluster import category_counts, frame_of, nominal, shared_path
from pyspark.ml.classification import (
    RandomForestClassificationModel,
    RandomForestClassifier,
)
from pyspark.ml.functions import vector_to_array
from pyspark.ml.regression import RandomForestRegressionModel, RandomForestRegressor
from pyspark.sql.functions import array, col

DESCRIPTION = {
    "protocol": 1,
    "library": f"pyspark {pyspark.__version__}",
    "files": ["cluster.py"],
    "weights": True,
    "params": [
        "numTrees",
        "maxDepth",
        "maxBins",
        "minInstancesPerNode",
        "featureSubsetStrategy",
    ],
    "defaults": {"numTrees": 20},
    "resource": "numTrees",
}

Forest = RandomForestRegressionModel | RandomForestClassificationModel


class Fit(TypedDict):
    features: str
    targets: str
    params: dict[str, object]
    seed: int


class Predict(TypedDict):
    features: str
    output: str


class Request(TypedDict, total=False):
    describe: bool
    classes: int
    fit: Fit
    load: str
    save: str
    predict: Predict


def fit_forest(fit: Fit, classes: int) -> Forest:
    rows = frame_of(fit["features"], fit["targets"])
    learner = RandomForestClassifier() if classes else RandomForestRegressor()
    learner.setLabelCol("target").setSeed(fit["seed"])
    # Each category needs a bin of its own.
    learner.setMaxBins(max([32, *category_counts(fit["features"]).values()]))
    if "weight" in rows.columns:
        learner.setWeightCol("weight")
    if classes:
        # MLlib would count the classes in these rows, which may lack one.
        rows = rows.withMetadata("target", nominal(classes))
    for name, value in fit["params"].items():
        learner.set(learner.getParam(name), value)
    forest: Forest = learner.fit(rows)
    return forest


def save_forest(forest: Forest, path: str) -> None:
    """Spark saves a folder, and Gridfold keeps one file."""
    folder = shared_path()
    forest.save(folder.as_uri())
    shutil.move(shutil.make_archive(str(folder), "zip", folder), path)
    shutil.rmtree(folder)


@lru_cache(maxsize=4)
def load_forest(path: str, classes: int) -> Forest:
    folder = shared_path()
    shutil.unpack_archive(path, folder, "zip")
    kind = RandomForestClassificationModel if classes else RandomForestRegressionModel
    forest = kind.load(folder.as_uri())
    shutil.rmtree(folder)
    return forest


def write_predictions(forest: Forest, predict: Predict, classes: int) -> None:
    numbers = vector_to_array(col("probability")) if classes else array("prediction")
    scored = forest.transform(frame_of(predict["features"]))
    table = scored.select("row", numbers.alias("numbers")).toArrow().sort_by("row")
    rows = (
        table["numbers"].combine_chunks().flatten().to_numpy().reshape(len(table), -1)
    )
    np.asarray(rows[:, 1] if classes == 2 else rows, "<f8").tofile(predict["output"])


def answer(request: Request) -> dict[str, object]:
    if "describe" in request:
        return DESCRIPTION
    classes = request["classes"]
    if "fit" in request:
        forest = fit_forest(request["fit"], classes)
    else:
        forest = load_forest(request["load"], classes)
    if "save" in request:
        save_forest(forest, request["save"])
    if "predict" in request:
        write_predictions(forest, request["predict"], classes)
    return {"importances": forest.featureImportances.toArray().tolist()}


for line in sys.stdin.buffer:
    request = json.loads(line)
    try:
        result = answer(request)
    except Exception as error:
        traceback.print_exc()
        result = {"error": str(error)}
    print(request["tag"] + json.dumps(result), flush=True)
