"""Reads a model file. packages/learn/src/models/model-file.ts writes it."""

import hashlib
import json
import struct
from typing import TypedDict

from ..errors import InputError

MAGIC = b"GFLD"
VERSION = 4
PREFIX_BYTES = 12
CHECKSUM_BYTES = 32


class Reading(TypedDict, total=False):
    """How the import read a column."""

    decimalMark: str
    missingValues: list[str | float]
    spelling: str
    isCompactDate: bool


class Input(TypedDict, total=False):
    name: str
    type: str
    reading: Reading
    parts: dict[str, str]


class Derivation(TypedDict):
    """Each type has only the keys that it needs."""

    name: str
    type: str
    inputs: list[str]
    part: str
    date: str
    period: float | str
    latitude: float
    longitude: float
    offset: float
    exponent: float


class ArrayPlace(TypedDict):
    offset: int
    bytes: int


class State(TypedDict):
    model: ArrayPlace


class Header(TypedDict, total=False):
    type: str
    target: str
    params: dict[str, object]
    classes: list[str | float | bool]
    inputs: list[Input]
    remembered: list[Input]
    derived: list[Derivation]
    threshold: float
    logTarget: dict[str, float]
    state: State


def read_model_file(file: bytes) -> tuple[Header, memoryview]:
    """The header, and the bytes that the trainer saved."""
    if not file.startswith(MAGIC):
        raise InputError(
            "This is not a Gridfold model. Get one with `gridfold models download`."
        )
    damaged = InputError("This model file is damaged. Download it again.")
    if len(file) < PREFIX_BYTES + CHECKSUM_BYTES:
        raise damaged
    version, length = struct.unpack_from("<II", file, len(MAGIC))
    if version > VERSION:
        raise InputError(
            f"This model has format {version}. Upgrade gridfold to read it."
        )
    content = memoryview(file)[:-CHECKSUM_BYTES]
    # Version 1 has no checksum, and no custom models.
    if version > 1 and hashlib.sha256(content).digest() != file[-CHECKSUM_BYTES:]:
        raise damaged
    try:
        header: Header = json.loads(file[PREFIX_BYTES : PREFIX_BYTES + length])
    except ValueError:
        raise damaged from None
    if header["type"] != "custom":
        raise InputError(
            f"This model's type is {header['type']}, and Python can run only those of "
            "`estimator` trainers. Predict through the server, or with `gridfold "
            "predict`."
        )
    if version < 2:
        raise damaged
    place = header["state"]["model"]
    start = PREFIX_BYTES + length + place["offset"]
    return header, content[start : start + place["bytes"]]
