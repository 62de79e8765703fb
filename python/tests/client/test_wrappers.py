import os
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from gridfold import GridfoldClassifier, GridfoldRegressor, GridfoldWarning

pytestmark = [
    pytest.mark.usefixtures("client"),
    pytest.mark.filterwarnings("ignore:The time budget"),
]

QUICK = {"effort": "quick", "config": {"validation": {"folds": 2}}}
# The time limit leaves little but the linear member, which suits these tables.
HASTY = {**QUICK, "max_seconds": 0.01}
# Simulated.
X = np.random.default_rng(3).normal(size=(60, 2))
LINE = 3 * X[:, 0] - X[:, 1]


def test_works_in_a_pipeline_that_other_processes_cross_validate():
    pipeline = make_pipeline(StandardScaler(), GridfoldRegressor(**HASTY))
    scores = cross_val_score(pipeline, X, LINE, cv=2, n_jobs=2, error_score="raise")
    assert scores.min() > 0.95


def test_a_grid_search_sets_parameters_and_the_result_is_pickled():
    halves = [(np.arange(30), np.arange(30, 60))]
    search = GridSearchCV(
        GridfoldClassifier(**HASTY),
        {"random_state": [np.int64(7)]},
        scoring="roc_auc",
        cv=halves,
    )
    best = search.fit(X, LINE > 0).best_estimator_
    assert search.best_score_ > 0.9
    assert best.experiment_.details["config"]["seed"] == 7
    assert best.predict(X).dtype == bool

    pickled = pickle.dumps(search)
    assert os.environ["GRIDFOLD_TOKEN"].encode() not in pickled
    expected = best.predict_proba(X)
    for rows in (X, X.tolist(), sparse.csr_matrix(X)):
        np.testing.assert_array_equal(
            pickle.loads(pickled).predict_proba(rows), expected
        )
    with pytest.raises(NotFittedError):
        clone(best).predict(X)
    with pytest.raises(ValueError, match="X has 1 features"):
        best.predict(X[:, :1])


def test_probabilities_are_in_the_order_of_classes():
    labels = np.array(["a", "NA", "A"])[np.digitize(X[:, 0], [-0.4, 0.4])]
    # These rows have the weight 0, so the server never meets their class.
    labels[:3] = "B"
    model = GridfoldClassifier(**QUICK).fit(X, labels, sample_weight=labels != "B")
    assert model.classes_.tolist() == ["A", "B", "NA", "a"]
    probabilities = model.predict_proba(X)
    assert not probabilities[:, 1].any()
    assert (model.classes_[probabilities.argmax(axis=1)] == model.predict(X)).all()
    assert model.score(X[3:], labels[3:]) > 0.9


def test_numbers_are_used_as_they_are_and_text_and_times_as_auto_would():
    frame = pd.DataFrame(
        {
            "id": np.arange(60),
            "Target": X[:, 0],
            "weight": np.where(np.arange(60) % 10 == 0, -999, X[:, 1]),
            "kind": pd.Categorical(np.arange(60) % 2),
            "day": pd.date_range("2024-01-01", periods=60)[::-1],
            "sent": pd.Timestamp("2020-01-01"),
            "remark": [f"row {at}" for at in range(60)],
        },
        index=np.arange(60)[::-1],
    )
    y = pd.Series(frame.id.to_numpy() + 20 * X[:, 0], name="id")
    with pytest.warns(GridfoldWarning, match=r"not used: \['sent', 'remark'\]"):
        model = GridfoldRegressor(**HASTY).fit(frame, y, sample_weight=np.ones(60))
    features = model.experiment_.details["features"]
    assert features[:4] == ["id", "Target", "weight", "kind"]
    assert "weekday" in features
    read = {column["name"]: column for column in model.model_.details["remembered"]}
    assert read["weight"]["range"][0] == -999
    assert model.feature_names_in_.tolist() == frame.columns.tolist()
    assert model.score(frame, y) > 0.95
    lower, upper = model.predict_interval(frame, 0.8).T
    assert (lower < upper).all()
    with pytest.raises(ValueError, match="same order"):
        model.predict(frame.iloc[:, ::-1])


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (GridfoldRegressor(), (X, LINE[:5]), "X has 60 rows, but y has 5"),
        (GridfoldRegressor(), (X, LINE * np.nan), "y contains NaN"),
        (GridfoldRegressor(), (X, abs(LINE) * np.inf), "y contains infinity"),
        (GridfoldRegressor(), (X, LINE, -np.ones(60)), "not negative"),
        (GridfoldRegressor(), (sparse.csr_matrix((60, 10**6)), LINE), "X is sparse"),
        (GridfoldRegressor(config={"target": "x0"}), (X, LINE), "cannot have"),
        (GridfoldClassifier(), (X, LINE), "Unknown label type"),
        (GridfoldClassifier(), (X, np.ones(60)), "only 1 class"),
        (GridfoldClassifier(), (X, LINE > 0, LINE > 0), "only 1 class"),
    ],
)
def test_refuses_bad_input(model, arguments, message):
    with pytest.raises(ValueError, match=message):
        model.fit(*arguments)
