"""Times one XGBoost hist fit on one thread, from arrays in memory to a fitted model."""

import json
import sys

import xgboost
from holdout import Holdout

data, params = Holdout(sys.argv[1]), json.loads(sys.argv[2])
train, test = data.as_float32()

settings = {
    "tree_method": "hist",
    "nthread": 1,
    "max_depth": params["maxDepth"],
    "max_bin": params["maxBins"],
    "lambda": 0,
    # Gridfold's trees fit twice the residual, as Spark's do.
    "eta": 2 * params["stepSize"],
    "base_score": float(data.target.mean()),
}


def fit():
    matrix = xgboost.QuantileDMatrix(
        train, data.target, max_bin=params["maxBins"], nthread=1
    )
    return xgboost.train(settings, matrix, params["maxIter"])


data.report(fit, lambda model: model.inplace_predict(test), xgboost.__version__)
