"""Keeps an estimator to the threads that it may use."""

import os
import sys
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import lru_cache
from importlib import import_module

from .parts import Part

THREAD_COUNTS = ("n_jobs", "nthread", "num_threads", "thread_count")


def share_threads(part: Part, threads: int) -> None:
    """A stated number stays if it is within the allowance."""
    is_sklearn = part.library == "sklearn"
    for name in THREAD_COUNTS:
        is_implied = part.library == "catboost" and name == "thread_count"
        if name not in part.params and not is_implied:
            continue
        stated = part.params.get(name)
        if isinstance(stated, int) and 1 <= stated <= threads:
            continue
        # In scikit-learn None defers to `joblib_threads`, and is never deprecated.
        allowed = None if is_sklearn else threads
        if stated != allowed:
            part.set(**{name: allowed})


def joblib_threads(threads: int) -> AbstractContextManager[object]:
    """Only for fitting: a forest that predicts on threads adds up in any order."""
    joblib = sys.modules.get("joblib")
    if threads == 1 or joblib is None:
        return nullcontext()
    configure = getattr(joblib, "parallel_config", None) or joblib.parallel_backend
    context: AbstractContextManager[object] = configure("threading", n_jobs=threads)
    return context


@lru_cache(maxsize=1)
def limit_native_threads(threads: int) -> None:
    """For BLAS and OpenMP, unless the variables that a worker sets have seen to it."""
    if os.environ.get("OMP_NUM_THREADS") != str(threads):
        os.environ["OMP_NUM_THREADS"] = str(threads)
        with suppress(ImportError):
            import_module("threadpoolctl").threadpool_limits(threads)
