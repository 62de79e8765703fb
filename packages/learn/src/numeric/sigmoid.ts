/** The probability that has these log-odds. */
export function sigmoid(logOdds: number): number {
  return 1 / (1 + Math.exp(-logOdds));
}

/** Turns log-odds into probabilities, in place. */
export function toProbabilities(values: Float64Array): Float64Array {
  for (let row = 0; row < values.length; row++) {
    values[row] = sigmoid(values[row]);
  }
  return values;
}

/** The log loss of a label of 0 or 1, without overflow. */
export function logOddsLoss(label: number, logOdds: number): number {
  const against = label === 1 ? -logOdds : logOdds;
  return Math.max(against, 0) + Math.log1p(Math.exp(-Math.abs(against)));
}
