"""Times pandas.read_csv on a readings file. It parses no dates and joins no stations."""

import json
import sys
import time

import pandas

started = time.perf_counter()
table = pandas.read_csv(sys.argv[1], sep=";", header=None)
seconds = time.perf_counter() - started
print(
    json.dumps({"seconds": seconds, "rows": len(table), "version": pandas.__version__})
)
