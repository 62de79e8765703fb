"""Each estimator must predict as it does when it is handed the data by hand."""

import numpy as np
import pandas as pd
import pytest
from catboost import CatBoostRegressor
from lightgbm import LGBMRegressor
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.compose import (
    TransformedTargetRegressor,
    make_column_selector,
    make_column_transformer,
)
from sklearn.ensemble import (
    BaggingRegressor,
    HistGradientBoostingRegressor,
    RandomForestRegressor,
    VotingRegressor,
)
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler
from sklearn.svm import SVR
from xgboost import XGBRegressor

from gridfold.trainer import encoding
from gridfold.trainer.cache import Cache
from gridfold.trainer.errors import EstimatorError

NUMBERS = ["size", "age"]


def one_hot(rows, new, fills=True):
    numbers = SimpleImputer(strategy="median") if fills else "passthrough"
    steps = make_column_transformer(
        (numbers, ["size"]),
        (OneHotEncoder(handle_unknown="ignore", sparse_output=False), ["city"]),
        (numbers, ["age"]),
    )
    return steps.fit_transform(rows), steps.transform(new)


def with_gaps(rows, new):
    return one_hot(rows, new, fills=False)


def native(rows, new):
    known = sorted(set(rows["city"].dropna()))
    kind = {"city": pd.CategoricalDtype(known)}
    new = new.assign(city=new["city"].where(new["city"].isin(known)))
    return rows.astype(kind), new.astype(kind)


def filled(rows, new):
    return rows.fillna({"city": ""}), new.fillna({"city": ""})


def as_is(rows, new):
    return rows, new


def xgb(**more):
    return XGBRegressor(n_estimators=5, n_jobs=1, **more)


def lgbm():
    return LGBMRegressor(n_estimators=5, min_data_per_group=5, n_jobs=1, verbose=-1)


def catboost(**more):
    return CatBoostRegressor(iterations=5, random_seed=1, thread_count=1, **more)


def own_encoding(cities, numbers):
    text = OneHotEncoder(handle_unknown="ignore")
    columns = make_column_transformer((text, cities), (numbers, NUMBERS))
    return make_pipeline(columns, Ridge())


def rome_only(frame):
    return frame.assign(city=frame["city"] == "Rome").fillna(-1)


def forest():
    return RandomForestRegressor(5, random_state=1)


def wrapped(model):
    return TransformedTargetRegressor(model, func=np.log, inverse_func=np.exp)


BY_HAND = {"cat_features": ("city",), "verbose": 0, "allow_writing_files": False}
TEXT = make_column_selector(dtype_exclude="number")
CATEGORY = make_column_selector(dtype_include="category")

