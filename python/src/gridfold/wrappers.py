"""`models: auto` as scikit-learn estimators."""

import numbers
from collections.abc import Mapping
from typing import Literal, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils import Tags, check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from gridfold.client.client import Client
from gridfold.client.fit_auto import fit_auto
from gridfold.errors import InputError
from gridfold.sklearn_inputs import (
    Features,
    feature_names,
    read_features,
    read_target,
    read_weights,
)

_Self = TypeVar("_Self", bound="_Auto")

# `fit` makes these from its arguments, so `config` must not.
_RESERVED = ("dataset", "target", "weight", "task", "models", "positiveLabel")


class _Auto(BaseEstimator):
    """A token is no parameter, because those are printed and pickled."""

    def __init__(
        self,
        *,
        effort: Literal["quick", "standard", "best"] = "standard",
        metric: str | None = None,
        max_seconds: float | None = None,
        random_state: int | np.random.RandomState | None = None,
        config: Mapping[str, object] | None = None,
        url: str | None = None,
        progress: bool = False,
    ) -> None:
        self.effort = effort
        self.metric = metric
        self.max_seconds = max_seconds
        self.random_state = random_state
        self.config = config
        self.url = url
        self.progress = progress

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.sparse = True
        tags.input_tags.string = True
        tags.non_deterministic = self.max_seconds is not None
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "model_")

    def _config(self, task: str) -> dict[str, object]:
        config: dict[str, object] = {"name": type(self).__name__, "effort": self.effort}
        if self.metric is not None:
            config["metric"] = self.metric
        if self.max_seconds is not None:
            config["search"] = {"maxSeconds": self.max_seconds}
        if isinstance(self.random_state, numbers.Integral):
            config["seed"] = self.random_state
        elif self.random_state is not None:
            config["seed"] = check_random_state(self.random_state).randint(2**31 - 1)
        if reserved := [key for key in self.config or {} if key in _RESERVED]:
            raise InputError(f"config cannot have {reserved}, which `fit` sets itself.")
        return {**config, **(self.config or {}), "task": task, "models": "auto"}

    def _fit(
        self: _Self,
        X: Features,
        target: NDArray[np.generic],
        sample_weight: ArrayLike | None,
        task: str,
    ) -> _Self:
        # A fit that fails must not leave the last model beside the new columns.
        for name in ("model_", "experiment_"):
            self.__dict__.pop(name, None)
        config = self._config(task)
        frame = read_features(X, self, fewest_rows=4)
        validate_data(self, frame, skip_check_array=True)
        if len(target) != len(frame):
            raise InputError(f"X has {len(frame)} rows, but y has {len(target)}.")
        weights = read_weights(sample_weight, len(frame))
        counted = target if weights is None else target[weights > 0]
        if task == "classification" and len(np.unique(counted)) < 2:
            raise InputError("y has only 1 class in rows that count. It needs two.")
        self._names = feature_names(frame)
        frame = frame.set_axis(self._names, axis="columns")
        self.experiment_ = fit_auto(
            Client(self.url), frame, target, weights, config, self.progress
        )
        self.model_ = self.experiment_.best_model
        return self

    def _predict(self, X: Features, interval: float | None = None) -> pd.DataFrame:
        check_is_fitted(self)
        frame = read_features(X, self, fewest_rows=1)
        validate_data(self, frame, reset=False, skip_check_array=True)
        # The server may have moved since the fit, and `set_params` says so.
        model = Client(self.url).model(self.model_.id)
        model.details = self.model_.details
        return model.predict(
            frame.set_axis(self._names, axis="columns"), interval=interval
        )


class GridfoldRegressor(RegressorMixin, _Auto):
    """Fits Gridfold's automatic ensemble on a server, and predicts numbers with it.

    Parameters
    ----------
    effort : {"quick", "standard", "best"}, default="standard"
    metric : str, optional
        One of Gridfold's metrics, such as "mae".
    max_seconds : float, optional
        A time limit for the training.
    random_state : int or RandomState, optional
        The config's seed. Without it, every fit on the same data gives the same model.
    config : dict, optional
        More keys of a config, such as `validation` or `exclude`.
    url : str, optional
        The server. The default is the local stack. The token is GRIDFOLD_TOKEN.
    progress : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    experiment_ : Experiment
        Has the leaderboard and the verdict.
    model_ : Model
        The ensemble, which stays on the server.
    """

    def fit(
        self, X: Features, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> "GridfoldRegressor":
        target = read_target(y, self, is_numeric=True)
        return self._fit(X, target, sample_weight, "regression")

    def predict(self, X: Features) -> NDArray[np.float64]:
        return np.array(self._predict(X)["prediction"], dtype=np.float64)

    def predict_interval(self, X: Features, level: float = 0.9) -> NDArray[np.float64]:
        """Rows of [lower, upper], between which about `level` of true values fall."""
        return np.array(self._predict(X, level)[["lower", "upper"]], dtype=np.float64)


class GridfoldClassifier(ClassifierMixin, _Auto):
    """Fits Gridfold's automatic ensemble on a server, and predicts classes with it.

    It has the parameters and attributes of `GridfoldRegressor`, and `classes_`: the
    labels in sorted order, which is that of the columns of `predict_proba`.
    """

    def fit(
        self, X: Features, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> "GridfoldClassifier":
        labels = read_target(y, self, is_numeric=False)
        check_classification_targets(labels)
        # The server gets each label's place. It would merge "a" and "A", and would
        # order two labels by which sounds positive.
        classes, codes = np.unique(labels, return_inverse=True)
        self._fit(X, codes, sample_weight, "classification")
        self.classes_ = classes
        return self

    def predict(self, X: Features) -> NDArray[np.generic]:
        codes = self._predict(X)["prediction"].to_numpy(dtype=np.intp)
        return self.classes_[codes]

    def predict_proba(self, X: Features) -> NDArray[np.float64]:
        answer = self._predict(X)
        # The model does not know a class whose rows all have the weight 0.
        columns = [f"probability_{code}" for code in range(len(self.classes_))]
        return np.array(answer.reindex(columns=columns, fill_value=0), dtype=np.float64)
