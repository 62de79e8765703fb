"""Reads what `writeForPeer` in holdout.ts wrote, and answers `fitPeer`."""

import json
import time

import numpy


class Holdout:
    def __init__(self, path):
        with open(f"{path}.json") as file:
            layout = json.load(file)
        columns = numpy.fromfile(path).reshape(-1, layout["rows"])
        self.path = path
        # 0 for a regression, and 0 for a feature that is a number.
        self.classes, self.levels = layout["classes"], layout["levels"]
        self.train, self.test = numpy.split(columns[:-1].T, [layout["trainRows"]])
        self.target = columns[-1, : layout["trainRows"]]

    def as_float32(self):
        """The training and the test rows, in the form that tree libraries read without a copy."""
        return [
            numpy.ascontiguousarray(rows, dtype=numpy.float32)
            for rows in (self.train, self.test)
        ]

    def report(self, fit, predict, version, clock=time.process_time):
        """Times `fit()`, and saves `predict(model)`: numbers, the second class's probability, or every class's."""
        started = clock()
        model = fit()
        seconds = clock() - started
        numpy.asarray(predict(model), dtype=numpy.float64).tofile(
            f"{self.path}.predicted"
        )
        print(json.dumps({"seconds": seconds, "version": version}))
