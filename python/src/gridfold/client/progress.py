"""A progress bar for notebooks and terminals, with warnings shown above it."""

import sys
import warnings
from collections.abc import Iterable

from tqdm import TqdmWarning

from gridfold.errors import warn

with warnings.catch_warnings():
    # A notebook without widgets gets the text bar, and needs no advice about that.
    warnings.simplefilter("ignore", TqdmWarning)
    from tqdm.auto import tqdm

_FORMAT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"


class ProgressBar:
    def __init__(self, title: str, is_shown: bool, *, stays: bool) -> None:
        self._bar = tqdm(
            desc=title, total=1, bar_format=_FORMAT, leave=stays, disable=not is_shown
        )
        self._said: set[str] = set()

    def update(self, fraction: float, text: str) -> None:
        self._bar.n = min(fraction, 1)
        self._bar.set_postfix_str(text)

    def warn_once(self, messages: Iterable[str]) -> None:
        for message in messages:
            if message not in self._said:
                self._said.add(message)
                with tqdm.external_write_mode(file=sys.stderr):
                    warn(message)

    def close(self) -> None:
        self._bar.close()
