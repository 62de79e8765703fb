// The network as a textbook would write it, a row at a time. `round` is Math.fround to get the
// loops' very bits, and nothing to get a loss that is smooth enough to take differences of.
import { LANES, layOut } from "../../src/network/layout.js";

const exact = (value) => value;

/** A copy of the weights in which the tables of numbers follow from their slopes and bends. */
export function withCurves(architecture, weights) {
  const drawn = Float64Array.from(weights);
  for (const { column, table, slope, bends } of layOut(architecture).slots) {
    const { kind, knots, hasGaps } = architecture.codings[column];
    if (kind !== "number") continue;
    const middle = knots.length >> 1;
    for (let lane = 0; lane < LANES; lane++) {
      const bend = (knot) => weights[bends + LANES * knot + lane];
      knots.forEach((place, knot) => {
        const [from, to] = knot < middle ? [knot, middle - 1] : [middle, knot];
        let value = weights[slope + lane] * place;
        for (let each = from; each <= to; each++) value += bend(each);
        drawn[table + LANES * knot + lane] = value;
      });
      if (hasGaps) {
        drawn[table + LANES * knots.length + lane] = bend(knots.length);
      }
    }
  }
  return drawn;
}

function activate(sum, activation, round) {
  if (activation === "relu") return sum * Number(sum > 0);
  const place = Math.max(-1, Math.min(1, sum / 2));
  const bend = round(0.75 - round(place * place) / 4);
  return round(sum * round(0.5 + round(place * bend)));
}

export function plainScores(architecture, weights, positions, round = exact) {
  const { layers, slots } = layOut(architecture);
  let values = slots.flatMap(({ column, table, lanes }) => {
    const row = Math.floor(positions[column]);
    return Array.from({ length: lanes }, (_, lane) => {
      const at = table + LANES * row + lane;
      const rise = round(weights[at + LANES] - weights[at]);
      return round(weights[at] + round((positions[column] - row) * rise));
    });
  });
  for (const layer of layers) {
    const { units, columns, matrix, biases } = layer;
    const inputs = values;
    values = Array.from({ length: units }, (_, unit) => {
      const sum = inputs.reduce(
        (total, value, input) =>
          round(
            total + round(value * weights[matrix + input * columns + unit]),
          ),
        weights[biases + unit],
      );
      return layer === layers.at(-1)
        ? sum
        : activate(sum, architecture.activation, round);
    });
  }
  return values;
}

export function plainLoss(kind, scores, target) {
  if (kind === "regression") return (scores[0] - target) ** 2;
  const all = kind === "binary" ? [0, scores[0]] : scores;
  return (
    Math.log(all.reduce((sum, score) => sum + Math.exp(score), 0)) - all[target]
  );
}

/** The twin of `stepAdam` for one weight, which takes and gives its five numbers. */
export function plainAdam(
  [weight, gradient, mean, square, average],
  [rate, penalty, kept, meanShare, squareShare, averaging],
) {
  const round = Math.fround;
  const flush = (value) => round(round(value + 2 ** -30) - 2 ** -30);
  const toward = (from, to, share) =>
    round(from + round(share * round(to - from)));
  const whole = flush(round(gradient + round(penalty * weight)));
  const newMean = toward(mean, whole, meanShare);
  const newSquare = toward(
    square,
    round(round(whole * whole) + round(1e-16)),
    squareShare,
  );
  const step = round(round(rate * newMean) / round(Math.sqrt(newSquare)));
  const moved = flush(round(round(kept * weight) - step));
  return [
    moved,
    0,
    flush(newMean),
    newSquare,
    flush(toward(average, moved, averaging)),
  ];
}
