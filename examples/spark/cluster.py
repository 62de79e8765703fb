"""The Spark session, and the way from Gridfold's Arrow files to Spark's DataFrames."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path
from tempfile import gettempdir
from uuid import uuid4

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyspark.ml.feature import VectorAssembler
from pyspark.sql import DataFrame, SparkSession

ROWS_AT_ONCE = 100_000
# Enough for the training rows and the scored rows of five folds, and of the final fit.
FRAMES_KEPT = 12
# MLlib takes no missing values. A tree can split off a number that is below all others.
MISSING = -1e300
DAY_SECONDS = 24 * 3600

frames: dict[tuple[str, str | None], tuple[DataFrame, Path]] = {}


def start_session() -> SparkSession:
    # The worker sets OMP_NUM_THREADS, and removes this process's TMPDIR when it ends.
    master = os.getenv("SPARK_MASTER", f"local[{os.getenv('OMP_NUM_THREADS', '1')}]")
    if master.startswith("local"):
        os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    options = os.getenv("SPARK_SUBMIT_OPTS", "")
    os.environ["SPARK_SUBMIT_OPTS"] = f'{options} "-Djava.io.tmpdir={gettempdir()}"'
    return (
        SparkSession.builder.master(master)
        .appName("gridfold")
        .config("spark.ui.enabled", False)
        .config("spark.ui.showConsoleProgress", False)
        # Rows are sampled by partition, so those must not depend on the cluster's size.
        .config("spark.sql.files.minPartitionNum", 1)
        .config("spark.sql.files.maxPartitionBytes", "16m")
        .getOrCreate()
    )


def make_folder() -> Path:
    """A trainer is ended without warning, so each clears up after earlier ones."""
    shared = Path(os.getenv("SHARED_FOLDER", gettempdir())).absolute()
    for old in shared.glob("gridfold-spark-*"):
        with suppress(OSError):  # Another trainer may be removing it too.
            if time.time() - old.stat().st_mtime > DAY_SECONDS:
                shutil.rmtree(old)
    folder = shared / f"gridfold-spark-{uuid4().hex}"
    folder.mkdir()
    return folder


# It starts before the first answer, so that the worker keeps the JVM between requests.
spark = start_session()
folder = make_folder()


def shared_path() -> Path:
    return folder / uuid4().hex


def nominal(levels: int) -> dict[str, object]:
    """The metadata by which MLlib knows that a column holds categories."""
    return {"ml_attr": {"type": "nominal", "num_vals": levels}}


def map_table(path: str) -> pa.Table:
    """Maps the file into memory, which reads none of its rows."""
    return pa.ipc.open_file(pa.memory_map(path)).read_all()


def category_counts(features: str) -> dict[str, int]:
    """Each text column's number of categories, with one more for a missing value."""
    return {
        f"x{index}": len(column.chunk(0).dictionary) + 1
        for index, column in enumerate(map_table(features).columns)
        if pa.types.is_dictionary(column.type)
    }


def as_numbers(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        return pc.add(column.indices, 1).fill_null(0).cast(pa.float64())
    return column.fill_null(MISSING)


def write_parquet(table: pa.Table, path: Path) -> None:
    """Copies a piece at a time. Rows get numbers, as Spark does not keep an order."""
    names = [*table.column_names, "row"]
    schema = pa.schema((name, pa.float64()) for name in names)
    start = 0
    with pq.ParquetWriter(path, schema) as writer:
        for piece in table.to_batches(ROWS_AT_ONCE):
            rows = np.arange(start, start + len(piece), dtype=float)
            writer.write(
                pa.record_batch([*map(as_numbers, piece.columns), rows], names)
            )
            start += len(piece)


def read_frame(features: str, targets: str | None, path: Path) -> DataFrame:
    table = map_table(features)
    # Columns are named by position, because Spark gives dots and backticks a meaning.
    names = [f"x{index}" for index in range(table.num_columns)]
    table = table.rename_columns(names)
    if targets:
        labels = map_table(targets)
        for name in labels.column_names:
            table = table.append_column(name, labels[name])
    write_parquet(table, path)

    frame = spark.read.parquet(path.as_uri())
    for name, count in category_counts(features).items():
        frame = frame.withMetadata(name, nominal(count))
    return (
        VectorAssembler(inputCols=names, outputCol="features")
        .transform(frame)
        .drop(*names)
    )


def frame_of(features: str, targets: str | None = None) -> DataFrame:
    """A path always means the same rows, so a fold's candidates share a DataFrame."""
    folder.touch()
    key = (features, targets)
    if key not in frames:
        if len(frames) == FRAMES_KEPT:
            oldest, path = frames.pop(next(iter(frames)))
            oldest.unpersist()
            path.unlink()
        path = shared_path()
        frames[key] = read_frame(features, targets, path).cache(), path
    frames[key] = frames.pop(key)  # The most recently used comes last.
    return frames[key][0]
