"""The twin of packages/learn/src/features/derive.ts."""

import math
import re

import numpy as np

from ..errors import InputError
from ..trainer.columns import Columns, Floats, TextColumn
from .model_file import Derivation

MS_PER_HOUR = 3_600_000
MS_PER_DAY = 86_400_000
CYCLE_DAYS = {"day": 1, "week": 7, "year": 365.25}
EARTH_RADIUS_KM = 6371
RADIANS = math.pi / 180
CLOCK = re.compile(
    r" *([01]?\d|2[0-4])[:.]([0-5]\d)(?:[:.]([0-5]\d(?:\.\d+)?))?(?: ?([ap])m)? *",
    re.IGNORECASE,
)


def read_clock(text: str, name: str) -> float:
    match = CLOCK.fullmatch(text)
    if not match:
        raise InputError(
            f'"{name}" must be a time of day such as 18:30 or 6:30 pm, not {text!r}.'
        )
    hour, minute, second, half = match.groups()
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    return hours + int(minute) / 60 + float(second or 0) / 3600


def start_of(times: Floats, unit: str) -> Floats:
    """When the year (Y) or month (M) of each time began."""
    began = times.astype("datetime64[ms]").astype(f"datetime64[{unit}]")
    return began.astype("datetime64[ms]").astype(np.float64)


def time_part(times: Floats, part: str) -> Floats:
    days = np.floor(times / MS_PER_DAY)
    midnight = np.nan_to_num(days * MS_PER_DAY)
    months = midnight.astype("datetime64[ms]").astype("datetime64[M]").astype(np.int64)
    parts = {
        "year": months // 12 + 1970,
        "month": months % 12 + 1,
        "day": days - start_of(midnight, "M") / MS_PER_DAY + 1,
        "dayOfYear": days - start_of(midnight, "Y") / MS_PER_DAY + 1,
        # 1 January 1970 was a Thursday, and Monday is 1.
        "dayOfWeek": (days + 3) % 7 + 1,
        "hour": np.floor(times / MS_PER_HOUR) % 24,
        "minute": np.floor(times / 60_000) % 60,
    }
    return np.where(np.isnan(times), np.nan, parts[part])


def distance_km(latitude: Floats, longitude: Floats, step: Derivation) -> Floats:
    north = np.sin((step["latitude"] - latitude) * RADIANS / 2)
    east = np.sin((step["longitude"] - longitude) * RADIANS / 2)
    narrowing = np.cos(latitude * RADIANS) * math.cos(step["latitude"] * RADIANS)
    chord = np.sqrt(np.minimum(1, north * north + narrowing * east * east))
    distance: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(chord)
    return distance


def formula(step: Derivation, inputs: list[Floats]) -> Floats:
    first = inputs[0]
    match step["type"]:
        case "timePart":
            return time_part(first, step["part"])
        case "daysSince":
            origin = np.datetime64(step["date"], "ms").astype(np.float64)
            return np.floor((first - origin) / MS_PER_DAY)
        case "sin" | "cos":
            period = step["period"]
            if isinstance(period, str):
                period = CYCLE_DAYS[period] * MS_PER_DAY
            angle = 2 * math.pi * (first % period) / period
            return np.sin(angle) if step["type"] == "sin" else np.cos(angle)
        case "distance":
            return distance_km(first, inputs[1], step)
        case "log":
            return np.log(first + step["offset"])
        case "power":
            # NaN ** 0 is 1, but a missing value must stay missing.
            return np.where(np.isnan(first), np.nan, first ** step["exponent"])
        case "product":
            return math.prod(inputs[1:], start=first)
        case "sum":
            return first + inputs[1]
        case "difference":
            return first - inputs[1]
        case "ratio":
            return first / inputs[1]
    raise InputError(f'Upgrade gridfold to derive a feature of type "{step["type"]}".')


def derive(columns: Columns, steps: list[Derivation]) -> Columns:
    """Adds derived columns. A value that is undefined, as log(0) is, is missing."""
    result = dict(columns)
    for step in steps:
        inputs = [result[name] for name in step["inputs"]]
        if isinstance(text := inputs[0], TextColumn):
            hours = [read_clock(label, step["inputs"][0]) for label in text.labels]
            values = np.array([*hours, np.nan])[text.codes]
        else:
            with np.errstate(all="ignore"):
                values = formula(step, [np.asarray(each) for each in inputs])
        result[step["name"]] = np.where(np.isfinite(values), values, np.nan)
    return result
