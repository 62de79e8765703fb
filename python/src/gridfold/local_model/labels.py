"""Spells text as training did. The twin of packages/learn's match-labels.ts."""

import re
import unicodedata
from decimal import Decimal

import numpy as np
import pyarrow as pa

from ..trainer.columns import Codes, TextColumn
from .model_file import Reading

MISSING_TEXTS = r"NA N/A n/a #N/A <NA> NULL null NaN nan \N ?"
NUMERAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.I | re.ASCII)


def text_of(value: object) -> str:
    """As JSON has it. pandas turns whole numbers into floats when some are missing."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def factorize(values: pa.Array) -> tuple[Codes, list[object]]:
    """Each row's index among the distinct values, or -1 if it has no value."""
    encoded = values.dictionary_encode()
    return encoded.indices.fill_null(-1).to_numpy(), encoded.dictionary.to_pylist()


def clean(text: str) -> str:
    return unicodedata.normalize("NFC", text.replace("\0", "").strip())


def missing_words(reading: Reading) -> list[str]:
    return [clean(text_of(word)) for word in reading.get("missingValues", [])]


def meaning_of(text: str) -> Decimal | str | None:
    """One value for all the spellings of a number or a truth value."""
    if text.lower() in ("true", "false"):
        return text.lower()
    return Decimal(text) if NUMERAL.fullmatch(text) else None


def read_text(values: pa.Array, categories: list[str], reading: Reading) -> TextColumn:
    exact: dict[str, str | None] = dict.fromkeys(
        ["", *MISSING_TEXTS.split(), *missing_words(reading)]
    )
    exact.update(zip(categories, categories, strict=True))
    by_meaning: dict[object, set[str | None]] = {}
    for text, category in exact.items():
        if (meaning := meaning_of(text)) is not None:
            by_meaning.setdefault(meaning, set()).add(category)

    def match(text: str) -> str | None:
        for spelling in (text, clean(text)):
            if spelling in exact:
                return exact[spelling]
        # Where training told two spellings apart, as 007 and 7, a third is neither.
        meant = by_meaning.get(meaning_of(clean(text)), set())
        return next(iter(meant)) if len(meant) == 1 else text

    codes, uniques = factorize(values)
    matches = [match(text_of(value)) for value in uniques]
    labels = sorted({label for label in matches if label is not None})
    code_of = {label: code for code, label in enumerate(labels)}
    recoded = [-1 if label is None else code_of[label] for label in matches]
    return TextColumn(labels, np.array([*recoded, -1], dtype=np.intp)[codes])
