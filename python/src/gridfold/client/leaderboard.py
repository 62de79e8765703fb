"""The leaderboard as a DataFrame."""

from collections.abc import Sequence

import pandas as pd

from gridfold.client.views import Candidate


def leaderboard_frame(items: Sequence[Candidate], metric: str) -> pd.DataFrame:
    columns = {
        "rank": pd.Series([item["rank"] for item in items], dtype="Int64"),
        "model": _text([item["model"] for item in items]),
        "type": _text([item["type"] for item in items]),
        "mean": _numbers([item["mean"] for item in items]),
        "std": _numbers([item["std"] for item in items]),
        "tied_with_best": pd.Series(
            [item["tiedWithBest"] for item in items], dtype="boolean"
        ),
    }
    for name in dict.fromkeys(name for item in items for name in item["params"]):
        columns[f"param_{name}"] = _parameter(
            [item["params"].get(name, pd.NA) for item in items]
        )
    columns["status"] = _text([item["status"] for item in items])
    columns["error"] = _text([item["error"] for item in items])
    if any("share" in item for item in items):
        columns["share"] = _numbers([item.get("share", 1) for item in items])
    for fold in range(len(items[0]["folds"]) if items else 0):
        columns[f"fold_{fold + 1}"] = _numbers([item["folds"][fold] for item in items])
    for name in dict.fromkeys(name for item in items for name in item["metrics"]):
        if name != metric:
            means = [_mean(item["metrics"].get(name, [])) for item in items]
            columns[f"mean_{name}"] = _numbers(means)
    frame = pd.DataFrame(columns)
    frame.attrs["metric"] = metric
    return frame


def _text(values: Sequence[str | None]) -> pd.Series:
    return pd.Series(values, dtype="string")


def _numbers(values: Sequence[float | None]) -> pd.Series:
    return pd.Series(values, dtype="float64")


def _mean(folds: Sequence[float | None]) -> float | None:
    scores = [score for score in folds if score is not None]
    return sum(scores) / len(scores) if scores and len(scores) == len(folds) else None


def _parameter(values: Sequence[object]) -> pd.Series:
    """None is a value, as in `max_depth=None`. Only <NA> says that there is none."""
    kinds = {type(value) for value in values if value is not pd.NA}
    column: pd.Series = pd.Series(list(values), dtype=object)
    if kinds == {int, float}:
        return column.astype("Float64")
    return (
        column.convert_dtypes() if kinds in ({int}, {float}, {bool}, {str}) else column
    )
