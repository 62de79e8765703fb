import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from gridfold import GridfoldWarning, InputError
from gridfold.frames import read_column, stored_names

NOON = dt.datetime(2024, 6, 1, 12)


@pytest.mark.parametrize(
    ("values", "dtype", "expected"),
    [
        ([1, None], "Int8", [1, None]),
        ([2**64 - 1], "uint64", [2**64 - 1]),
        ([0.5, np.nan], "float16", [0.5, None]),
        ([0.1], "float32", [float(np.float32(0.1))]),
        ([0.0, 2.5, np.nan], "Sparse[float]", [0, 2.5, None]),
        (
            [1, 2.5, None, pd.NA, np.nan, pd.NaT],
            object,
            [1, 2.5, None, None, None, None],
        ),
        ([Decimal("0.1"), Decimal("1234.567"), None], object, [0.1, 1234.567, None]),
        ([None, None], object, [None, None]),
        ([True, None], "boolean", [True, None]),
        ([True, np.nan], object, [True, None]),
        (["NA", "007", " a", "", np.nan], object, ["NA", "007", " a", None, None]),
        (["a", None], "string", ["a", None]),
        (
            ["a", None],
            pd.ArrowDtype(pa.dictionary(pa.int8(), pa.string())),
            ["a", None],
        ),
        ([3, None, 1], "category", ["3", None, "1"]),
        ([None], "category", [None]),
        ([pd.Interval(0, 1)], None, ["(0, 1]"]),
        ([NOON, None], "datetime64[s]", [NOON, None]),
        (["2024-06-01 14:00"], "datetime64[ns, Europe/Berlin]", [NOON]),
        (
            ["1960-01-01 00:00:00.0019"],
            "datetime64[ns]",
            [dt.datetime(1960, 1, 1, 0, 0, 0, 1000)],
        ),
        (
            [
                pd.Timestamp("2024-06-01 14:00+02:00"),
                pd.Timestamp("2024-06-01 11:00-01:00"),
            ],
            object,
            [NOON, NOON],
        ),
        ([NOON.date(), None], object, [dt.datetime(2024, 6, 1), None]),
        (["2024-06"], "period[M]", [dt.datetime(2024, 6, 1)]),
        (["90500ms", None], "timedelta64[ns]", [90.5, None]),
        ([dt.time(18, 30)], object, ["18:30:00"]),
    ],
)
def test_reads_each_dtype(values, dtype, expected):
    assert read_column("x", pd.Series(values, dtype=dtype)).to_pylist() == expected


@pytest.mark.parametrize(
    "values",
    [
        [1, "a"],
        [1.5, "a"],
        [NOON, 5],
        [1.5, True],
        [b"a"],
        [["a"]],
        [{"a": "b"}],
        [1j],
        [2**70],
        ["\ud800"],
        pd.Categorical([1, "1"]),
        [NOON.date(), NOON],
    ],
    ids=ascii,
)
def test_refuses_values_that_it_would_have_to_guess_at(values):
    column = pd.Series(values, dtype=object if isinstance(values, list) else None)
    with pytest.raises(InputError, match="Column 'x' cannot be read"):
        read_column("x", column)


def test_says_that_infinities_are_missing():
    with pytest.warns(GridfoldWarning, match="'x' is infinite in 2 of") as caught:
        values = read_column("x", pd.Series([np.inf, 1, -np.inf]))
    assert values.to_pylist() == [None, 1, None]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["a", "a "], "2 columns are called 'a'"),
        ([1, "1"], "2 columns are called '1'"),
        (["é", "e\u0301"], "2 columns"),
        (["a", " "], "Column 2 needs a name"),
        (["a" * 201], "Column 1 needs a name"),
        (pd.MultiIndex.from_tuples([("a", "b")]), "several levels"),
    ],
)
def test_refuses_names_that_the_server_would_change(labels, message):
    with pytest.raises(InputError, match=message):
        stored_names(labels)
