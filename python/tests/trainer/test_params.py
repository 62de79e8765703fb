"""How parameters, the seed and threads reach an estimator, and what it says of them."""

import random
import warnings

import joblib
import numpy as np
import pytest
from catboost import CatBoostClassifier, CatBoostRegressor
from lightgbm import LGBMRegressor
from numpy.testing import assert_array_equal
from sklearn.ensemble import (
    BaggingRegressor,
    HistGradientBoostingClassifier,
    RandomForestRegressor,
    StackingRegressor,
)
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import KFold
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler
from sklearn.svm import SVC
from xgboost import XGBRegressor

from gridfold.trainer.build import Builder
from gridfold.trainer.errors import EstimatorError


def built(source, params=None, ambiguous=(), threads=1):
    root = Builder("it", source).build(params or {}, ambiguous, "binary", 7, threads)
    return root.estimator.get_params()


def scaled(model):
    return make_pipeline(MinMaxScaler(), model)


def test_a_function_gets_what_it_names_and_set_params_the_rest():
    told = []

    def make(seed, threads, problem, clip=False):
        told.append((seed, threads, problem))
        return make_pipeline(MinMaxScaler(clip=clip), Ridge())

    code = "__import__('os').getpid()"
    params = built(make, {"clip": True, "ridge__solver": code}, threads=3)
    assert told == [(7, 3, "binary")]
    assert (params["minmaxscaler__clip"], params["ridge__solver"]) == (True, code)


def test_one_candidates_parameters_never_reach_the_next():
    shared = Ridge()
    assert built(lambda: scaled(shared), {"ridge__alpha": 5})["ridge__alpha"] == 5
    assert built(lambda: scaled(shared))["ridge__alpha"] == 1


@pytest.mark.parametrize(
    ("source", "name", "kind"),
    [
        (RandomForestRegressor, "max_features", float),
        (RandomForestRegressor, "max_samples", float),
        (RandomForestRegressor, "min_samples_split", float),
        (RandomForestRegressor, "min_samples_leaf", int),
        (RandomForestRegressor, "max_depth", int),
        (HistGradientBoostingClassifier, "max_features", float),
        (scaled(BaggingRegressor()), "baggingregressor__max_samples", float),
        (make_pipeline(TfidfVectorizer(), SVC()), "tfidfvectorizer__min_df", int),
        (make_pipeline(TfidfVectorizer(), SVC()), "tfidfvectorizer__max_df", float),
        (make_pipeline(TfidfVectorizer(), SVC()), "tfidfvectorizer__max_features", int),
        (lambda **params: RandomForestRegressor(**params), "max_features", float),
        (XGBRegressor, "max_depth", int),
    ],
)
def test_a_lone_one(source, name, kind):
    assert type(built(source, {name: 1}, [name])[name]) is kind
    assert type(built(source, {name: 1})[name]) is int


def test_lists_become_tuples_where_those_are_expected():
    lists = {
        "minmaxscaler__feature_range": [0, 2],
        "mlpregressor__hidden_layer_sizes": [3, 2],
    }
    params = built(scaled(MLPRegressor()), lists)
    assert [params[name] for name in lists] == [(0, 2), (3, 2)]
    name = "monotone_constraints"
    assert built(XGBRegressor, {name: [1, 0]})[name] == (1, 0)
    assert built(LGBMRegressor, {name: [1, 0]})[name] == [1, 0]


def test_the_seed_fills_in_and_a_stated_one_wins():
    params = built(scaled(BaggingRegressor(Ridge(random_state=3))))
    assert params["baggingregressor__random_state"] == 7
    assert params["baggingregressor__estimator__random_state"] == 3
    assert built(CatBoostRegressor)["random_seed"] == 7
    assert "random_seed" not in built(CatBoostRegressor, {"random_state": 0})
    assert built(LGBMRegressor, {"seed": 0})["random_state"] is None


class Draws:
    def fit(self, features, y):
        self.draw = np.random.rand() + random.random()

    def predict(self, features):
        return np.random.rand(len(features)) + self.draw


