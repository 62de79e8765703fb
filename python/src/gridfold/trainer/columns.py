"""Columns as the protocol gives them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]


class TextColumn(NamedTuple):
    labels: list[str]
    # An index into the labels for each row, or -1 for a missing value.
    codes: Codes


Columns = dict[str, Floats | TextColumn]


def read_columns(path: str) -> Columns:
    import pyarrow as pa

    with pa.OSFile(path) as file:
        table = pa.ipc.open_file(file).read_all()
    columns: Columns = {}
    for name, chunks in zip(table.column_names, table.columns, strict=True):
        array = chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()
        if pa.types.is_dictionary(array.type):
            # With gaps these come as floats. fill_null would import pyarrow.compute.
            indices = array.indices.to_numpy(zero_copy_only=False)
            codes = np.nan_to_num(indices, nan=-1).astype(np.intp)
            columns[name] = TextColumn(array.dictionary.to_pylist(), codes)
        else:
            columns[name] = array.to_numpy(zero_copy_only=False)
    return columns
