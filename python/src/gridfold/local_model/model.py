"""A downloaded model that predicts without a server."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..errors import InputError
from ..trainer import fitted
from ..trainer.columns import Floats
from .derive import derive
from .inputs import read_inputs
from .model_file import Header, read_model_file

USUAL_THRESHOLD = 0.5


class LocalModel:
    """What `load_model` returns.

    Attributes:
        estimator: The fitted estimator, which reads the features as they were encoded.
        inputs: The names of the columns that `predict` needs.
    """

    def __init__(self, header: Header, model: fitted.Fitted) -> None:
        self._header = header
        self._model = model
        remembered = {each["name"]: each for each in header.get("remembered", [])}
        self._inputs = [remembered.get(each["name"], each) for each in header["inputs"]]
        self.estimator = model.estimator
        self.inputs = [each["name"] for each in self._inputs]

    def __repr__(self) -> str:
        name = type(self.estimator).__name__
        return f"<LocalModel: {name}, predicts {self._header['target']!r}>"

    @property
    def classes_(self) -> NDArray[np.generic]:
        """A classifier's labels, in the order of `predict_proba`'s columns."""
        if "classes" not in self._header:
            raise AttributeError("This model is a regression, so it has no classes.")
        return np.array(self._header["classes"])

    def _score(self, rows: pd.DataFrame) -> Floats:
        if not isinstance(rows, pd.DataFrame):
            raise InputError(
                f"The rows must be a pandas DataFrame with the columns {self.inputs}."
            )
        encoding = self._model.encoding
        categories = {each.name: each.categories or [] for each in encoding.features}
        inputs = read_inputs(rows, self._inputs, categories)
        if len(rows) == 0:
            return np.zeros((0, self._model.classes if self._model.classes > 2 else 1))
        columns = derive(inputs, self._header["derived"])
        scores = self._model.predict(encoding.encode(columns))
        if not np.isfinite(scores).all():
            raise InputError("The estimator predicted a value that is not finite.")
        return scores

    def predict(self, rows: pd.DataFrame) -> NDArray[np.generic]:
        """A number or a class for each row. `rows` has the dataset's own columns."""
        scores = self._score(rows)
        if self._model.classes > 2:
            return self.classes_[np.asarray(scores.argmax(axis=1), dtype=np.intp)]
        values = scores[:, 0]
        if self._model.classes == 2:
            threshold = self._header.get("threshold", USUAL_THRESHOLD)
            return self.classes_[(values > threshold).astype(np.intp)]
        if log := self._header.get("logTarget"):
            return log["factor"] * np.exp(np.minimum(values, log["most"]))
        return values

    def predict_proba(self, rows: pd.DataFrame) -> Floats:
        """For each row, the probability of each of `classes_`."""
        if not self._model.classes:
            raise InputError("This model is a regression. Use predict.")
        scores = self._score(rows)
        if self._model.classes > 2:
            return scores
        positive = np.clip(scores, 0, 1)
        return np.hstack([1 - positive, positive])


def load_model(source: str | os.PathLike[str] | bytes) -> LocalModel:
    """Loads the file, or the bytes, of a model that an `estimator` trainer fitted.

    It unpickles the estimator, which can run any code. Load only files that you trust.
    """
    if isinstance(source, str | os.PathLike):
        source = Path(source).read_bytes()
    header, saved = read_model_file(bytes(source))
    if saved[: len(fitted.MAGIC)] != fitted.MAGIC:
        raise InputError(
            "A `command` trainer fitted this model, and only that can run it. "
            "Predict through the server, with a worker that has the trainer."
        )
    try:
        return LocalModel(header, fitted.load(saved))
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f'This model needs the module "{error.name}". Install it, or if it is a '
            "file of the trainer's, put its folder on sys.path.",
            name=error.name,
        ) from error
