/** With a unit diagonal, a smaller pivot is rounding error: that variable adds nothing new. */
const SMALLEST_PIVOT = 1e-11;

export function dot(
  a: Float64Array,
  b: Float64Array,
  length = a.length,
): number {
  let sum = 0;
  for (let at = 0; at < length; at++) sum += a[at] * b[at];
  return sum;
}

/** Cholesky with the largest pivot first. Row i of `lower` belongs to variable `order[i]`. */
function factorise(matrix: Float64Array[]) {
  const size = matrix.length;
  const order = matrix.map((_, index) => index);
  const lower = matrix.map(() => new Float64Array(size));
  const unexplained = matrix.map((row, index) => row[index]);
  let rank = 0;
  for (; rank < size; rank++) {
    let best = rank;
    for (let i = rank + 1; i < size; i++) {
      if (unexplained[order[i]] > unexplained[order[best]]) best = i;
    }
    if (unexplained[order[best]] <= SMALLEST_PIVOT) break;
    [order[rank], order[best]] = [order[best], order[rank]];
    [lower[rank], lower[best]] = [lower[best], lower[rank]];
    const pivot = Math.sqrt(unexplained[order[rank]]);
    lower[rank][rank] = pivot;
    for (let i = rank + 1; i < size; i++) {
      const entry =
        (matrix[order[rank]][order[i]] - dot(lower[i], lower[rank], rank)) /
        pivot;
      lower[i][rank] = entry;
      unexplained[order[i]] -= entry * entry;
    }
  }
  return { order, lower, rank };
}

/** Solves Lᵀx = `values` in place, over the first `rank` variables. */
function substituteBack(
  lower: Float64Array[],
  rank: number,
  values: Float64Array,
): void {
  for (let i = rank - 1; i >= 0; i--) {
    values[i] /= lower[i][i];
    for (let j = 0; j < i; j++) values[j] -= lower[i][j] * values[i];
  }
}

function removeComponent(vector: Float64Array, direction: Float64Array): void {
  const amount = dot(vector, direction);
  for (let at = 0; at < vector.length; at++) {
    vector[at] -= amount * direction[at];
  }
}

/**
 * Solves `matrix · x = wanted` for a positive semidefinite matrix whose diagonal is about 1.
 * When variables are collinear it returns the shortest solution, which shares their weight.
 */
export function solveNormalEquations(
  matrix: Float64Array[],
  wanted: Float64Array,
): Float64Array {
  const { order, lower, rank } = factorise(matrix);
  const solution = new Float64Array(wanted.length);
  for (let i = 0; i < rank; i++) {
    solution[i] = (wanted[order[i]] - dot(lower[i], solution, i)) / lower[i][i];
  }
  substituteBack(lower, rank, solution);

  // Each variable that was left out gives a direction in which the fit does not change.
  const freeDirections: Float64Array[] = [];
  for (let i = rank; i < wanted.length; i++) {
    const direction = lower[i].slice();
    substituteBack(lower, rank, direction);
    direction[i] = -1;
    for (const earlier of freeDirections) removeComponent(direction, earlier);
    const length = Math.sqrt(dot(direction, direction));
    const unit = direction.map((value) => value / length);
    removeComponent(solution, unit);
    freeDirections.push(unit);
  }

  const unpermuted = new Float64Array(wanted.length);
  order.forEach((variable, i) => (unpermuted[variable] = solution[i]));
  return unpermuted;
}

/** For many solves with one positive definite matrix, of which only the `kept` variables are read and written. */
export function choleskySolver(
  matrix: Float64Array[],
  kept: number[],
): (wanted: Float64Array, out: Float64Array) => void {
  const lower = kept.map((_, i) => new Float64Array(i + 1));
  lower.forEach((line, i) => {
    const given = matrix[kept[i]];
    for (let j = 0; j < i; j++) {
      line[j] = (given[kept[j]] - dot(line, lower[j], j)) / lower[j][j];
    }
    const whole = given[kept[i]];
    line[i] = Math.sqrt(
      Math.max(whole - dot(line, line, i), SMALLEST_PIVOT * whole),
    );
  });
  const values = new Float64Array(kept.length);
  return (wanted, out) => {
    lower.forEach(
      (line, i) =>
        (values[i] = (wanted[kept[i]] - dot(line, values, i)) / line[i]),
    );
    substituteBack(lower, kept.length, values);
    kept.forEach((variable, i) => (out[variable] = values[i]));
  };
}
