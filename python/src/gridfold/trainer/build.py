"""Makes a new estimator from a candidate's parameters."""

import copy
import inspect
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from typing import cast

from .boosters import quieten, refuse_unknown
from .errors import EstimatorError
from .parts import Part, call, params_of
from .places import refuse_places
from .threads import share_threads
from .values import adapt

# What a class or function is told if its signature asks.
CONTEXT = ("seed", "threads", "problem")
SEEDS = ("random_state", "random_seed", "seed")


def give_seed(part: Part, seed: int) -> None:
    # Stacking would give a splitter that has no seed a generator of its own.
    splitter = part.params.get("cv")
    if getattr(splitter, "random_state", 0) is None:
        seeded = copy.copy(splitter)
        vars(seeded)["random_state"] = seed
        part.set(cv=seeded)
    if part.states(*SEEDS):
        return
    if part.library == "catboost":
        part.set(random_seed=seed)
    elif name := next((name for name in SEEDS if name in part.params), None):
        part.set(**{name: seed})


def set_params(
    estimator: object, params: dict[str, object], unsure: Collection[str]
) -> None:
    if not hasattr(estimator, "set_params"):
        raise EstimatorError(
            f'Nothing takes the parameter "{next(iter(params))}": it is not in the '
            f"signature, and {type(estimator).__name__} has no set_params."
        )
    for name in unsure:
        path, _, last = name.rpartition("__")
        owner = params_of(estimator, deep=True).get(path) if path else estimator
        if owner is not None:
            params[name] = adapt(type(owner), last, params[name])
    call(estimator, "set_params", **params)


class Builder:
    def __init__(self, name: str, source: object) -> None:
        self.name = name
        self.source = source
        is_built = hasattr(source, "fit") and not isinstance(source, type)
        self.make = cast(
            "Callable[..., object]", (lambda: source) if is_built else source
        )
        declared = inspect.signature(self.make).parameters.values()
        self.takes_any = any(each.kind is each.VAR_KEYWORD for each in declared)
        self.defaults = {
            each.name: each.default
            for each in declared
            if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
        }
        self.required = [
            name
            for name, default in self.defaults.items()
            if default is inspect.Parameter.empty and name not in CONTEXT
        ]

    def takes(self, name: str) -> bool:
        return name in self.defaults or (self.takes_any and "__" not in name)

    def construct(self, arguments: dict[str, object]) -> object:
        for name in self.required:
            if name not in arguments:
                raise EstimatorError(
                    f'{self.name} needs the parameter "{name}". '
                    "State it in `params`, or give it a default."
                )
        estimator = self.make(**arguments)
        # Some wrappers offer `predict` only once they are fitted.
        predicts = hasattr(type(estimator), "predict") or any(
            hasattr(estimator, name) for name in ("predict", "predict_proba")
        )
        if isinstance(estimator, type) or not (hasattr(estimator, "fit") and predicts):
            raise EstimatorError(
                f"{self.name} gave {estimator!r:.80}, which is not an object with "
                "the methods fit and predict."
            )
        if not isinstance(self.source, type):
            # A function may hand out the same object, or the same step, every time.
            with suppress(Exception):
                return copy.deepcopy(estimator)
        return estimator

    def build(
        self,
        params: Mapping[str, object],
        ambiguous: Collection[str],
        problem: str,
        seed: int,
        threads: int,
    ) -> Part:
        context = dict(zip(CONTEXT, (seed, threads, problem), strict=True))
        arguments = {name: context[name] for name in CONTEXT if name in self.defaults}
        rest: dict[str, object] = {}
        unsure = []
        for name, value in params.items():
            is_unsure = name in ambiguous or isinstance(value, list)
            if self.takes(name):
                arguments[name] = adapt(self.make, name, value) if is_unsure else value
            else:
                rest[name] = value
                unsure += [name] * is_unsure
        estimator = self.construct(arguments)
        if rest:
            set_params(estimator, rest, unsure)
        root = Part(estimator)
        # What a function does with the arguments that it names is its own affair.
        own = () if isinstance(self.source, type) else self.defaults
        given = [name.rpartition("__")[2] for name in params if name not in own]
        for part in root.walk():
            refuse_places(part, given)
            refuse_unknown(part, given)
            give_seed(part, seed)
            share_threads(part, threads)
            quieten(part)
        return root
