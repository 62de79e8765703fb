"""Fits one library with its default parameters, on one thread.

The boosting libraries get categories and gaps as they are. The network gets one-hot categories, medians for gaps,
and standardised numbers and target.
"""

import json
import os
import sys
from importlib import import_module

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy
import pandas
from holdout import Holdout


def frame(rows, as_category):
    """A missing category is -1."""
    return pandas.DataFrame(
        {
            f"c{at}": as_category(numpy.nan_to_num(values, nan=-1).astype(int), levels)
            if levels
            else values
            for at, (values, levels) in enumerate(
                zip(rows.T, data.levels, strict=False)
            )
        }
    )


def native(codes, levels):
    return pandas.Categorical.from_codes(codes, range(levels))


def plain(codes, _):
    return codes


def xgboost(library):
    kind = library.XGBClassifier if data.classes else library.XGBRegressor
    return kind(n_jobs=1, enable_categorical=True), native


def lightgbm(library):
    kind = library.LGBMClassifier if data.classes else library.LGBMRegressor
    return kind(n_jobs=1, verbose=-1), native


def catboost(library):
    kind = library.CatBoostClassifier if data.classes else library.CatBoostRegressor
    return kind(
        thread_count=1,
        verbose=False,
        allow_writing_files=False,
        cat_features=categories,
    ), plain


def network(_):
    from sklearn.compose import TransformedTargetRegressor, make_column_transformer
    from sklearn.impute import SimpleImputer
    from sklearn.neural_network import MLPClassifier, MLPRegressor
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import OneHotEncoder, StandardScaler

    inputs = make_column_transformer(
        (OneHotEncoder(handle_unknown="ignore", sparse_output=False), categories),
        remainder=make_pipeline(SimpleImputer(strategy="median"), StandardScaler()),
    )
    regressor = TransformedTargetRegressor(
        MLPRegressor(random_state=1), transformer=StandardScaler()
    )
    return make_pipeline(
        inputs, MLPClassifier(random_state=1) if data.classes else regressor
    ), plain


PEERS = {
    "XGBoost": ("xgboost", xgboost),
    "LightGBM": ("lightgbm", lightgbm),
    "CatBoost": ("catboost", catboost),
    "sklearn MLP": ("sklearn", network),
}

if sys.argv[1] == "--versions":
    modules = [module for module, _ in PEERS.values()] + ["numpy", "pandas"]
    print(
        json.dumps(
            ", ".join(
                f"{module} {import_module(module).__version__}" for module in modules
            )
        )
    )
    sys.exit()

data = Holdout(sys.argv[1])
categories = [f"c{at}" for at, levels in enumerate(data.levels) if levels]
module, make = PEERS[sys.argv[2]]
library = import_module(module)
estimator, as_category = make(library)
train, test = frame(data.train, as_category), frame(data.test, as_category)
# XGBoost wants the classes that it meets to be numbered with no gap.
met, target = (
    numpy.unique(data.target.astype(int), return_inverse=True)
    if data.classes
    else (None, data.target)
)


def predict(model):
    if not data.classes:
        return model.predict(test)
    probabilities = numpy.zeros((len(test), data.classes))
    probabilities[:, met] = model.predict_proba(test)
    return probabilities[:, 1] if data.classes == 2 else probabilities


data.report(lambda: estimator.fit(train, target), predict, library.__version__)
