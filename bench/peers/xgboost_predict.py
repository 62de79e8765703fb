"""Times XGBoost's ways to predict on one thread. Making the array or the DMatrix is not counted."""

import json
import os
import sys
import time

import numpy
import xgboost

path, rows, train_rows, params = (
    sys.argv[1],
    int(sys.argv[2]),
    int(sys.argv[3]),
    json.loads(sys.argv[4]),
)
columns = numpy.fromfile(path).reshape(-1, rows)
features = numpy.ascontiguousarray(columns[:-1].T, dtype=numpy.float32)
saved = path + ".json"

if not os.path.exists(saved):
    settings = {
        "tree_method": "hist",
        "max_depth": params["maxDepth"],
        "max_bin": params["maxBins"],
        "eta": 2 * params["stepSize"],
        "lambda": 0,
        "base_score": float(columns[-1, :train_rows].mean()),
    }
    training = xgboost.DMatrix(features[:train_rows], label=columns[-1, :train_rows])
    xgboost.train(settings, training, params["maxIter"]).save_model(saved)

model = xgboost.Booster({"nthread": 1}, model_file=saved)
model.set_param("nthread", 1)
model.inplace_predict(features[:1000])
matrix = xgboost.DMatrix(features, nthread=1)


def timed(predict, given):
    started = time.perf_counter()
    predict(given)
    return time.perf_counter() - started


ways = {
    "inplace_predict": timed(model.inplace_predict, features),
    "predict": timed(model.predict, matrix),
}
print(json.dumps({"ways": ways, "version": xgboost.__version__}))
