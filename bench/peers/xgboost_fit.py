"""Times one XGBoost hist fit on one thread, from arrays in memory to a fitted model."""

import json
import sys
import time

import numpy
import xgboost

path, rows, train_rows, params = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), json.loads(sys.argv[4])
columns = numpy.fromfile(path).reshape(-1, rows)
features = numpy.ascontiguousarray(columns[:-1].T, dtype=numpy.float32)
target = columns[-1]

settings = {
    "tree_method": "hist",
    "nthread": 1,
    "max_depth": params["maxDepth"],
    "max_bin": params["maxBins"],
    "lambda": 0,
    # Gridfold's trees fit twice the residual, as Spark's do.
    "eta": 2 * params["stepSize"],
    "base_score": float(target[:train_rows].mean()),
}

started = time.perf_counter()
matrix = xgboost.DMatrix(features[:train_rows], label=target[:train_rows], nthread=1)
model = xgboost.train(settings, matrix, params["maxIter"])
seconds = time.perf_counter() - started

errors = model.inplace_predict(features[train_rows:]) - target[train_rows:]
rmse = float(numpy.sqrt(numpy.mean(errors**2)))
print(json.dumps({"seconds": seconds, "rmse": rmse, "version": xgboost.__version__}))
