"""What an estimator says of itself. scikit-learn changed the way in 1.6."""

from contextlib import suppress
from typing import NamedTuple, cast

from .parts import Part, call


class Tags(NamedTuple):
    kind: str | None = None
    allows_nan: bool = False
    takes_categories: bool = False


def tags_of(part: Part) -> Tags:
    estimator = part.estimator
    kind = getattr(estimator, "_estimator_type", None)
    # Either way fails for a class that was written for the other.
    with suppress(Exception):
        tags = getattr(estimator, "__sklearn_tags__")()  # noqa: B009
        inputs = tags.input_tags
        return Tags(tags.estimator_type or kind, inputs.allow_nan, inputs.categorical)
    with suppress(Exception):
        old = cast("dict[str, list[str]]", call(estimator, "_get_tags"))
        return Tags(kind, bool(old["allow_nan"]), "categorical" in old["X_types"])
    return Tags(kind)


def problems_of(root: Part, knows_problem: bool) -> list[str]:
    """`knows_problem` if whatever built it was told the problem."""
    kind = tags_of(root).kind or tags_of(root.final).kind
    if kind is None and knows_problem:
        return ["regression", "binary", "multiclass"]
    scores = ("predict_proba", "decision_function")
    if kind == "classifier" or (
        kind is None and any(hasattr(root.estimator, name) for name in scores)
    ):
        return ["binary", "multiclass"]
    return ["regression"]
