"""An estimator as a tree of parts: a pipeline has steps, and a wrapper what it wraps.

Classes are recognised by name, so that no library is imported just to ask.
"""

from collections.abc import Iterator
from functools import cache
from typing import cast

BOOSTERS = ("xgboost", "lightgbm", "catboost")

# Wrappers that hand their features on untouched, and the parameter that takes them.
WRAPPERS = {
    "TransformedTargetRegressor": "regressor",
    "CalibratedClassifierCV": "estimator",
    "BaseSearchCV": "estimator",
    "OneVsRestClassifier": "estimator",
    "BaseThresholdClassifier": "estimator",
    "_BaseHeterogeneousEnsemble": "estimators",
}


def call(target: object, method: str, /, *args: object, **named: object) -> object:
    """Estimators have no common base class by which their methods could be typed."""
    return getattr(target, method)(*args, **named)


def params_of(estimator: object, deep: bool) -> dict[str, object]:
    if not hasattr(estimator, "get_params"):
        return dict(getattr(estimator, "__dict__", {}))
    try:
        params = call(estimator, "get_params", deep=deep)
    except TypeError:
        params = call(estimator, "get_params")
    return dict(cast("dict[str, object]", params))


@cache
def library_of(kind: type) -> str | None:
    """The library whose ways we know, if the class is or extends one of its models."""
    for base in kind.__mro__:
        root, _, rest = base.__module__.partition(".")
        is_mixin = rest.partition(".")[0] in ("base", "utils", "callback")
        if root in BOOSTERS or (root == "sklearn" and not is_mixin):
            return root
    return None


@cache
def sklearn_bases(kind: type) -> frozenset[str]:
    return frozenset(
        base.__name__ for base in kind.__mro__ if base.__module__.startswith("sklearn.")
    )


def estimators_in(value: object) -> Iterator[object]:
    if isinstance(value, list | tuple):
        for each in value:
            yield from estimators_in(each)
    elif hasattr(value, "fit") and not isinstance(value, type):
        yield value


class Part:
    def __init__(self, estimator: object, above: tuple[int, ...] = ()) -> None:
        kind: type = type(estimator)
        self.estimator = estimator
        self.library = library_of(kind)
        self.bases = sklearn_bases(kind)
        self.params = params_of(estimator, deep=False)
        path = (*above, id(estimator))
        inner = {} if self.is_a("FrozenEstimator") else self.params
        self.children = {
            name: parts
            for name, value in inner.items()
            if (
                parts := [
                    Part(each, path)
                    for each in estimators_in(value)
                    if id(each) not in path
                ]
            )
        }

    def is_a(self, *names: str) -> bool:
        """Whether it is, or extends, one of these classes of scikit-learn."""
        return not self.bases.isdisjoint(names)

    @property
    def name(self) -> str:
        return type(self.estimator).__name__

    @property
    def inner(self) -> list["Part"]:
        return [part for parts in self.children.values() for part in parts]

    @property
    def steps(self) -> list["Part"]:
        return self.children.get("steps", [])

    @property
    def wrapped(self) -> list["Part"]:
        """The parts that are given the very features that this one is."""
        if self.params.get("passthrough"):
            return []
        keys = [key for name, key in WRAPPERS.items() if name in self.bases]
        return self.children.get(keys[0], []) if keys else []

    @property
    def final(self) -> "Part":
        """The model at the end of any pipelines and wrappers."""
        inner = self.steps[-1:] or self.wrapped
        return inner[0].final if len(inner) == 1 else self

    def walk(self) -> Iterator["Part"]:
        yield self
        for part in self.inner:
            yield from part.walk()

    def states(self, *names: str) -> bool:
        return any(self.params.get(name) is not None for name in names)

    def set(self, **params: object) -> None:
        self.params.update(params)
        if hasattr(self.estimator, "set_params"):
            call(self.estimator, "set_params", **params)
        else:
            for name, value in params.items():
                setattr(self.estimator, name, value)
