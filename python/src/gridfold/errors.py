"""What the package raises and warns of."""

import inspect
import os
import warnings
from collections.abc import Mapping


class GridfoldError(Exception):
    """The text is the server's own message, if the server gave one.

    `status` is the HTTP status, or None if no answer is behind the error. `fields` maps
    each field at fault, such as ``models[0].grid``, to what is wrong with it.
    """

    def __init__(
        self,
        message: str,
        status: int | None = None,
        fields: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.status = status
        self.fields = dict(fields or {})


class InputError(GridfoldError, ValueError):
    """The data, the config or an argument is at fault."""


class UnreachableError(GridfoldError):
    """No server was found, or it did not answer."""


class ExperimentError(GridfoldError):
    """An experiment failed or was cancelled. Its results so far stay on the server."""

    def __init__(self, message: str, experiment_id: str = "") -> None:
        super().__init__(message)
        self.experiment_id = experiment_id


class GridfoldWarning(UserWarning):
    """Something was guessed, emptied or left out, or is being waited for."""


def warn(message: str) -> None:
    """Blames the first caller outside this package, however deep the call is."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GridfoldWarning, stacklevel=level)
