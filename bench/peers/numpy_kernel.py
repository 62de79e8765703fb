"""Cross-validates product kernels with NumPy, one candidate at a time.

It is written to be quick: each kernel is a small table, so the inner work has no exp, and rows
are taken in time order in blocks that fit the cache, so only earlier readings are weighed.
"""

import json
import sys
import time

import numpy

BLOCK = 16
DAY = 86_400_000

columns = numpy.fromfile(sys.argv[1]).reshape(5, -1)
latitude, longitude, moment, target, fold = columns[
    :, numpy.argsort(columns[2], kind="stable")
]
places, site = numpy.unique(
    numpy.radians([latitude, longitude]), axis=1, return_inverse=True
)
clocks, clock = numpy.unique(moment % DAY / 3_600_000, return_inverse=True)
site, day = site.ravel(), (moment // DAY).astype(numpy.intp)

north, east = (numpy.sin((axis[:, None] - axis) / 2) ** 2 for axis in places)
narrowing = numpy.outer(numpy.cos(places[0]), numpy.cos(places[0]))
km = 2 * 6371 * numpy.arcsin(numpy.sqrt(north + narrowing * east))
into_year = numpy.arange(day.max() - day.min() + 1) % 365.25
days = numpy.minimum(into_year, 365.25 - into_year)
apart = abs(clocks[:, None] - clocks)
hours = numpy.minimum(apart, 24 - apart)


def score(params, held):
    widths = params["hDistanceKm"], params["hDays"], params["hHours"]
    exponents = [
        distance**2 / (2 * width**2)
        for distance, width in zip((km, days, hours), widths, strict=False)
    ]
    by_site, by_day, by_clock = (numpy.exp(-exponent) for exponent in exponents)
    for table in (by_site, by_day, by_clock):
        table[table < 1e-100] = 0  # Subnormal products are slow.
    train, scored = numpy.flatnonzero(~held), numpy.flatnonzero(held)
    sites, dates, times, y = site[train], day[train], clock[train], target[train]
    history = numpy.searchsorted(moment[train], moment[scored])
    predictions = numpy.full(len(scored), y.mean())
    for start in range(0, len(scored), BLOCK):
        rows, known = scored[start : start + BLOCK], history[start : start + BLOCK]
        end = known[-1]
        weights = by_day.take(abs(day[rows, None] - dates[:end]))
        weights *= by_site[site[rows]].take(sites[:end], axis=1)
        weights *= by_clock[clock[rows]].take(times[:end], axis=1)
        weights[:, known[0] :] *= numpy.arange(known[0], end) < known[:, None]
        totals = weights.sum(axis=1)
        for at in numpy.flatnonzero((totals < 1e-70) & (known > 0)):
            row, count = rows[at], known[at]
            exponent = (
                exponents[0][site[row], sites[:count]]
                + exponents[1][day[row] - dates[:count]]
                + exponents[2][clock[row], times[:count]]
            )
            weights[at, :count] = numpy.exp(exponent.min() - exponent)
            totals[at] = weights[at].sum()
        out = predictions[start : start + BLOCK]
        numpy.divide(weights @ y[:end], totals, out=out, where=known > 0)
    return float(numpy.sqrt(numpy.mean((predictions - target[scored]) ** 2)))


started = time.perf_counter()
rmse = [
    [score(params, fold == each) for each in range(3)]
    for params in json.loads(sys.argv[2])
]
print(
    json.dumps(
        {
            "seconds": time.perf_counter() - started,
            "rmse": rmse,
            "version": numpy.__version__,
        }
    )
)
