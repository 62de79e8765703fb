"""Times the pressure study on two cores, from arrays in memory to refitted winners and their test scores.

`grid` is GridSearchCV as people use it. `expert` shares what XGBoost allows: it bins once for each fold, scores the
prefixes of one boosting run for each depth, and scores the first trees of one forest for each depth.
"""

import json
import sys
import time

import numpy
import sklearn
import xgboost
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV, PredefinedSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

DEPTHS, SIZES, PENALTIES = [5, 7, 9], [20, 30, 40], [0.01, 0.1, 1]

way, path, rows = sys.argv[1], sys.argv[2], int(sys.argv[3])
*columns, target, blocks = numpy.fromfile(path).reshape(-1, rows)
features = numpy.ascontiguousarray(numpy.array(columns).T, dtype=numpy.float32)
x, y, folds = (
    features[blocks > 0],
    target[blocks > 0],
    blocks[blocks > 0].astype(int) - 1,
)
x_test, y_test = features[blocks == 0], target[blocks == 0]

common = {"tree_method": "hist", "max_bin": 255, "base_score": float(y.mean())}
boosting = {**common, "learning_rate": 0.2}
# A third of the features at each node, and as many distinct rows as a bootstrap has.
bagging = {
    **common,
    "learning_rate": 1,
    "subsample": 0.632,
    "colsample_bynode": 0.34,
    "reg_lambda": 1e-5,
}
# Spark's penalty in scikit-learn's terms.
alphas = [len(y) * 2 / 3 * penalty / y.std() for penalty in PENALTIES]


def rmse(predicted, actual):
    return float(numpy.sqrt(numpy.mean((predicted - actual) ** 2)))


def search(estimator, grid, jobs):
    found = GridSearchCV(
        estimator,
        grid,
        cv=PredefinedSplit(folds),
        scoring="neg_root_mean_squared_error",
        n_jobs=jobs,
    )
    # The folds' fits have a thread each, and the refit has both.
    found.set_params(refit=False).fit(x, y)
    winner = estimator.set_params(**found.best_params_)
    if "n_jobs" in winner.get_params():
        winner.set_params(n_jobs=2)
    winner.fit(x, y)
    rmse(winner.predict(x), y), rmse(winner.predict(x_test), y_test)
    return -float(found.best_score_)


def search_ridge(jobs):
    return search(
        make_pipeline(StandardScaler(), Ridge()), {"ridge__alpha": alphas}, jobs
    )


def by_grid():
    grid = {"max_depth": DEPTHS, "n_estimators": SIZES}
    return {
        "ridge": search_ridge(2),
        "gbt": search(xgboost.XGBRegressor(n_jobs=1, **boosting), grid, 2),
        "forest": search(xgboost.XGBRFRegressor(n_jobs=1, **bagging), grid, 2),
    }


def grow(family, matrix, depth, size):
    if family == "gbt":
        return xgboost.train(
            {**boosting, "max_depth": depth, "nthread": 2}, matrix, size
        )
    # Groups of ten trees on the same gradients, so that the first 20 or 30 can be scored alone.
    settings = {**bagging, "max_depth": depth, "nthread": 2, "num_parallel_tree": 10}
    return [
        xgboost.train({**settings, "seed": group}, matrix, 1)
        for group in range(size // 10)
    ]


def predictions(family, model, rows):
    """Yields the size and the predictions after every ten trees."""
    total = 0
    if family == "gbt":
        for size in range(10, model.num_boosted_rounds() + 1, 10):
            total = (
                total
                + model.inplace_predict(rows, iteration_range=(size - 10, size))
                - common["base_score"]
            )
            yield size, total + common["base_score"]
    else:
        for count, group in enumerate(model, 1):
            total = total + group.inplace_predict(rows)
            yield 10 * count, total / count


def by_expert():
    scores = {"gbt": {}, "forest": {}}
    for fold in range(3):
        matrix = xgboost.QuantileDMatrix(
            x[folds != fold], y[folds != fold], max_bin=255, nthread=2
        )
        held, actual = x[folds == fold], y[folds == fold]
        for family, found in scores.items():
            for depth in DEPTHS:
                for size, predicted in predictions(
                    family, grow(family, matrix, depth, max(SIZES)), held
                ):
                    if size in SIZES:
                        found[depth, size] = (
                            found.get((depth, size), 0) + rmse(predicted, actual) / 3
                        )
    matrix = xgboost.QuantileDMatrix(x, y, max_bin=255, nthread=2)
    for family, found in scores.items():
        winner = grow(family, matrix, *min(found, key=found.get))
        for rows, actual in [(x, y), (x_test, y_test)]:
            rmse(list(predictions(family, winner, rows))[-1][1], actual)
    return {
        "ridge": search_ridge(1),
        **{family: min(found.values()) for family, found in scores.items()},
    }


started = time.perf_counter()
best = by_grid() if way == "grid" else by_expert()
versions = f"XGBoost {xgboost.__version__}, scikit-learn {sklearn.__version__}"
print(
    json.dumps(
        {"seconds": time.perf_counter() - started, "rmse": best, "versions": versions}
    )
)
