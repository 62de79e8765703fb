import { problemOf } from "@gridfold/spec";
import type { Inputs } from "../features/encoding.js";
import type { Fit } from "../models/fit.js";
import { modelType } from "../models/registry.js";
import { allRows } from "../numeric/rows.js";
import { withinBounds } from "../problem/outcome.js";
import type { Costs, Explainer, Pairs } from "./explainer.js";
import { creditOrders, listSteps, RESTART } from "./orders.js";

/** The distinct mixtures that some steps pass through: a digit for each player, 1 if it is the row's. */
function listMixtures(players: number, reference: number) {
  const steps = listSteps(allRows(players), reference);
  const places = new Map<string, number>();
  const digits = new Uint8Array(players);
  const mixtureOfStep = steps.map((player) => {
    if (player === RESTART) digits.fill(0);
    else digits[player] = 1;
    const mixture = digits.join("");
    if (!places.has(mixture)) places.set(mixture, places.size);
    return places.get(mixture) ?? 0;
  });
  return { steps, mixtureOfStep, mixtures: [...places.keys()] };
}

/** Every row's mixtures with one reference, a row after another. */
function mix(pairs: Pairs, reference: number, mixtures: string[]): Inputs {
  const { rows, references, playerOfFeature } = pairs;
  const [own, other] = [new Float64Array(rows.rowCount), new Float64Array(1)];
  return {
    rowCount: rows.rowCount * mixtures.length,
    encodings: rows.encodings,
    read(feature, start, out, keepsGaps) {
      rows.read(feature, 0, own, keepsGaps);
      references.read(feature, reference, other, keepsGaps);
      for (let at = start; at < start + out.length; at++) {
        out[at - start] =
          mixtures[at % mixtures.length][playerOfFeature[feature]] === "1"
            ? own[Math.floor(at / mixtures.length)]
            : other[0];
      }
    },
  };
}

function creditMixtures(
  score: Explainer["score"],
  pairs: Pairs,
  outputs: number,
) {
  const { rows, references, slopes, players } = pairs;
  const credits = new Float64Array(rows.rowCount * players);
  for (let reference = 0; reference < references.rowCount; reference++) {
    const { steps, mixtureOfStep, mixtures } = listMixtures(players, reference);
    const scores = score(mix(pairs, reference, mixtures));
    const byStep = new Float64Array(steps.length * outputs);
    for (let row = 0; row < rows.rowCount; row++) {
      mixtureOfStep.forEach((mixture, step) => {
        const first = (row * mixtures.length + mixture) * outputs;
        byStep.set(scores.subarray(first, first + outputs), step * outputs);
      });
      const slope = (row * references.rowCount + reference) * outputs;
      const worth = slopes.subarray(slope, slope + outputs);
      creditOrders(steps, byStep, worth, credits.subarray(row * players));
    }
  }
  return credits;
}

function costsOf(fit: Fit): Costs {
  const type = modelType(fit.type);
  const features = fit.encodings.length;
  const trainRows = type.explain(fit.state, fit.encodings).readings ?? 1;
  const costOf = (scoredRows: number) =>
    type.cost([fit.params as never], {
      trainRows,
      refitRows: trainRows,
      scoredRows,
      features,
      oneHotColumns: features,
      folds: 1,
      problem: problemOf(fit),
    });
  // The difference leaves out what a fit costs.
  const row = costOf(2) - costOf(1);
  const steps = listSteps(allRows(features), 0).length;
  return { row, pair: Math.min(2 ** features, steps) * (row + 10 * features) };
}

/** For a type of which only its predictions are known, such as a kernel in an ensemble. */
export function explainByMixtures(fit: Fit): Explainer {
  const problem = problemOf(fit);
  const score = (inputs: Inputs) =>
    withinBounds(problem, modelType(fit.type).predict(fit.state, inputs));
  return {
    score,
    links: [],
    credit: (pairs) => creditMixtures(score, pairs, problem.outputs),
    costs: costsOf(fit),
    guessImportances: () => fit.encodings.map(() => 1),
  };
}
