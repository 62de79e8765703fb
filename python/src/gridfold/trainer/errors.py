"""Failures, and the words in which they are reported."""

import os
import sys
import traceback

PACKAGE_NAMES = {"sklearn": "scikit-learn"}
MOST_CHARACTERS = 2000


class EstimatorError(ValueError):
    """A fault that we foresaw. Its message says it all, with the cure."""


def missing_library(module: str) -> str:
    root = module.partition(".")[0]
    return (
        f'{sys.executable} has no module "{module}". Install it there, as with '
        f"`pip install {PACKAGE_NAMES.get(root, root)}`, or set the trainer's "
        "`python` to an interpreter that has it."
    )


def trace(error: BaseException) -> str:
    """Only the end of a log is kept, so our own frames and importlib's are left out."""
    traced = traceback.TracebackException.from_exception(error)
    hidden = (os.path.dirname(__file__), "<frozen importlib")
    traced.stack[:] = [
        frame for frame in traced.stack if not frame.filename.startswith(hidden)
    ]
    return "".join(traced.format())


def explain(error: BaseException) -> str:
    if isinstance(error, EstimatorError):
        return str(error)
    if isinstance(error, ModuleNotFoundError) and error.name:
        return f"ModuleNotFoundError: {missing_library(error.name)}"
    if isinstance(error, SyntaxError) and error.filename:
        place = f"line {error.lineno} of {error.filename}"
        return f"{type(error).__name__}: {error.msg}. Correct {place}."
    message = str(error).strip()[:MOST_CHARACTERS]
    if isinstance(error, MemoryError):
        cure = "It ran out of memory. Use fewer rows or a smaller model."
        return f"MemoryError: {cure} {message}".strip()
    name = type(error).__name__
    if "could not convert string to float" in message:
        message += " (Set the trainer's `categories` to onehot to have text encoded.)"
    elif "contains NaN" in message:
        first_line = message.splitlines()[0]
        message = f"{first_line} (Set the trainer's `missing` to median to fill gaps.)"
    return f"{name}: {message}" if message else name
