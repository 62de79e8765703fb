"""A saved model on the server."""

import functools
import os
import uuid
from pathlib import Path
from typing import cast

import pandas as pd

from gridfold.client.connection import Connection, address
from gridfold.client.predict import predict_frame
from gridfold.client.views import ModelView


class Model:
    def __init__(self, connection: Connection, id: str) -> None:
        self._connection = connection
        self.id = id

    def __repr__(self) -> str:
        return f"<Model {self.id}>"

    @functools.cached_property
    def details(self) -> ModelView:
        """Its parameters, inputs, scores, and coefficients or importances."""
        return cast(ModelView, self._connection.get(address("models", self.id)))

    def predict(
        self,
        rows: pd.DataFrame,
        *,
        interval: float | None = None,
        explain: bool = False,
    ) -> pd.DataFrame:
        """A DataFrame with the index of `rows`, and the column `prediction`.

        A classifier adds `probability_CLASS` for each class. An `interval` such as 0.9
        adds `lower` and `upper`. `explain` adds `baseValue` and `contribution_COLUMN`.
        Columns are found by name, and those that the model does not read are ignored.
        """
        return predict_frame(self._connection, self.details, rows, interval, explain)

    def download(self, path: str | os.PathLike[str]) -> Path:
        """Saves the model file, or ONNX if the name ends in `.onnx`."""
        file = Path(path).expanduser()
        route = "/onnx" if file.suffix.lower() == ".onnx" else "/file"
        response = self._connection.send("GET", address("models", self.id, route))
        # The file appears whole or not at all, and an earlier one lasts until then.
        draft = file.with_name(f"{file.name}.{uuid.uuid4().hex[:8]}")
        try:
            draft.write_bytes(response.content)
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
        return file