@pytest.mark.parametrize(
    "model", [Draws, StackingRegressor([("a", Ridge())], cv=KFold(2, shuffle=True))]
)
def test_splitters_and_shared_generators_follow_the_seed(worker, data, model):
    first, again, other = (worker.predict(model, *data, seed=n) for n in (1, 1, 2))
    assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_threads(worker, data):
    assert built(XGBRegressor, threads=2)["n_jobs"] == 2
    assert built(LGBMRegressor, {"n_jobs": -1}, threads=2)["n_jobs"] == 2
    assert built(LGBMRegressor, {"n_jobs": 1}, threads=2)["n_jobs"] == 1
    assert built(CatBoostRegressor, threads=2)["thread_count"] == 2
    assert built(RandomForestRegressor, {"n_jobs": 64})["n_jobs"] is None
    forest = RandomForestRegressor(9, n_jobs=-1)
    rows, y, _ = data
    with warnings.catch_warnings():
        warnings.simplefilter("error", FutureWarning)
        worker.predict(scaled(LogisticRegression()), rows, 1 * (y > 5), classes=2)
    assert_array_equal(
        worker.predict(forest, *data, threads=2), worker.predict(forest, *data)
    )


def test_joblib_is_given_the_threads(worker, data):
    jobs = []

    class Counts(Ridge):
        def fit(self, features, y):
            assert "size" in features.columns
            jobs.append(joblib.effective_n_jobs(None))
            return super().fit(features, y)

    for threads in (2, 1):
        worker.predict(Counts, *data, threads=threads)
    assert jobs == [2, 1]


def test_a_misspelt_parameter_is_never_ignored(worker):
    for kind in (XGBRegressor, LGBMRegressor):
        with pytest.raises(EstimatorError, match='Did you mean "max_depth"'):
            built(lambda kind=kind, **params: kind(**params), {"max_dept": 3})
    with pytest.raises(ValueError, match="alfa"):
        built(Ridge, {"alfa": 3})
    assert {"eta", "max_depth", "rate_drop"} <= {
        *worker.describe(XGBRegressor)["params"]
    }
    names = worker.describe(scaled(LGBMRegressor()))["params"]
    assert {"lgbmregressor__sub_feature", "minmaxscaler__clip"} <= set(names)
    assert "lgbmregressor__max_dept" not in names
    assert "params" not in worker.describe(CatBoostRegressor)
    assert "params" not in worker.describe(lambda kind=Ridge: kind())


@pytest.mark.parametrize(
    ("source", "name"),
    [
        (scaled(Ridge()), "memory"),
        (CatBoostRegressor, "train_dir"),
        (scaled(LGBMRegressor()), "lgbmregressor__forced_splits"),
    ],
)
def test_a_parameter_cannot_name_a_file(source, name):
    with pytest.raises(EstimatorError, match="cannot be given as a parameter"):
        built(source, {name: "folder"})
    assert built(lambda: make_pipeline(Ridge(), memory="own"))["memory"] == "own"


def own_count(n_estimators=30):
    return scaled(RandomForestRegressor(n_estimators))


@pytest.mark.parametrize(
    ("source", "resource", "count"),
    [
        (XGBRegressor, "n_estimators", 100),
        (CatBoostRegressor, "iterations", 1000),
        (CatBoostRegressor(n_estimators=9), "n_estimators", 9),
        (HistGradientBoostingClassifier, "max_iter", 100),
        (scaled(LGBMRegressor(n_estimators=8)), "lgbmregressor__n_estimators", 8),
        (own_count, "n_estimators", 30),
        (LogisticRegression, None, None),
    ],
)
def test_the_resource(worker, source, resource, count):
    answer = worker.describe(source)
    assert answer.get("resource") == resource
    assert answer["defaults"].get(resource) == count


def not_many(problem):
    return {"regression": Ridge(), "binary": SVC()}[problem]


@pytest.mark.parametrize(
    ("source", "problems"),
    [
        (scaled(Ridge()), ["regression"]),
        (SVC, ["binary", "multiclass"]),
        (CatBoostClassifier, ["binary", "multiclass"]),
        (not_many, ["regression", "binary"]),
        (lambda problem: Ridge(), ["regression"]),
    ],
)
def test_the_problems(worker, source, problems):
    assert worker.describe(source)["problems"] == problems
