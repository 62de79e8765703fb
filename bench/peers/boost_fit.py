"""Times XGBoost or LightGBM on one thread with `boost`'s parameters, from arrays in memory to a fitted model."""

import importlib
import json
import os
import sys

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

from holdout import Holdout

WARM_UP_ROWS = 2000

data, name, params = Holdout(sys.argv[1]), sys.argv[2], json.loads(sys.argv[3])
library = importlib.import_module(name.lower())
train, test = data.as_float32()

shared = {
    "nthread": 1,
    "learning_rate": params["learningRate"],
    "max_leaves": params["numLeaves"],
    "max_depth": params["maxDepth"],
    "max_bin": params["maxBin"],
    "reg_lambda": params["regLambda"],
    "subsample": params["subsample"],
}


def fit_xgboost(rows, target, trees):
    settings = {
        **shared,
        "objective": "binary:logistic" if data.classes else "reg:squarederror",
        "tree_method": "hist",
        "grow_policy": "lossguide",
        # XGBoost has no least number of rows. A row's Hessian is 1, or about 0.2 with two even classes.
        "min_child_weight": params["minChildSamples"] * (0.2 if data.classes else 1),
    }
    matrix = library.QuantileDMatrix(rows, target, max_bin=params["maxBin"], nthread=1)
    return library.train(settings, matrix, trees).inplace_predict


def fit_lightgbm(rows, target, trees):
    settings = {
        **shared,
        "objective": "binary" if data.classes else "regression",
        "min_child_samples": params["minChildSamples"],
        "subsample_freq": 1,
        "verbose": -1,
    }
    return library.train(settings, library.Dataset(rows, target), trees).predict


fit = {"XGBoost": fit_xgboost, "LightGBM": fit_lightgbm}[name]
fit(train[:WARM_UP_ROWS], data.target[:WARM_UP_ROWS], 1)
data.report(
    lambda: fit(train, data.target, params["nEstimators"]),
    lambda predict: predict(test),
    library.__version__,
)
