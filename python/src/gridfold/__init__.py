"""Gridfold from Python: a client for its server, and scikit-learn estimators."""

from importlib import import_module
from typing import TYPE_CHECKING

# A name is imported when it is first used, because a trainer's process lives in this
# package too, and must not wait for the client's libraries. To add one, list it three
# times: here for type checkers, in _MODULES and in __all__.
if TYPE_CHECKING:
    from gridfold.client.client import Client
    from gridfold.client.experiment import Experiment, Verdict
    from gridfold.client.model import Model
    from gridfold.client.upload import Dataset
    from gridfold.errors import (
        ExperimentError,
        GridfoldError,
        GridfoldWarning,
        InputError,
        UnreachableError,
    )
    from gridfold.local_model import LocalModel, load_model
    from gridfold.wrappers import GridfoldClassifier, GridfoldRegressor

_MODULES = {
    "Client": ".client.client",
    "Dataset": ".client.upload",
    "Experiment": ".client.experiment",
    "ExperimentError": ".errors",
    "GridfoldClassifier": ".wrappers",
    "GridfoldError": ".errors",
    "GridfoldRegressor": ".wrappers",
    "GridfoldWarning": ".errors",
    "InputError": ".errors",
    "LocalModel": ".local_model",
    "Model": ".client.model",
    "UnreachableError": ".errors",
    "Verdict": ".client.experiment",
    "load_model": ".local_model",
}

__all__ = [
    "Client",
    "Dataset",
    "Experiment",
    "ExperimentError",
    "GridfoldClassifier",
    "GridfoldError",
    "GridfoldRegressor",
    "GridfoldWarning",
    "InputError",
    "LocalModel",
    "Model",
    "UnreachableError",
    "Verdict",
    "load_model",
]

# Hidden from type checkers, which would otherwise accept any misspelled name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
