"""Turns columns into what an estimator reads, by what its training rows taught."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from .columns import Codes, Columns, Floats, TextColumn
from .errors import EstimatorError
from .form import Form

if TYPE_CHECKING:
    import pandas as pd

Features: TypeAlias = "Floats | pd.DataFrame"

MOST_ONE_HOT_BYTES = 2**31
MISSING, UNSEEN = -1, -2
REJECTED_IN_NAMES = re.compile(r'[\[\]<{}":,\\\x00-\x1f]')


class Feature(NamedTuple):
    name: str
    # None for a number.
    categories: list[str] | None = None
    # Whether a text column had a missing value in training.
    had_gaps: bool = False
    # What stands in for a missing number. None if it stays missing.
    median: float | None = None


def learn_feature(name: str, column: Floats | TextColumn, form: Form) -> Feature:
    if isinstance(column, TextColumn):
        return Feature(name, column.labels, bool((column.codes < 0).any()))
    known = column[~np.isnan(column)]
    if form.keeps_gaps and (len(known) or not form.needs_values):
        return Feature(name)
    return Feature(name, median=float(np.median(known)) if len(known) else 0.0)


def codes_among(categories: Sequence[str], column: TextColumn) -> Codes:
    code_of = {label: code for code, label in enumerate(categories)}
    recoded = [code_of.get(label, UNSEEN) for label in column.labels]
    return np.array([*recoded, MISSING], dtype=np.intp)[column.codes]


def distinct(names: list[str]) -> list[str]:
    """LightGBM writes a space as an underscore, and then finds two names alike."""
    taken: set[str] = set()
    result = []
    for name in names:
        while name.replace(" ", "_") in taken:
            name += "_"
        taken.add(name.replace(" ", "_"))
        result.append(name)
    return result


class Encoding(NamedTuple):
    form: Form
    features: list[Feature]

    def names_for(self, feature: Feature) -> list[str]:
        if feature.categories is None or self.form.text != "onehot":
            return [feature.name]
        labels = [*feature.categories, *["nan"] * feature.had_gaps]
        return [f"{feature.name}_{label}" for label in labels]

    def names(self) -> list[str]:
        names = [name for each in self.features for name in self.names_for(each)]
        if self.form.layout == "plain":
            return distinct([REJECTED_IN_NAMES.sub("_", name) for name in names])
        return names if len(set(names)) == len(names) else distinct(names)

    def sources(self) -> list[int]:
        """For each column that the estimator reads, the index of its feature."""
        features = enumerate(self.features)
        return [index for index, each in features for _ in self.names_for(each)]

    def category_counts(self) -> dict[int, int]:
        return {
            index: len(feature.categories)
            for index, feature in enumerate(self.features)
            if feature.categories is not None
        }

    def encode(self, columns: Columns) -> Features:
        if self.form.text in ("onehot", "ordinal", "codes"):
            matrix = self.matrix(columns)
            if self.form.layout == "array":
                return matrix
            import pandas as pd

            return pd.DataFrame(matrix, columns=self.names(), copy=False)
        return self.frame(columns)

    def numbers(self, feature: Feature, column: Floats) -> Floats:
        if feature.median is None:
            return column
        return np.where(np.isnan(column), feature.median, column)

    def matrix(self, columns: Columns) -> Floats:
        first = columns[self.features[0].name]
        rows = len(first.codes if isinstance(first, TextColumn) else first)
        widths = [len(self.names_for(feature)) for feature in self.features]
        if 8 * rows * (sum(widths) - len(widths)) > MOST_ONE_HOT_BYTES:
            widest = self.features[widths.index(max(widths))]
            raise EstimatorError(
                f'One-hot columns would take over 2 GiB, as "{widest.name}" has '
                f"{max(widths)} categories. Leave it out, or set the trainer's "
                "`categories` to ordinal."
            )
        matrix = np.zeros((rows, sum(widths)))
        start = 0
        for feature, width in zip(self.features, widths, strict=True):
            column = columns[feature.name]
            if not isinstance(column, TextColumn):
                matrix[:, start] = self.numbers(feature, column)
            else:
                categories = feature.categories or []
                codes = codes_among(categories, column)
                if self.form.text == "onehot":
                    if feature.had_gaps:
                        codes[codes == MISSING] = len(categories)
                    known = np.flatnonzero(codes >= 0)
                    matrix[known, start + codes[known]] = 1
                else:
                    is_kept = self.form.keeps_gaps and categories
                    other = np.nan if is_kept else len(categories)
                    matrix[:, start] = np.where(codes < 0, other, codes)
            start += width
        return matrix

    def frame(self, columns: Columns) -> "pd.DataFrame":
        import pandas as pd

        data: dict[str, object] = {}
        for name, feature in zip(self.names(), self.features, strict=True):
            column = columns[feature.name]
            if not isinstance(column, TextColumn):
                data[name] = self.numbers(feature, column)
            elif self.form.text == "category":
                # XGBoost cannot read a column that has no category at all.
                categories = feature.categories or [""]
                codes = np.maximum(codes_among(categories, column), MISSING)
                data[name] = pd.Categorical.from_codes(codes, pd.Index(categories))
            else:
                gap = "" if self.form.text == "filled" else np.nan
                data[name] = np.array([*column.labels, gap], dtype=object)[column.codes]
        return pd.DataFrame(data)


def learn_encoding(columns: Columns, form: Form) -> Encoding:
    features = [learn_feature(name, column, form) for name, column in columns.items()]
    return Encoding(form, features)
