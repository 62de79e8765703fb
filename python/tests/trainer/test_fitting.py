"""Classes, weights, importances and saved models."""

import pickletools
from pathlib import Path

import numpy as np
import pytest
from catboost import CatBoostClassifier, CatBoostRegressor
from lightgbm import LGBMClassifier, LGBMRegressor
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import expit, softmax
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import TransformedTargetRegressor, make_column_transformer
from sklearn.decomposition import PCA
from sklearn.ensemble import (
    RandomForestRegressor,
    StackingRegressor,
    VotingRegressor,
)
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsRestClassifier, OutputCodeClassifier
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeRegressor
from xgboost import XGBClassifier, XGBRegressor

from gridfold.trainer import fitted
from gridfold.trainer.errors import EstimatorError


@pytest.fixture
def plain(data):
    rows, y, _ = data
    return rows[["size", "age"]].fillna(50), y


def thirds(y):
    return np.digitize(y, np.quantile(y, [1 / 3, 2 / 3]))


@pytest.mark.parametrize(
    "model",
    [
        XGBClassifier(n_estimators=3),
        LGBMClassifier(n_estimators=3),
        CatBoostClassifier(iterations=3),
        LogisticRegression(max_iter=1000),
    ],
)
def test_a_class_that_the_fold_lacks_has_a_column_of_zeros(worker, plain, model):
    rows, y = plain
    for labels, present in [(thirds(y), [0, 2, 3]), (thirds(y) // 2, [1, 3])]:
        whole = worker.predict(model, rows, labels, classes=len(present))
        whole = np.c_[1 - whole, whole] if whole.ndim == 1 else whole
        gappy = worker.predict(model, rows, np.take(present, labels), classes=4)
        assert_allclose(gappy[:, present], whole, atol=1e-7)
        assert not np.delete(gappy, present, axis=1).any()
    assert_array_equal(worker.predict(model, rows, np.ones(len(y)), classes=2), 1)


def test_classifiers_without_probabilities(worker, plain):
    rows, y = plain[0].to_numpy(), thirds(plain[1])
    scores = SVC().fit(rows, y // 2).decision_function(rows)
    assert_allclose(worker.predict(SVC, plain[0], y // 2, classes=2), expit(scores))
    scores = SVC().fit(rows, y).decision_function(rows)
    assert_allclose(worker.predict(SVC, plain[0], y, classes=3), softmax(scores, 1))
    model = OutputCodeClassifier(SVC(), random_state=0)
    predicted = worker.predict(model, plain[0], y, classes=3)
    assert_array_equal(predicted, np.eye(3)[model.fit(rows, y).predict(rows)])


def scaled(model):
    return make_pipeline(StandardScaler(), model)


def tree():
    return DecisionTreeRegressor(max_depth=2, random_state=0)


@pytest.mark.parametrize(
    ("model", "argument"),
    [
        (Ridge(), "sample_weight"),
        (XGBRegressor(n_estimators=3, n_jobs=1), "sample_weight"),
        (scaled(scaled(Ridge())), "pipeline__ridge__sample_weight"),
        (TransformedTargetRegressor(scaled(Ridge())), "ridge__sample_weight"),
        (GridSearchCV(Ridge(), {"alpha": [1, 9]}, cv=2), "sample_weight"),
        (VotingRegressor([("a", Ridge()), ("b", tree())]), "sample_weight"),
        (StackingRegressor([("a", Ridge()), ("b", tree())], cv=2), "sample_weight"),
    ],
)
def test_weights_reach_the_model(worker, plain, model, argument):
    rows, y = plain
    weights = np.arange(1.0, len(y) + 1) ** 2
    assert worker.describe(model)["weights"] is True
    predicted = worker.predict(model, rows, y, weights=weights)
    assert not np.allclose(predicted, worker.predict(model, rows, y))
    assert_allclose(predicted, model.fit(rows, y, **{argument: weights}).predict(rows))


class Swallows:
    def fit(self, features, y, **ignored): ...
    def predict(self, features): ...


@pytest.mark.parametrize(
    "model",
    [
        Swallows,
        scaled(KNeighborsRegressor()),
        VotingRegressor([("a", Ridge()), ("b", KNeighborsRegressor())]),
        VotingRegressor([("a", scaled(Ridge()))]),
        CalibratedClassifierCV(KNeighborsClassifier()),
        OneVsRestClassifier(SVC()),
    ],
)
def test_weights_are_never_ignored(worker, plain, model):
    assert worker.describe(model)["weights"] is False
    with pytest.raises(EstimatorError, match="takes no sample_weight"):
        worker.predict(model, *plain, weights=plain[1])


def fit_and_save(worker, model, data):
    request = {**worker.request(*data), "save": worker.path()}
    return request, worker.trainer(model).answer(request)


def test_importances_are_summed_over_a_features_columns(worker, data):
    def importances(model):
        request, answer = fit_and_save(worker, model, data)
        saved = fitted.load(Path(request["save"]).read_bytes()).estimator
        return answer.get("importances"), saved

    found, saved = importances(scaled(RandomForestRegressor(3)))
    size, *cities, age = saved[-1].feature_importances_
    assert_allclose(found, [size, sum(cities), age])
    columns = make_column_transformer(
        (OneHotEncoder(handle_unknown="ignore"), ["city"]), (StandardScaler(), ["size"])
    )
    found, saved = importances(make_pipeline(columns, tree()))
    *cities, size = saved[-1].feature_importances_
    assert_allclose(found, [size, sum(cities), 0])
    found, saved = importances(LGBMRegressor(n_estimators=3))
    assert_array_equal(found, saved.feature_importances_)
    assert importances(make_pipeline(PCA(), tree()))[0] is None
    assert importances(Ridge())[0] is None


def with_lambda():
    return make_pipeline(FunctionTransformer(lambda rows: rows[["size"]]), tree())


@pytest.mark.parametrize(
    "model",
    [
        Ridge(),
        XGBRegressor(n_estimators=3),
        LGBMRegressor(n_estimators=3),
        CatBoostRegressor(iterations=3),
        with_lambda,
    ],
)
def test_a_saved_model_predicts_the_same(worker, data, model):
    request, _ = fit_and_save(worker, model, data)
    expected = worker.output(request)
    # These rows alone number their categories in another way.
    predict = {**request["predict"], "features": worker.write(data[2][15:]), "rows": 5}
    later = {"classes": 0, "load": request["save"], "predict": predict}
    trainer = worker.trainer(model)
    trainer.answer(later)
    Path(request["save"]).unlink()
    trainer.answer(later)
    assert_allclose(worker.output(later), expected[15:], rtol=1e-12)


def test_the_pickle_names_none_of_our_classes(worker, data):
    saved = Path(fit_and_save(worker, Ridge, data)[0]["save"]).read_bytes()
    payload = saved[8 + int.from_bytes(saved[4:8], "little") :]
    texts = " ".join(str(value) for _, value, _ in pickletools.genops(payload))
    assert "Ridge" in texts
    assert "gridfold" not in texts


def test_bytecode_of_another_python_is_refused(worker, data, monkeypatch):
    files = [
        fit_and_save(worker, each, data)[0]["save"] for each in (Ridge, with_lambda)
    ]
    monkeypatch.setattr(fitted, "PYTHON", "3.99")
    assert isinstance(fitted.load(Path(files[0]).read_bytes()).estimator, Ridge)
    with pytest.raises(EstimatorError, match="needs Python 3"):
        fitted.load(Path(files[1]).read_bytes())
