"""Reads requests and writes answers, as docs/trainer-protocol.md says."""

import json
import os
import sys
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, BinaryIO

from .errors import EstimatorError, explain, missing_library, trace

if TYPE_CHECKING:
    from .trainer import Trainer


def take_streams() -> tuple[BinaryIO, BinaryIO]:
    """The user's code is left an empty input, and whatever it prints goes to stderr."""
    requests = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return requests, answers


def start(definition: str) -> "Trainer":
    for module in ("numpy", "pandas", "pyarrow"):
        if find_spec(module) is None:
            raise EstimatorError(missing_library(module))
    from .trainer import Trainer

    return Trainer(json.loads(definition))


def serve(definition: str) -> None:
    requests, answers = take_streams()
    # The user's file may well parse its arguments when it is imported.
    del sys.argv[1:]
    trainer = None
    for line in requests:
        request = json.loads(line)
        log = ""
        try:
            trainer = trainer or start(definition)
            answer = json.dumps(trainer.answer(request), allow_nan=False)
        except KeyboardInterrupt:
            raise
        # Even sys.exit() in the user's code fails only its request.
        except BaseException as error:
            answer = json.dumps({"error": explain(error)})
            if not isinstance(error, EstimatorError):
                log = trace(error)
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):
                stream.flush()
        # On the answer's own stream, a traceback is sure to arrive before it.
        answers.write(f"{log}{request['tag']}{answer}\n".encode(errors="replace"))
        answers.flush()
