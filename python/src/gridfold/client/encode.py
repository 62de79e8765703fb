"""JSON from what a notebook has at hand, such as a grid made by `numpy.logspace`."""

import datetime
import json
from collections.abc import Mapping

import numpy as np
import pandas as pd

from gridfold.errors import InputError


def to_json(value: object, subject: str) -> bytes:
    try:
        text = json.dumps(value, allow_nan=False, default=_plain, separators=(",", ":"))
    except (TypeError, ValueError) as error:
        raise InputError(f"{subject} cannot be sent as JSON: {error}.") from error
    return text.encode()


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic | pd.Index | pd.Series):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, datetime.date):
        return value.isoformat()
    raise TypeError(f"a {type(value).__name__} is not a number, text, list or dict")
