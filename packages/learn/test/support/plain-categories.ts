// The plain twin of assembly/trees/categories.ts.

/** The direction need not be exact: it only proposes an order, whose every cut is then tried. */
const POWER_STEPS = 8;

/** Takes the weighted mean off each output's values. */
function centred(means, weights) {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return means.map((values) => {
    const mean =
      values.reduce((sum, value, at) => sum + value * weights[at], 0) / total;
    return values.map((value) => value - mean);
  });
}

/**
 * Places categories on a line, along which to cut them in two. `means` are outputs × categories.
 * For a number or two classes the best cut lies along the mean. For more there is no such line, and
 * this is the first principal component of the classes' fractions.
 */
export function placeCategories(means, weights) {
  if (means.length <= 2) return means[0];
  const gaps = centred(means, weights);
  const spreads = gaps.map((values) =>
    values.reduce((sum, gap, at) => sum + weights[at] * gap * gap, 0),
  );
  let places = gaps[spreads.indexOf(Math.max(...spreads))];
  for (let step = 0; step < POWER_STEPS; step++) {
    const next = weights.map(() => 0);
    for (const values of gaps) {
      let loading = 0;
      for (let at = 0; at < next.length; at++) {
        loading += weights[at] * values[at] * places[at];
      }
      for (let at = 0; at < next.length; at++) next[at] += loading * values[at];
    }
    const widest = next.reduce(
      (most, place) => Math.max(most, Math.abs(place)),
      0,
    );
    if (widest === 0) break;
    places = next.map((place) => place / widest);
  }
  return places;
}
