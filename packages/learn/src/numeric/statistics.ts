export function finite(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

/** The mean, added in order, and the sample deviation, which one value does not have. */
export function summarize(values: number[]): {
  mean: number;
  std: number | null;
} {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const spread = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { mean, std: finite(Math.sqrt(spread / (values.length - 1))) };
}

/** `values` at these rows. */
export function pick(values: Float64Array, rows: Uint32Array): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) picked[at] = values[rows[at]];
  return picked;
}

/** The weight of each of the `sorted` values, all of it at the first of those that are equal. */
export function weighSorted(
  sorted: Float64Array,
  values: Float64Array,
  weights: Float64Array,
): Float64Array {
  const totals = new Float64Array(sorted.length);
  // Many searches run side by side and without branches, because each step of one waits for a load.
  const ranks = new Int32Array(Math.min(256, values.length));
  for (let start = 0; start < values.length; start += ranks.length) {
    const count = Math.min(ranks.length, values.length - start);
    ranks.fill(0);
    for (let span = sorted.length; span > 1; span -= span >> 1) {
      const half = span >> 1;
      for (let at = 0; at < count; at++) {
        ranks[at] +=
          half * Number(sorted[ranks[at] + half - 1] < values[start + at]);
      }
    }
    for (let at = 0; at < count; at++) totals[ranks[at]] += weights[start + at];
  }
  return totals;
}

/**
 * The value that has this fraction of the weight below it, or the middle of a gap that has. Whole-number
 * weights give the quantile of that many copies. `values`, of which none is NaN, may be reordered.
 */
export function quantileOf(
  values: Float64Array,
  fraction: number,
  weights?: Float64Array,
): number {
  const sorted = weights ? values.toSorted() : values.sort();
  const totals = weights && weighSorted(sorted, values, weights);
  const wanted =
    fraction *
    (totals ? totals.reduce((sum, weight) => sum + weight, 0) : sorted.length);
  // Rounding must not decide whether exactly that much lies below a gap.
  const slack = wanted * 1e-12;
  let below = 0;
  for (let at = 0; at < sorted.length; at++) {
    below += totals ? totals[at] : 1;
    if (below > wanted + slack) return sorted[at] + 0;
    if (below < wanted - slack) continue;
    const next = sorted.findIndex(
      (_, other) => other > at && (!totals || totals[other] > 0),
    );
    return sorted[at] / 2 + sorted[next < 0 ? at : next] / 2 + 0;
  }
  return 0;
}

/** Whole-number weights give the median of that many copies. NaN is left out, and none at all gives 0. */
export function weightedMedian(
  values: Float64Array,
  weights: Float64Array,
): number {
  const isPresent = (_: number, at: number) => !Number.isNaN(values[at]);
  if (values.includes(NaN)) {
    return weightedMedian(values.filter(isPresent), weights.filter(isPresent));
  }
  return quantileOf(values, 0.5, weights);
}

export function joinAll(parts: Float64Array[]): Float64Array {
  const all = new Float64Array(
    parts.reduce((sum, { length }) => sum + length, 0),
  );
  parts.reduce((start, part) => {
    all.set(part, start);
    return start + part.length;
  }, 0);
  return all;
}

/** As fractions of their sum, unless that is 0. */
export function normalised(gains: Float64Array): Float64Array {
  const total = gains.reduce((sum, gain) => sum + gain, 0);
  return total > 0 ? gains.map((gain) => gain / total) : gains;
}
