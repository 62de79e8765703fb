"""A fitted estimator with its encoding: how it predicts, and how it is saved.

The saved form is "GFPY", the u32 length of a JSON header, that header, and a pickle of
the estimator alone. None of our classes is in it, so they are free to change.
"""

import json
import pickle
import sys
from contextlib import suppress
from importlib import import_module
from typing import NamedTuple

import numpy as np

from .columns import Floats
from .encoding import Encoding, Feature, Features
from .errors import EstimatorError
from .form import Form
from .parts import call, library_of

MAGIC = b"GFPY"
FORMAT = 1
PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


def softmax(scores: Floats) -> Floats:
    powers = np.exp(scores - scores.max(axis=1, keepdims=True))
    shares: Floats = powers / powers.sum(axis=1, keepdims=True)
    return shares


class Fitted(NamedTuple):
    estimator: object
    encoding: Encoding
    # The number of classes, or 0 for a regression.
    classes: int
    # The classes that training had. The estimator knows them as 0, 1, 2 and so on.
    present: list[int]

    def ask(self, method: str, features: Features, threads: int | None) -> Floats:
        kind: type = type(self.estimator)
        # CatBoost forgets its thread_count when it predicts.
        is_told = threads and library_of(kind) == "catboost"
        options = {"thread_count": threads} if is_told else {}
        answer = call(self.estimator, method, features, **options)
        values = np.asarray(answer, dtype=np.float64)
        if values.ndim not in (1, 2) or len(values) != len(features):
            raise EstimatorError(
                f"{method} gave an array of shape {values.shape} "
                f"for {len(features)} rows."
            )
        return values[:, None] if values.ndim == 1 else values

    def probabilities(self, features: Features, threads: int | None) -> Floats:
        """Rows by the classes that are present."""
        count = len(self.present)
        if count == 1:
            return np.ones((len(features), 1))
        if hasattr(self.estimator, "predict_proba"):
            values = self.ask("predict_proba", features, threads)
            if values.shape[1] == 1:
                values = np.hstack([1 - values, values])
        elif hasattr(self.estimator, "decision_function"):
            scores = self.ask("decision_function", features, threads)
            if scores.shape[1] == 1:
                scores = np.hstack([np.zeros_like(scores), scores])
            values = softmax(scores)
        else:
            called = self.ask("predict", features, threads)[:, :1]
            values = np.where(called == np.arange(count), 1.0, 0.0)
            if not values.any(axis=1).all():
                raise EstimatorError("predict gave a value that is not a class.")
            return values
        if values.shape[1] != count:
            raise EstimatorError(
                f"The estimator gave {values.shape[1]} scores for {count} classes."
            )
        order = np.asarray(getattr(self.estimator, "classes_", ()))
        return values[:, np.argsort(order)] if order.shape == (count,) else values

    def predict(self, features: Features, threads: int | None = None) -> Floats:
        """Rows by outputs, as the protocol has them."""
        if self.classes == 0:
            values = self.ask("predict", features, threads)
            if values.shape[1] != 1:
                raise EstimatorError(
                    f"predict gave {values.shape[1]} numbers for each row, not one."
                )
            return values
        values = np.zeros((len(features), self.classes))
        values[:, self.present] = self.probabilities(features, threads)
        return values[:, 1:] if self.classes == 2 else values


def pickled(estimator: object) -> tuple[bytes, bool]:
    """The pickle, and whether it holds code, as for a lambda."""
    try:
        return pickle.dumps(estimator, protocol=5), False
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        reason = error
    for module in ("cloudpickle", "joblib.externals.cloudpickle"):
        with suppress(ImportError):
            return import_module(module).dumps(estimator, protocol=5), True
    raise EstimatorError(
        f"The model cannot be pickled: {reason}. For lambdas and nested classes, "
        "install cloudpickle."
    )


def save(fitted: Fitted, path: str) -> None:
    payload, holds_code = pickled(fitted.estimator)
    header = {
        "format": FORMAT,
        "python": PYTHON if holds_code else None,
        "form": fitted.encoding.form._asdict(),
        "features": [feature._asdict() for feature in fitted.encoding.features],
        "classes": fitted.classes,
        "present": fitted.present,
    }
    text = json.dumps(header).encode()
    with open(path, "wb") as file:
        file.writelines([MAGIC, len(text).to_bytes(4, "little"), text, payload])


def load(saved: bytes | memoryview) -> Fitted:
    if saved[:4] != MAGIC:
        raise EstimatorError("This model was not saved by an `estimator` trainer.")
    end = 8 + int.from_bytes(saved[4:8], "little")
    header = json.loads(bytes(saved[8:end]))
    if header["format"] > FORMAT:
        raise EstimatorError("A later release saved this model. Upgrade Gridfold.")
    # Another version's bytecode may crash the interpreter.
    if header["python"] not in (None, PYTHON):
        raise EstimatorError(
            f"This model holds code, such as a lambda, so it needs Python "
            f"{header['python']}. This is {PYTHON}."
        )
    features = [Feature(**feature) for feature in header["features"]]
    encoding = Encoding(Form(**header["form"]), features)
    estimator = pickle.loads(memoryview(saved)[end:])
    return Fitted(estimator, encoding, header["classes"], header["present"])
