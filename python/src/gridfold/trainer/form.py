"""Decides in what form an estimator gets its features."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from .parts import BOOSTERS, Part
from .tags import tags_of

# `labels` is plain text with gaps. `filled`, for CatBoost, has "" for a gap.
# `codes` is `ordinal` that the model is told to read as categories.
Text = Literal["onehot", "ordinal", "codes", "category", "labels", "filled"]
# `plain` is a DataFrame without the characters that boosters reject in names.
Layout = Literal["array", "plain", "frame"]

HISTOGRAM = "BaseHistGradientBoosting"
ENCODERS = ("_BaseEncoder", "_VectorizerMixin")


class Form(NamedTuple):
    text: Text
    keeps_gaps: bool
    layout: Layout
    # Whether a column needs a value in some training row, to be binned.
    needs_values: bool


def is_foreign(part: Part) -> bool:
    """Whether it runs code of which we cannot know what it wants."""
    if part.is_a("FunctionTransformer"):
        function = part.params.get("func")
        return function is not None and not isinstance(function, np.ufunc)
    return part.library is None


def reads_names(part: Part) -> bool:
    return is_foreign(part) or part.is_a("ColumnTransformer", *ENCODERS)


def selects_category_dtype(part: Part) -> bool:
    """Such a selector would silently pass over plain text."""
    transformers = part.params.get("transformers")
    if not isinstance(transformers, list):
        return False
    return any(
        "category" in str(getattr(each[-1], key, "")).lower()
        and "object" not in str(getattr(each[-1], key, ""))
        for each in transformers
        for key in ("dtype_include", "dtype_exclude")
    )


def text_for_pipeline(steps: Sequence[Part]) -> Text:
    *transformers, model = steps
    if not transformers:
        return text_for(model)
    parts = [part for step in transformers for part in step.walk()]
    if any(selects_category_dtype(part) for part in parts):
        return "category"
    if any(part.is_a(*ENCODERS) for part in parts):
        return "labels"
    if not any(reads_names(part) for part in transformers[0].walk()):
        return "onehot"
    # A library such as category_encoders works on either.
    return "category" if text_for(model) in ("category", "codes") else "labels"


def text_for(part: Part) -> Text:
    if part.steps:
        return text_for_pipeline(part.steps)
    if part.wrapped:
        wanted = {text_for(each) for each in part.wrapped}
        if len(wanted) == 1:
            return wanted.pop()
        return "labels" if "labels" in wanted else "onehot"
    if part.library == "xgboost":
        cannot = part.params.get("booster") == "gblinear" or (
            part.params.get("tree_method") == "exact"
        )
        return "onehot" if cannot else "category"
    if part.library in BOOSTERS:
        return "filled" if part.library == "catboost" else "category"
    if part.is_a(HISTOGRAM):
        return "codes"
    if part.is_a("CategoricalNB"):
        return "ordinal"
    is_able = part.library is None and tags_of(part).takes_categories
    return "category" if is_able else "onehot"


def takes_gaps(part: Part) -> bool:
    if part.steps:
        for step in part.steps[:-1]:
            inside = list(step.walk())
            if any(each.is_a("_BaseImputer") or is_foreign(each) for each in inside):
                return True
            if not all(
                each.inner or each.is_a("FunctionTransformer") or takes_gaps(each)
                for each in inside
            ):
                return False
        return takes_gaps(part.steps[-1])
    if part.wrapped:
        return all(takes_gaps(each) for each in part.wrapped)
    if part.library in BOOSTERS:
        return True
    # Some encoders do not say so, and the gaps in text are never filled anyway.
    return part.is_a(*ENCODERS) or tags_of(part).allows_nan


def layout_for(root: Part, text: Text) -> Layout:
    parts = list(root.walk())
    if any(reads_names(part) for part in parts):
        return "frame"
    if any(part.library in ("xgboost", "lightgbm") for part in parts):
        return "plain"
    # A subclass or a constraint may name columns. Otherwise an array is quicker.
    is_array = text in ("onehot", "ordinal") and all(
        type(part.estimator).__module__.startswith("sklearn.")
        and not part.is_a(HISTOGRAM)
        for part in parts
    )
    return "array" if is_array else "frame"


def form_for(root: Part, categories: str, missing: str) -> Form:
    text = text_for(root)
    if categories == "onehot":
        text = "onehot"
    elif categories == "ordinal":
        text = "ordinal"
    elif categories == "category" and text not in ("codes", "filled"):
        text = "category"
    keeps_gaps = takes_gaps(root) if missing == "auto" else missing == "keep"
    needs_values = any(part.is_a(HISTOGRAM) for part in root.walk())
    return Form(text, keeps_gaps, layout_for(root, text), needs_values)


def announce_categories(root: Part, form: Form, counts: dict[int, int]) -> None:
    """`counts` has the number of categories by the position of each text column."""
    for part in root.walk() if counts else ():
        if part.library == "xgboost" and form.text == "category":
            part.set(enable_categorical=True)
        elif part.library == "catboost" and form.text == "filled":
            if not part.states("cat_features", "text_features"):
                # scikit-learn cannot clone it with a list.
                part.set(cat_features=tuple(counts))
        elif part.is_a(HISTOGRAM) and form.text == "codes":
            stated = part.params.get("categorical_features")
            most = getattr(part.estimator, "max_bins", 255)
            # It refuses a column with more categories, so that one stays a number.
            few = [column for column, count in counts.items() if count <= most]
            if few and (stated is None or isinstance(stated, str)):
                part.set(categorical_features=few)
