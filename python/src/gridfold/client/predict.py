"""Predictions for a DataFrame of any length, in requests that the server takes."""

import re
from collections.abc import Iterator, Mapping
from typing import cast

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridfold.client.connection import Connection, address
from gridfold.client.encode import to_json
from gridfold.client.views import ModelView, Predictions
from gridfold.errors import InputError, warn
from gridfold.frames import read_column, stored_name

BODY_BYTES = 16 * 2**20
# The server takes 2,000,000 rows x classes, and a model has at most 100 classes.
BATCH_ROWS = 20_000
_BATCH_CELLS = 250_000


def predict_frame(
    connection: Connection,
    model: ModelView,
    frame: pd.DataFrame,
    interval: float | None,
    explain: bool,
) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Give a pandas DataFrame, not {type(frame).__name__}.")
    options: dict[str, object] = {"explain": explain}
    if interval is not None:
        options["interval"] = interval
    path = address("models", model["id"], "/predict")
    pieces, warnings = [], {}
    for answer in _ask_in_batches(connection, path, _inputs(model, frame), options):
        pieces.append(_answer_frame(model, answer))
        warnings.update(dict.fromkeys(answer.get("warnings", [])))
    for message in warnings:
        warn(message)
    return pd.concat(pieces).set_axis(frame.index)


def _inputs(model: ModelView, frame: pd.DataFrame) -> pa.Table:
    """The columns that the model reads, with values that JSON carries unchanged."""
    names = [stored_name(label) for label in frame.columns]
    parts = {it["name"]: it.get("parts", {}) for it in model.get("remembered", [])}
    types = {column["name"]: column["type"] for column in model["inputs"]}
    wanted: dict[str, None] = {}
    for name in types:
        # A time that the import put together may be given as its year, month and day.
        by_parts = parts.get(name) and not _positions(name, names, types)
        wanted.update(dict.fromkeys(parts[name].values() if by_parts else [name]))
    found = {name: _positions(name, names, types) for name in wanted}
    if absent := [name for name, positions in found.items() if not positions]:
        raise InputError(f"The DataFrame lacks the model's columns {absent}.")
    columns = {}
    for name, (position, *others) in found.items():
        if others:
            raise InputError(f"Several columns are called {name!r}. Keep one of them.")
        values = read_column(name, frame.iloc[:, position])
        if pa.types.is_timestamp(values.type):
            values = pc.replace_substring(values.cast(pa.string()), " ", "T")
        elif pa.types.is_integer(values.type) and types.get(name) == "text":
            # The server would round a long id if it came as a number.
            values = values.cast(pa.string())
        columns[name] = values
    return pa.table(columns)


def _positions(name: str, names: list[str], inputs: Mapping[str, str]) -> list[int]:
    """Those with this name; or else in another case, unless that is another input."""
    if name in names:
        return [at for at, other in enumerate(names) if other == name]
    return [
        at
        for at, other in enumerate(names)
        if other.lower() == name.lower() and other not in inputs
    ]


def _ask_in_batches(
    connection: Connection, path: str, table: pa.Table, options: Mapping[str, object]
) -> Iterator[Predictions]:
    """Halves a batch that is too large. Only the server knows what explaining costs."""
    start, size = 0, min(BATCH_ROWS, _BATCH_CELLS // table.num_columns)
    while True:
        rows = table.slice(start, size).to_pylist()
        body = to_json({**options, "rows": rows}, "The request")
        try:
            if len(body) > BODY_BYTES:
                raise InputError("rows[0]: It is larger than a request may be.", 413)
            answer = connection.post(path, body)
        except InputError as error:
            if error.status != 413 or len(rows) <= 1:
                raise _counted_from(start, error) from None
            size = len(rows) // 2
            continue
        yield cast(Predictions, answer)
        start += len(rows)
        if start >= table.num_rows:
            return


def _counted_from(start: int, error: InputError) -> InputError:
    """The server counts rows within a batch, and the user within the DataFrame."""

    def shift(text: str) -> str:
        return re.sub(
            r"(?m)^rows\[(\d+)\]", lambda it: f"rows[{int(it[1]) + start}]", text
        )

    fields = {shift(field): message for field, message in error.fields.items()}
    return InputError(shift(str(error)), error.status, fields)


def _answer_frame(model: ModelView, answer: Predictions) -> pd.DataFrame:
    classes = model.get("classes", [])
    # JSON writes 2.0 as 2, so the values alone do not tell a column's type.
    dtype = pd.Series(classes).dtype if classes else np.dtype(float)
    prediction = pd.Series(answer["predictions"], dtype=dtype)
    numbers: dict[str, object] = {}
    for at, label in enumerate(classes):
        rows = answer["classProbabilities"]
        numbers[f"probability_{label}"] = [row[at] for row in rows]
    if "lower" in answer:
        numbers.update(lower=answer["lower"], upper=answer["upper"])
    if "contributions" in answer:
        numbers["baseValue"] = answer.get("baseValue")
        for name in (column["name"] for column in model["inputs"]):
            numbers[f"contribution_{name}"] = [
                it[name] for it in answer["contributions"]
            ]
    frame = pd.DataFrame(numbers, index=prediction.index, dtype=float)
    return pd.concat([prediction.rename("prediction"), frame], axis="columns")
