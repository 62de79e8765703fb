"""Reads a DataFrame's columns as a model's inputs.

The server reads many more spellings, such as 17/05/2014 or $1,200. Those are refused
here, never guessed at.
"""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from ..errors import InputError
from ..frames import read_column, stored_name
from ..trainer.columns import Columns, Floats
from .labels import NUMERAL, clean, factorize, missing_words, read_text, text_of
from .model_file import Input, Reading

# These follow packages/spec/src/values.ts and spellings.ts.
USUAL_WORDS = re.compile(
    r"|n/?a|n\.a\.?|#n/a|<na>|[-+]?nan|nat|null|none|nil|missing|\\n|-{1,3}"
    r"|[\u2013\u2014?]|\.{1,3}|\*{2,}",
    re.IGNORECASE,
)
ISO_TIME = re.compile(
    r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)? ?(Z|[+-]\d\d(:?\d\d)?)?)?"
)
SPELLINGS = {
    "trace as -1": [(r"^-1(\.0)?$", "0")],
    "trace as T": [(r"^(T|[-+]?[\d.]+)[sV*]+$", r"\1"), ("^T$", "0")],
    "no thousands": [(r"^0*(\d(\.\d)?)$", r"100\1"), (r"^0?(\d\d(\.\d)?)$", r"10\1")],
}
TRUTHS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1"), 1.0),
    **dict.fromkeys(("false", "f", "no", "n", "0"), 0.0),
}
EXPECTED = {
    "number": "a number. Convert it with pandas.to_numeric",
    "boolean": "true or false",
    "time": "a time such as 2014-05-17T12:00:00Z. Convert it with pandas.to_datetime",
}


def name_key(name: str) -> str:
    return re.sub(r"^#\s*(?=[^\W\d_])", "", name.strip()).lower()


def find_column(frame: pd.DataFrame, wanted: Input) -> pa.Array:
    name = wanted["name"]
    names = list(enumerate(map(stored_name, frame.columns)))
    found = [index for index, each in names if each == name] or [
        index for index, each in names if name_key(each) == name_key(name)
    ]
    if len(found) == 1:
        return read_column(name, frame.iloc[:, found[0]])
    if found:
        raise InputError(f'The rows have {len(found)} columns named "{name}".')
    parts = ", ".join(wanted.get("parts", {}).values())
    hint = f" Put it together from {parts}, with pandas.to_datetime." if parts else ""
    raise InputError(f'The rows lack the column "{name}".{hint}')


def milliseconds(time: str) -> float:
    """A time with no zone is in UTC."""
    return float(pd.Timestamp(time).asm8.astype("datetime64[ms]").astype(np.int64))


def parse(value: object, text: str, kind: str, reading: Reading) -> float | None:
    if kind == "boolean":
        return TRUTHS.get(text.lower())
    if kind == "time":
        is_compact = reading.get("isCompactDate") and re.fullmatch(r"\d{8}", text)
        return milliseconds(text) if is_compact or ISO_TIME.fullmatch(text) else None
    for pattern, replacement in SPELLINGS.get(reading.get("spelling", ""), []):
        text = re.sub(pattern, replacement, text)
    # After training on decimal commas, the text "1.234" may well be 1234.
    if isinstance(value, str) and "." in text and reading.get("decimalMark") == ",":
        return None
    return float(text) if NUMERAL.fullmatch(text) else None


def read_cells(values: pa.Array, wanted: Input) -> Floats:
    kind, reading = wanted["type"], wanted.get("reading", {})
    words = missing_words(reading)

    def read(value: object) -> float:
        text = clean(text_of(value))
        if text in words:
            return np.nan
        number = parse(value, text, kind, reading)
        if number is None and not USUAL_WORDS.fullmatch(text):
            raise InputError(
                f'"{wanted["name"]}" has {text!r}, and must be {EXPECTED[kind]}.'
            )
        return np.nan if number is None else number

    codes, uniques = factorize(values)
    return np.array([*map(read, uniques), np.nan])[codes]


def floats_of(values: pa.Array) -> Floats:
    return np.asarray(values.to_numpy(zero_copy_only=False), dtype=np.float64)


def read_numbers(values: pa.Array, wanted: Input) -> Floats:
    reading = wanted.get("reading", {})
    if "spelling" in reading and reading["spelling"] not in SPELLINGS:
        raise InputError(f'Upgrade gridfold to read the column "{wanted["name"]}".')
    is_numeric = pa.types.is_integer(values.type) or pa.types.is_floating(values.type)
    if is_numeric and "spelling" not in reading:
        numbers = floats_of(values)
    else:
        numbers = read_cells(values, wanted)
    codes = [float(word) for word in missing_words(reading) if NUMERAL.fullmatch(word)]
    # A code with a fraction is also known after a stay in a 32-bit float.
    codes += [float(np.float32(code)) for code in codes if not code.is_integer()]
    return np.where(np.isin(numbers, codes), np.nan, numbers)


def read_inputs(
    frame: pd.DataFrame, inputs: list[Input], categories: dict[str, list[str]]
) -> Columns:
    columns: Columns = {}
    for wanted in inputs:
        name, values = wanted["name"], find_column(frame, wanted)
        if wanted["type"] == "text":
            reading = wanted.get("reading", {})
            columns[name] = read_text(values, categories.get(name, []), reading)
        elif wanted["type"] == "number":
            columns[name] = read_numbers(values, wanted)
        elif wanted["type"] == "time" and pa.types.is_timestamp(values.type):
            columns[name] = floats_of(values.cast(pa.int64()))
        else:
            columns[name] = read_cells(values, wanted)
    return columns
