"""Answers the protocol's requests for one estimator."""

import os
import random
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import TypedDict, cast

import numpy as np

from .build import Builder
from .cache import Cache
from .columns import Columns, Floats, read_columns
from .describe import describe
from .encoding import Encoding, Features, learn_encoding
from .errors import EstimatorError
from .fitted import Fitted, load, save
from .form import announce_categories, form_for
from .importances import importances_of
from .locate import locate
from .parts import call
from .threads import joblib_threads, limit_native_threads
from .weights import weight_argument

MIB = 2**20


class Fit(TypedDict):
    features: str
    targets: str
    params: dict[str, object]
    ambiguous: list[str]
    seed: int


class Predict(TypedDict):
    features: str
    output: str


class Request(TypedDict, total=False):
    describe: bool
    problem: str
    classes: int
    threads: int
    fit: Fit
    load: str
    save: str
    predict: Predict


def seed_globals(seed: int) -> None:
    """For code that draws from the shared generators."""
    random.seed(seed)
    np.random.seed(seed)


def size_of(features: Features) -> int:
    if isinstance(features, np.ndarray):
        return features.nbytes
    return int(features.memory_usage(deep=True).sum())


class Trainer:
    def __init__(self, definition: dict[str, str]) -> None:
        name = definition["estimator"]
        self.builder = Builder(name, locate(name))
        self.categories = definition.get("categories") or "auto"
        self.missing = definition.get("missing") or "auto"
        self.description: dict[str, object] | None = None
        self.features = Cache[tuple[Encoding, Features]](256 * MIB)
        self.targets = Cache[dict[str, Floats]](32 * MIB)
        self.models = Cache[Fitted](256 * MIB)

    def answer(self, request: Request) -> dict[str, object]:
        if request.get("describe"):
            self.description = self.description or describe(self.builder)
            return self.description
        threads = request.get("threads", 1)
        limit_native_threads(threads)
        origin: Hashable
        if fit := request.get("fit"):
            fitted = self.fit(fit, request["problem"], request["classes"], threads)
            origin = (fit["features"], fitted.encoding.form)
        else:
            origin = path = request["load"]
            fitted = self.models.get(
                path, lambda: (load(Path(path).read_bytes()), os.path.getsize(path))
            )
        answer: dict[str, object] = {}
        if target := request.get("save"):
            # They can take as long as a small fit, and only a kept model shows them.
            if importances := importances_of(fitted.estimator, fitted.encoding):
                answer["importances"] = importances
            save(fitted, target)
        if predict := request.get("predict"):
            _, features = self.prepare(
                predict["features"], origin, lambda _: fitted.encoding
            )
            seed_globals(0)
            values = fitted.predict(features, threads)
            with open(predict["output"], "wb") as output:
                output.write(values.astype("<f8").tobytes())
        return answer

    def prepare(
        self, path: str, origin: Hashable, encoding_for: Callable[[Columns], Encoding]
    ) -> tuple[Encoding, Features]:
        """`origin` tells apart the encodings that one file may be read by."""

        def read() -> tuple[tuple[Encoding, Features], int]:
            columns = read_columns(path)
            encoding = encoding_for(columns)
            features = encoding.encode(columns)
            return (encoding, features), size_of(features)

        key = (path, origin)
        encoding, features = self.features.get(key, read)
        # An estimator may write to what it is given, as with copy_X=False.
        return encoding, features.copy() if key in self.features else features

    def fit(self, fit: Fit, problem: str, classes: int, threads: int) -> Fitted:
        seed = fit["seed"]
        seed_globals(seed)
        ambiguous = fit.get("ambiguous", [])
        root = self.builder.build(fit["params"], ambiguous, problem, seed, threads)
        form = form_for(root, self.categories, self.missing)
        encoding, features = self.prepare(
            fit["features"], form, lambda columns: learn_encoding(columns, form)
        )
        announce_categories(root, form, encoding.category_counts())
        path = fit["targets"]
        targets = self.targets.get(
            path,
            lambda: (
                cast("dict[str, Floats]", read_columns(path)),
                os.path.getsize(path),
            ),
        )
        options = {}
        if "weight" in targets:
            argument = weight_argument(root)
            if argument is None:
                raise EstimatorError(
                    f"{root.final.name} takes no sample_weight. Remove the config's "
                    "weights, or use another estimator."
                )
            options[argument] = targets["weight"].copy()
        target: object = targets["target"].copy()
        present: list[int] = []
        if classes:
            # A fold may lack a class, and XGBoost wants labels with no gap.
            met, target = np.unique(targets["target"], return_inverse=True)
            present = [int(each) for each in met]
        # Most classifiers refuse a single class, of which there is nothing to learn.
        if len(present) != 1:
            with joblib_threads(threads):
                call(root.estimator, "fit", features, target, **options)
        return Fitted(root.estimator, encoding, classes, present)
