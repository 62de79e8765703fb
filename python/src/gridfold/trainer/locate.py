"""Finds what a trainer's `estimator` names."""

import os
import sys
from difflib import get_close_matches
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from .errors import EstimatorError


def import_file(path: Path) -> ModuleType:
    """Under the name that `import` would give it, by which pickles refer to it."""
    name = path.stem.replace(".", "_")
    spec = spec_from_file_location(name, path)
    if not path.is_file() or not spec or not spec.loader:
        raise EstimatorError(
            f"There is no file {path}. Paths are relative to the trainers file."
        )
    if name in sys.modules or name in sys.stdlib_module_names:
        raise EstimatorError(
            f'{path.name} would hide Python\'s module "{name}". Rename the file.'
        )
    sys.path.insert(0, str(path.parent))
    module = sys.modules[name] = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def member(owner: object, name: str, owner_name: str) -> object:
    if hasattr(owner, name):
        return getattr(owner, name)
    if hasattr(owner, "__path__"):
        try:
            return import_module(f"{owner_name}.{name}")
        except ModuleNotFoundError as error:
            if error.name != f"{owner_name}.{name}":
                raise
    known = {*dir(owner), *getattr(owner, "__all__", ())}
    close = get_close_matches(name, known, 1)
    cure = f'Did you mean "{close[0]}"?' if close else "Correct `estimator`."
    raise EstimatorError(f'{owner_name} has no "{name}". {cure}')


def locate(name: str) -> object:
    """`name` is `package.module.Name`, `module:name` or `folder/file.py:name`."""
    place, _, inner = name.rpartition(":") if ":" in name else name.partition(".")
    if not place or not inner or name.endswith(".py"):
        raise EstimatorError(
            f'"{name}" does not name a class or function. Write `estimator` as '
            "sklearn.linear_model.Ridge, or as models.py:make_model."
        )
    sys.path.insert(0, os.getcwd())
    found: object = (
        import_file(Path(place).absolute())
        if place.endswith(".py")
        else import_module(place)
    )
    for step in inner.split("."):
        found = member(found, step, place)
        place = f"{place}.{step}"
    if not callable(found) and not hasattr(found, "fit"):
        raise EstimatorError(
            f"{name} is a {type(found).__name__}. `estimator` must name a class, "
            "or a function that returns an estimator."
        )
    return found