# What the trainer is given, how the twin's data is prepared, and the twin if another.
CASES = {
    "ridge": (Ridge(), one_hot),
    "scaled": (make_pipeline(StandardScaler(), SVR()), one_hot),
    "ufunc": (make_pipeline(FunctionTransformer(np.log1p), Ridge()), one_hot),
    "forest": (forest(), with_gaps),
    "scaled forest": (make_pipeline(StandardScaler(), forest()), with_gaps),
    "imputer": (make_pipeline(SimpleImputer(), Ridge()), with_gaps),
    "voting": (VotingRegressor([("a", xgb()), ("b", Ridge())]), one_hot),
    "bagging": (BaggingRegressor(xgb(), 2, random_state=1), with_gaps),
    "exact": (xgb(tree_method="exact"), with_gaps),
    "xgboost": (xgb(), native, xgb(enable_categorical=True)),
    "lightgbm": (lgbm(), native),
    "wrapped": (wrapped(xgb()), native, wrapped(xgb(enable_categorical=True))),
    "histogram": (HistGradientBoostingRegressor(max_iter=5), native),
    "catboost": (catboost(), filled, catboost(**BY_HAND)),
    "cloned": (wrapped(catboost()), filled, wrapped(catboost(**BY_HAND))),
    "by name": (own_encoding(["city"], SimpleImputer()), as_is),
    "by type": (own_encoding(TEXT, SimpleImputer()), as_is),
    "by category": (own_encoding(CATEGORY, SimpleImputer()), native),
    "function": (make_pipeline(FunctionTransformer(rome_only), Ridge()), as_is),
    "no imputer": (
        own_encoding(["city"], "passthrough"),
        as_is,
        own_encoding(["city"], SimpleImputer(strategy="median")),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_predicts_as_by_hand(worker, data, case):
    estimator, prepare, *twin = CASES[case]
    rows, y, new = data
    predicted = worker.predict(estimator, *data)
    train, test = prepare(rows, new)
    expected = (twin or [estimator])[0].fit(train, y).predict(test)
    assert_allclose(predicted, expected, rtol=1e-9)
    assert not (worker.folder / "catboost_info").exists()


def seen_by_duck(worker, data, **options):
    seen = []

    class Duck:
        def fit(self, features, y):
            seen.append(features)

        def predict(self, features):
            seen.append(features)
            return np.zeros(len(features))

    worker.predict(Duck, *data, **options)
    return seen


def test_an_unknown_class_gets_named_complete_unscaled_numbers(worker, data):
    train, test = seen_by_duck(worker, data)
    assert list(train)[:3] == ["size", "city_Oslo", "city_Rome"]
    for seen, expected in zip((train, test), one_hot(data[0], data[2]), strict=True):
        assert_array_equal(seen, expected)


def test_the_trainers_file_overrides_the_form(worker, data):
    rows, _, new = data
    _, test = seen_by_duck(worker, data, categories="category", missing="keep")
    pd.testing.assert_frame_equal(test, native(rows, new)[1].reset_index(drop=True))
    _, test = seen_by_duck(worker, data, categories="ordinal")
    codes = native(rows, new)[1]["city"].cat.codes
    assert_array_equal(test["city"], codes.replace(-1, 4))
    predicted = worker.predict(xgb(), *data, categories="onehot", missing="median")
    train, test = one_hot(rows, new)
    assert_allclose(predicted, xgb().fit(train, data[1]).predict(test))


AWKWARD = [
    xgb,
    lgbm,
    catboost,
    lambda: HistGradientBoostingRegressor(max_iter=5),
    Ridge,
]


@pytest.mark.parametrize("make", AWKWARD)
def test_names_change_nothing(worker, data, make):
    rows, y, new = data
    for names in (['a[0]<"x":{1},', "b c", "b_c"], ["a<", "a[", "a\n"]):
        renamed = [each.set_axis(names, axis=1) for each in (rows, new)]
        assert_array_equal(
            worker.predict(make(), renamed[0], y, renamed[1]),
            worker.predict(make(), *data),
        )


@pytest.mark.parametrize("make", AWKWARD)
def test_columns_with_no_value_in_training_change_nothing(worker, data, make):
    rows, y, new = data
    rows = rows.assign(number=np.nan, text=None)
    assert_allclose(
        worker.predict(make(), rows, y, new.assign(number=1.0, text="x")),
        worker.predict(make(), rows, y, new.assign(number=np.nan, text=None)),
        atol=1e-9,
    )


def test_more_categories_than_bins(worker):
    rows = pd.DataFrame({"id": [f"{each:03}" for each in range(300)]})
    y = np.arange(300.0)
    model = HistGradientBoostingRegressor(max_iter=3)
    predicted = worker.predict(model, rows, y)
    assert_allclose(predicted, model.fit(y[:, None], y).predict(y[:, None]))


def test_refuses_one_hot_columns_past_the_limit(worker, data, monkeypatch):
    monkeypatch.setattr(encoding, "MOST_ONE_HOT_BYTES", 1000)
    with pytest.raises(EstimatorError, match=r'"city" has 5 categories.*ordinal'):
        worker.predict(Ridge, *data)


class Vandal:
    def fit(self, features, y, sample_weight):
        self.total = features.to_numpy().sum() + y.sum() + sample_weight.sum()
        features.iloc[:, 0] = y[:] = sample_weight[:] = 0

    def predict(self, features):
        predicted = features.iloc[:, 0] + self.total
        features.iloc[:, 0] = 0
        return predicted


@pytest.mark.parametrize("source", [Vandal, LinearRegression(copy_X=False)])
def test_files_are_read_once_and_cannot_be_spoiled(worker, data, source):
    trainer = worker.trainer(source)
    request = worker.request(*data, weights=np.arange(1.0, 111))
    trainer.answer(request)
    first = worker.output(request)
    for file in worker.folder.iterdir():
        file.unlink()
    trainer.answer(request)
    assert_array_equal(worker.output(request), first)


def test_the_cache_drops_what_was_used_least_lately():
    cache = Cache(250_000)
    for key, size in [("a", 1e5), ("b", 1e5), ("a", 1e5), ("c", 1e5), ("d", 1e6)]:
        assert cache.get(key, lambda key=key, size=size: (key, size)) == key
    assert list(cache.entries) == ["a", "c"]
