"""X, y and sample_weight, in all the forms that scikit-learn passes them."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, column_or_1d

from gridfold.errors import InputError
from gridfold.frames import stored_names

Features = pd.DataFrame | ArrayLike

# As float64 these are 400 MB.
MOST_DENSE_CELLS = 50_000_000


def read_features(
    X: object, estimator: BaseEstimator, fewest_rows: int
) -> pd.DataFrame:
    """A DataFrame keeps its dtypes. An array's columns are typed one by one, later."""
    if hasattr(X, "columns") and hasattr(X, "to_pandas"):
        X = X.to_pandas()
    if isinstance(X, pd.DataFrame):
        return X
    if sparse.issparse(X):
        X = _densify(X)
    elif isinstance(X, list | tuple):
        # NumPy would turn every number into text if any value is text.
        X = np.array(X, dtype=object)
    array = check_array(
        X,
        dtype=None,
        ensure_all_finite=False,
        ensure_min_samples=fewest_rows,
        estimator=estimator,
    )
    return pd.DataFrame(array)


def _densify(matrix: sparse.sparray) -> object:
    """Gridfold has no sparse tables. An absent value is 0, and not a missing one."""
    if math.prod(matrix.shape) > MOST_DENSE_CELLS:
        raise InputError(
            f"X is sparse with the shape {matrix.shape}, and at most "
            f"{MOST_DENSE_CELLS:,} cells are made dense. Pass categories as text "
            "instead of one-hot columns, or call X.toarray() yourself."
        )
    return matrix.toarray()


def feature_names(frame: pd.DataFrame) -> list[str]:
    """The frame's own if a dataset can have them, and otherwise x0, x1 and so on."""
    try:
        if all(isinstance(label, str) for label in frame.columns):
            return stored_names(frame.columns)
    except InputError:
        pass
    return [f"x{at}" for at in range(frame.shape[1])]


def read_target(
    y: ArrayLike | None, estimator: BaseEstimator, is_numeric: bool
) -> NDArray[np.generic]:
    if y is None:
        name = type(estimator).__name__
        raise InputError(f"{name} requires y to be passed, but the target y is None.")
    column = column_or_1d(y, warn=True)
    # The server would drop such rows, where scikit-learn's estimators refuse them.
    if pd.isna(column).any():
        raise InputError("Input y contains NaN. Drop the rows that have no target.")
    target: NDArray[np.generic] = check_array(
        column,
        ensure_2d=False,
        dtype=np.float64 if is_numeric else None,
        input_name="y",
    )
    return target


def read_weights(weights: ArrayLike | None, rows: int) -> NDArray[np.float64] | None:
    if weights is None:
        return None
    array = np.asarray(weights, dtype=np.float64)
    if array.shape not in ((), (rows,)):
        raise InputError(f"sample_weight has the shape {array.shape}, not ({rows},).")
    if not (np.isfinite(array) & (array >= 0)).all():
        raise InputError("sample_weight must be finite and not negative.")
    if not array.any():
        raise InputError("sample_weight is zero in every row, so no row is left.")
    return np.broadcast_to(array, rows)
