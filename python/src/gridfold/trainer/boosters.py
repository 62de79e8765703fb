"""What XGBoost, LightGBM and CatBoost do in ways of their own."""

import inspect
import sys
from contextlib import suppress
from difflib import get_close_matches
from functools import cache

from .errors import EstimatorError
from .parts import Part

# What XGBoost takes through **kwargs, beyond the parameters of its constructors.
XGBOOST_NAMES = """
    aft_loss_distribution aft_loss_distribution_scale alpha default_direction
    disable_default_eval_metric eta expectile_alpha feature_selector huber_slope
    lambda max_cached_hist_node min_split_loss normalize_type nthread num_class
    one_drop opt_dense_col process_type quantile_alpha rate_drop refresh_leaf
    sample_type seed seed_per_iteration skip_drop sparse_threshold top_k
    tweedie_variance_power updater use_rmm
"""


def quieten(part: Part) -> None:
    """No line for each round, no files beside the user's, and the same bits always."""
    if part.library == "catboost":
        if not part.states("allow_writing_files", "train_dir", "save_snapshot"):
            part.set(allow_writing_files=False)
        if not part.states("verbose", "silent", "logging_level", "verbose_eval"):
            part.set(verbose=False)
    elif part.library == "lightgbm":
        if not part.states("verbose", "verbosity"):
            part.set(verbose=-1)
        # Left alone, it picks between two ways of adding up by timing them.
        if not part.states("force_col_wise", "force_row_wise", "deterministic"):
            part.set(force_col_wise=True, deterministic=True)


@cache
def names_of(kind: type, library: str | None) -> frozenset[str] | None:
    """All parameters of a library that would ignore any other. None for the rest."""
    if library not in ("xgboost", "lightgbm"):
        return None
    names = {
        name
        for base in kind.__mro__
        if "__init__" in vars(base)
        for name in inspect.signature(vars(base)["__init__"]).parameters
    } - {"self", "args", "kwargs"}
    if library == "xgboost":
        return frozenset(names.union(XGBOOST_NAMES.split()))
    # LightGBM lists its aliases only privately, so a later release may not.
    with suppress(AttributeError):
        aliases = sys.modules["lightgbm.basic"]._ConfigAliases._get_all_param_aliases()
        return frozenset(names.union(aliases, *aliases.values()))
    return None


def refuse_unknown(part: Part, given: list[str]) -> None:
    kind: type = type(part.estimator)
    known = names_of(kind, part.library)
    if known is None:
        return
    for name in given:
        if name in part.params and name not in known:
            close = get_close_matches(name, known, 1)
            hint = f' Did you mean "{close[0]}"?' if close else ""
            raise EstimatorError(f'{part.name} has no parameter "{name}".{hint}')
