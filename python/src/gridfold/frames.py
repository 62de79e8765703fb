"""A DataFrame's columns in Gridfold's four types.

Uploads and predictions both come through here, so new rows are read as training's were.
"""

import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridfold.errors import InputError, warn

LONGEST_NAME = 200
# What the server's import trims off a name.
_PADDING = " \t\r\n\u00a0\ufeff"


def stored_name(label: Hashable) -> str:
    """What a dataset calls the column with this label."""
    return unicodedata.normalize("NFC", str(label).replace("\0", "").strip(_PADDING))


def stored_names(labels: Iterable[Hashable]) -> list[str]:
    """Refuses what the server would rename, which no later row could then match."""
    if isinstance(labels, pd.MultiIndex):
        raise InputError(
            "The columns have several levels of names. Give each one name, as with "
            '`frame.columns = ["_".join(map(str, name)) for name in frame.columns]`.'
        )
    names = [stored_name(label) for label in labels]
    counts = Counter(names)
    for position, name in enumerate(names, start=1):
        if not 0 < len(name) <= LONGEST_NAME:
            raise InputError(
                f"Column {position} needs a name of 1 to {LONGEST_NAME} characters."
            )
        if counts[name] > 1:
            raise InputError(
                f"{counts[name]} columns are called {name!r}. Rename or drop some."
            )
    return names


def read_column(name: str, column: pd.Series) -> pa.Array:
    """The values as whole numbers, float64, text, booleans or UTC times, with nulls."""
    try:
        return _convert(name, _to_arrow(column))
    except (pa.ArrowException, OverflowError, TypeError, UnicodeError) as error:
        raise InputError(
            f"Column {name!r} cannot be read: {error}. "
            "Convert it to numbers, text, booleans or times."
        ) from error


def _to_arrow(column: pd.Series) -> pa.Array:
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return _read_categories(column)
    if isinstance(dtype, pd.IntervalDtype):
        return _read_categories(column.astype("category"))
    if isinstance(dtype, pd.SparseDtype):
        column = pd.Series(column.to_numpy())
    elif dtype == "float16":
        # Older versions of Arrow cannot widen it.
        column = column.astype("float64")
    elif isinstance(dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    elif pd.api.types.is_object_dtype(dtype):
        _check_one_kind(column.dropna())
        column = column.where(column.notna(), None)
    values = pa.array(column, from_pandas=True)
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values


def _check_one_kind(objects: pd.Series) -> None:
    """Arrow takes a number among times for a time, and a time among dates for a day."""
    inferred = pd.api.types.infer_dtype(objects)
    if inferred in ("mixed", "mixed-integer", "date"):
        kinds = sorted({type(value).__name__ for value in objects})
        if inferred != "date" or len(kinds) > 1:
            raise TypeError(f"it holds values of type {' and '.join(kinds)}")


def _read_categories(column: pd.Series) -> pa.Array:
    """Categories are text even if they are numbers: that is what the dtype is for."""
    labels = [str(label) for label in column.cat.categories]
    if len(set(labels)) < len(labels):
        raise TypeError("two of its categories are written alike")
    codes = column.cat.codes.to_numpy()
    return pa.array(labels, pa.large_string()).take(pa.array(codes, mask=codes < 0))


def _convert(name: str, values: pa.Array) -> pa.Array:
    kind, types = values.type, pa.types
    if types.is_integer(kind) or types.is_boolean(kind):
        return values
    if types.is_floating(kind) or types.is_null(kind):
        return _keep_finite(name, values.cast(pa.float64()))
    if types.is_decimal(kind):
        # Through text, because Arrow's direct cast is not always the nearest double.
        return values.cast(pa.string()).cast(pa.float64())
    if types.is_duration(kind):
        per_second = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[kind.unit]
        ticks = values.cast(pa.int64()).cast(pa.float64(), safe=False)
        return pc.divide(ticks, float(per_second))
    if types.is_date(kind):
        return values.cast(pa.timestamp("ms"))
    if types.is_timestamp(kind):
        # Dropping the zone leaves UTC. Models see whole milliseconds.
        in_utc = values.cast(pa.timestamp(kind.unit))
        if kind.unit in ("us", "ns"):
            in_utc = pc.floor_temporal(in_utc, unit="millisecond")
        return in_utc.cast(pa.timestamp("ms"))
    if types.is_time(kind):
        return values.cast(pa.time32("s"), safe=False).cast(pa.large_string())
    if types.is_dictionary(kind) or "string" in str(kind).partition("<")[0]:
        # A row to predict cannot tell empty text from none, so training must not.
        text = values.cast(pa.large_string())
        return pc.if_else(pc.equal(text, ""), None, text)
    raise TypeError(f"it holds values of type {kind}")


def _keep_finite(name: str, values: pa.Array) -> pa.Array:
    infinite = pc.sum(pc.is_inf(values)).as_py()
    if infinite:
        warn(f"Column {name!r} is infinite in {infinite} of its rows: read as missing.")
    return pc.if_else(pc.is_finite(values), values, None)
