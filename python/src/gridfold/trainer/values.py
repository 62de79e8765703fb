"""Gives a parameter the Python type that JSON could not."""

import inspect
import sys

from .parts import library_of

# As a float these are a fraction of all, and as a whole number a count.
FRACTIONS = ("max_features", "max_samples")


def constraints_of(owner: object, name: str) -> list[object]:
    """What scikit-learn, from 1.2 on, checks the parameter against."""
    constraints = getattr(owner, "_parameter_constraints", {}).get(name)
    return constraints if isinstance(constraints, list) else []


def means_float(owner: object, name: str, declared: inspect.Parameter | None) -> bool:
    default = declared.default if declared else None
    constraints = constraints_of(owner, name)
    checks = sys.modules.get("sklearn.utils._param_validation")
    if constraints and checks:
        # Where the default is itself the count 1, as for min_df, so is a config's.
        if type(default) is int and default == 1:
            return False
        return any(
            checks.make_constraint(each).is_satisfied_by(1.0) for each in constraints
        )
    if declared and declared.annotation in (float, "float"):
        return True
    return type(default) is float or (name in FRACTIONS and type(default) is not int)


def means_tuple(owner: object, name: str, declared: inspect.Parameter | None) -> bool:
    if declared and isinstance(declared.default, tuple):
        return True
    if isinstance(owner, type) and library_of(owner) == "xgboost":
        return name == "monotone_constraints"
    return any(each is tuple for each in constraints_of(owner, name))


def adapt(owner: object, name: str, value: object) -> object:
    """`value` is a list or an ambiguous 1, for the class or function `owner`."""
    declared = inspect.signature(owner).parameters if callable(owner) else None
    parameter = declared.get(name) if declared else None
    if isinstance(value, list):
        return tuple(value) if means_tuple(owner, name, parameter) else value
    return 1.0 if means_float(owner, name, parameter) else value
