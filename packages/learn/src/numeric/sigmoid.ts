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

/** Turns rows × `outputs` scores into each row's probabilities, in place. */
export function softmaxRows(
  scores: Float64Array,
  outputs: number,
): Float64Array {
  for (let start = 0; start < scores.length; start += outputs) {
    const end = start + outputs;
    let most = -Infinity;
    for (let at = start; at < end; at++) most = Math.max(most, scores[at]);
    let sum = 0;
    for (let at = start; at < end; at++) {
      sum += scores[at] = Math.exp(scores[at] - most);
    }
    for (let at = start; at < end; at++) scores[at] /= sum;
  }
  return scores;
}
