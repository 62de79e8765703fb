"""The answer to the protocol's `describe`."""

from .boosters import names_of
from .build import CONTEXT, SEEDS, Builder
from .errors import EstimatorError
from .form import HISTOGRAM
from .origins import package_folders, trace_origins
from .parts import Part, params_of
from .tags import problems_of
from .threads import THREAD_COUNTS
from .weights import weight_argument

PROBLEMS = ("regression", "binary", "multiclass")
# A worker takes no longer list.
MOST_PARAMS = 2000
TREE_COUNTS = ("n_estimators", "iterations", "num_boost_round", "num_trees")
# These leave the parameter unset, and decide when they fit.
UNSTATED_TREES = {"xgboost": ("n_estimators", 100), "catboost": ("iterations", 1000)}


def build_samples(builder: Builder) -> dict[str, Part]:
    """An estimator with default parameters for each problem that it takes."""
    if "problem" not in builder.defaults:
        root = builder.build({}, (), PROBLEMS[0], 0, 1)
        return dict.fromkeys(problems_of(root, knows_problem=False), root)
    samples = {}
    failure: Exception = EstimatorError(
        f"{builder.name} must give a regressor for a regression, and else a classifier."
    )
    for problem in PROBLEMS:
        try:
            root = builder.build({}, (), problem, 0, 1)
        # That is how a function turns a problem down.
        except (ValueError, KeyError, NotImplementedError, AssertionError) as error:
            failure = error
            continue
        if problem in problems_of(root, knows_problem=True):
            samples[problem] = root
    if not samples:
        raise failure
    return samples


def prefixes_of(root: Part) -> dict[int, str]:
    """By the id of each inner estimator, what set_params wants before its names."""
    params = params_of(root.estimator, deep=True)
    prefixes = {id(value): f"{name}__" for name, value in params.items()}
    return {**prefixes, id(root.estimator): ""}


def settable_names(root: Part) -> set[str] | None:
    """None if other names than these may work."""
    if not hasattr(root.estimator, "set_params"):
        return set()
    names = set(params_of(root.estimator, deep=True))
    prefixes = prefixes_of(root)
    for part in root.walk():
        kind: type = type(part.estimator)
        setter = getattr(kind, "set_params", None)
        if known := names_of(kind, part.library):
            prefix = prefixes.get(id(part.estimator), "")
            names.update(prefix + name for name in known)
        elif setter and not setter.__module__.startswith("sklearn."):
            return None
    return names


def closed_params(builder: Builder, roots: list[Part]) -> list[str] | None:
    own = set(builder.defaults)
    if isinstance(builder.source, type):
        if builder.takes_any and not names_of(builder.source, roots[0].library):
            return None
    elif builder.takes_any or own.difference(CONTEXT):
        # With other arguments, a function may build something else altogether.
        return None
    for root in roots:
        names = settable_names(root)
        if names is None:
            return None
        own |= names
    return sorted(own) if len(own) <= MOST_PARAMS else None


def trees_of(root: Part) -> tuple[str, object] | None:
    """The parameter that counts the model's trees, and its value."""
    model = root.final
    prefix = prefixes_of(root).get(id(model.estimator))
    names = ("max_iter",) if model.is_a(HISTOGRAM) else TREE_COUNTS
    # Elsewhere, `iterations` need not be trees.
    if model.library is None:
        names = names[:1]
    stated = [(name, model.params[name]) for name in names if model.states(name)]
    found = stated[0] if stated else UNSTATED_TREES.get(model.library or "")
    return (prefix + found[0], found[1]) if found and prefix is not None else None


def whole_numbers(params: dict[str, object]) -> dict[str, object]:
    return {name: value for name, value in params.items() if type(value) is int}


def describe_params(builder: Builder, roots: list[Part]) -> dict[str, object]:
    """Only what holds for every problem is said."""
    answer: dict[str, object] = {}
    if (params := closed_params(builder, roots)) is not None:
        answer["params"] = params
    first, *others = (whole_numbers(params_of(each.estimator, True)) for each in roots)
    defaults = {
        name: value
        for name, value in first.items()
        if all(other.get(name) == value for other in others)
        # We set these ourselves.
        and not name.endswith((*SEEDS, *THREAD_COUNTS))
    }
    trees = {trees_of(root) for root in roots}
    if len(trees) == 1 and (found := trees.pop()):
        resource, count = found
        # A function's own argument of that name is the one that a config states.
        own = resource.rpartition("__")[2]
        answer["resource"] = own if own in builder.defaults else resource
        defaults.update(whole_numbers({str(answer["resource"]): count}))
    answer["defaults"] = {**defaults, **whole_numbers(builder.defaults)}
    return answer


def describe(builder: Builder) -> dict[str, object]:
    # Without its required arguments there is nothing to look at. A fit then refuses
    # weights that it cannot use.
    samples = {} if builder.required else build_samples(builder)
    roots = list(samples.values())
    parts = [type(part.estimator) for root in roots for part in root.walk()]
    library, files = trace_origins([builder.source, *parts])
    return {
        "protocol": 1,
        "library": library,
        "files": files,
        "watch": package_folders(),
        "problems": list(samples or PROBLEMS),
        "weights": all(weight_argument(root) for root in roots),
        **(describe_params(builder, roots) if roots else {}),
    }
