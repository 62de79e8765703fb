"""Finds the argument of `fit` by which row weights reach the model."""

import inspect
import sys

from .parts import Part

NAME = "sample_weight"


def is_routing() -> bool:
    sklearn = sys.modules.get("sklearn")
    return bool(sklearn and sklearn.get_config().get("enable_metadata_routing"))


def weight_argument(part: Part) -> str | None:
    """None if weights would be refused, or ignored by any of the models."""
    if part.steps:
        inner = weight_argument(part.steps[-1])
        if inner is None or is_routing():
            return inner
        name, _ = getattr(part.estimator, "steps")[-1]  # noqa: B009
        return f"{name}__{inner}"
    if part.is_a("TransformedTargetRegressor", "BaseSearchCV"):
        return weight_argument(part.wrapped[0]) if part.wrapped else NAME
    fit = getattr(part.estimator, "fit")  # noqa: B009
    # Voting and stacking take it among their **fit_params.
    if NAME not in inspect.signature(fit).parameters and not part.is_a(
        "_BaseHeterogeneousEnsemble"
    ):
        return None
    # Some wrappers only warn if what they wrap takes no weights.
    models = part.inner if part.library == "sklearn" else []
    return NAME if all(weight_argument(model) == NAME for model in models) else None
