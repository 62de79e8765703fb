"""Times GridSearchCV on a CSV file whose column `fold` gives the folds."""

import importlib
import json
import sys
import time

import pandas as pd
import sklearn
from sklearn.model_selection import GridSearchCV, PredefinedSplit

path, target, estimator, params, grid, cores = sys.argv[1:]
features = pd.read_csv(path, float_precision="round_trip")
folds, y = features.pop("fold"), features.pop(target)
module, name = estimator.rsplit(".", 1)
model = getattr(importlib.import_module(module), name)(**json.loads(params))


def search(jobs):
    started = time.perf_counter()
    found = GridSearchCV(
        model,
        json.loads(grid),
        cv=PredefinedSplit(folds),
        scoring="neg_root_mean_squared_error",
        n_jobs=jobs,
    ).fit(features.to_numpy(), y.to_numpy())
    return time.perf_counter() - started, -found.best_score_


# The first search on several cores starts its processes, and the second finds them.
first, best = search(int(cores))
times = {"first": first, "again": search(int(cores))[0], "oneCore": search(1)[0]}
print(json.dumps({**times, "best": best, "version": sklearn.__version__}))
