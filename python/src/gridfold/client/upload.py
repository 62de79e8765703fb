"""Makes a dataset from a DataFrame or from files."""

import glob
import os
import re
import tempfile
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gridfold.client.connection import Connection, address
from gridfold.client.encode import to_json
from gridfold.client.progress import ProgressBar
from gridfold.client.views import DatasetView
from gridfold.errors import GridfoldError, InputError
from gridfold.frames import read_column, stored_names

FilePath = str | os.PathLike[str]

_CHUNK_BYTES = 2**22
# The part of the bar that sending fills. The server's import fills the rest.
_SENDING_SHARE = 0.2


@dataclass(frozen=True)
class Dataset:
    """A table on the server. `columns` maps each name to its type."""

    id: str
    name: str
    rows: int
    columns: dict[str, str]
    warnings: list[str]
    details: DatasetView = field(repr=False)


def upload_frame(
    connection: Connection,
    frame: pd.DataFrame,
    options: Mapping[str, object],
    progress: bool,
) -> Dataset:
    names = stored_names(frame.columns)
    if frame.empty:
        raise InputError(f"The DataFrame is empty: its shape is {frame.shape}.")
    columns = {
        f"c{at}": read_column(name, frame.iloc[:, at]) for at, name in enumerate(names)
    }
    # Names go as an option. In the file, "a" and "A" would collide, and the names of a
    # weather service's columns would have the table converted as that service's.
    options = {"columns": names, **options}
    with tempfile.TemporaryDirectory(prefix="gridfold-") as folder:
        file = Path(folder, "dataframe.parquet")
        pq.write_table(pa.table(columns), file, compression="zstd")
        return _upload(connection, [("file", file)], options, progress)


def upload_files(
    connection: Connection,
    patterns: object,
    options: Mapping[str, object],
    progress: bool,
    folder: Path,
) -> Dataset:
    """`patterns` and the option `stations` are relative to `folder`."""
    options = dict(options)
    files = _find_files(patterns, folder)
    stations = _find_files(options.pop("stations", None) or [], folder)
    if len(stations) > 1:
        raise InputError("stations matches more than one file.")
    parts = [
        *(("file", file) for file in files if file not in stations or len(files) == 1),
        *(("stations", file) for file in stations),
    ]
    return _upload(connection, parts, options, progress)


def _find_files(patterns: object, folder: Path) -> list[Path]:
    files: list[Path] = []
    for pattern in patterns if isinstance(patterns, list | tuple) else [patterns]:
        if not isinstance(pattern, str | os.PathLike):
            kind = type(pattern).__name__
            raise InputError(f"Give a pandas DataFrame or paths of files, not {kind}.")
        given = Path(pattern).expanduser()
        # The literal name comes first, since it may hold brackets or stars.
        if (folder / given).is_file():
            files.append(folder / given)
            continue
        root, wanted = (
            (folder / given, "**")
            if (folder / given).is_dir()
            else (folder, str(given))
        )
        matches = (
            root / name for name in glob.glob(wanted, root_dir=root, recursive=True)
        )
        found = sorted(filter(Path.is_file, matches), key=str)
        if not found:
            raise InputError(f"No file matches {str(pattern)!r} in {folder.resolve()}.")
        files += found
    return list(dict.fromkeys(files))


def _upload(
    connection: Connection,
    parts: Sequence[tuple[str, Path]],
    options: Mapping[str, object],
    progress: bool,
) -> Dataset:
    boundary = f"gridfold-{uuid.uuid4()}"
    encoded = to_json(options, "The options")
    with closing(ProgressBar("Importing", progress, stays=False)) as bar:
        sent = connection.post(
            "/datasets",
            lambda: _multipart(boundary, encoded, parts, bar),
            {"Content-Type": f"multipart/form-data; boundary={boundary}"},
            {"wait": 1},
        )
        view = _wait_for_import(connection, cast(DatasetView, sent), bar)
    if view["error"] is not None:
        raise InputError(view["error"])
    columns: dict[str, str] = {each["name"]: each["type"] for each in view["columns"]}
    rows = view["rows"] or 0
    return Dataset(view["id"], view["name"], rows, columns, view["warnings"], view)


def _multipart(
    boundary: str, options: bytes, parts: Sequence[tuple[str, Path]], bar: ProgressBar
) -> Iterator[bytes]:
    """Opens one file at a time, because a dataset may have thousands."""

    def heading(disposition: str) -> bytes:
        text = f"--{boundary}\r\nContent-Disposition: form-data; {disposition}\r\n\r\n"
        return text.encode(errors="replace")

    sent, total = 0, sum(file.stat().st_size for _, file in parts)
    yield heading('name="options"') + options + b"\r\n"
    for part, file in parts:
        name = re.sub(r'["\\\x00-\x1f\x7f]', "_", file.name)
        yield heading(f'name="{part}"; filename="{name}"')
        with file.open("rb") as source:
            while chunk := source.read(_CHUNK_BYTES):
                yield chunk
                sent += len(chunk)
                bar.update(_SENDING_SHARE * sent / max(total, sent), "uploading")
        yield b"\r\n"
    yield f"--{boundary}--\r\n".encode()


def _wait_for_import(
    connection: Connection, view: DatasetView, bar: ProgressBar
) -> DatasetView:
    path = address("datasets", view["id"])
    try:
        while view["status"] == "importing":
            if step := view["progress"]:
                fraction = _SENDING_SHARE + (1 - _SENDING_SHARE) * step["fraction"]
                bar.update(fraction, step["stage"])
            time.sleep(0.2)
            view = cast(DatasetView, connection.get(path))
    except KeyboardInterrupt:
        with suppress(GridfoldError):
            connection.impatient().send("DELETE", path)
        raise
    return view
