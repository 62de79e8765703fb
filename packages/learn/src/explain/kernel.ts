import { problemOf, withDefaults } from "@gridfold/spec";
import type { Inputs } from "../features/encoding.js";
import type { Fit } from "../models/fit.js";
import { kernel } from "../models/kernel.js";
import type { Explainer, Pairs } from "./explainer.js";

type State = Parameters<typeof kernel.predict>[0];

/** Latitude, longitude and time are so few that every mixture of a row and a reference is predicted. */
const FEATURES = 3;
const MIXTURES = 2 ** FEATURES;

/** The Shapley weight of a mixture to which a feature is added, by how many others it has from the row. */
const WEIGHTS = [1 / 3, 1 / 6, 1 / 3];

/** Rows × references × mixtures. Mixture m has feature f from the row if bit f of m is set. */
function mixturesOf({ rows, references }: Pairs): Inputs {
  const perRow = references.rowCount * MIXTURES;
  const [own, others] = [rows, references].map((inputs) =>
    inputs.encodings.map((_, feature) => {
      const values = new Float64Array(inputs.rowCount);
      inputs.read(feature, 0, values);
      return values;
    }),
  );
  return {
    rowCount: rows.rowCount * perRow,
    encodings: rows.encodings,
    read(feature, start, out) {
      for (let at = start; at < start + out.length; at++) {
        out[at - start] =
          (at >> feature) & 1
            ? own[feature][Math.floor(at / perRow)]
            : others[feature][Math.floor((at % perRow) / MIXTURES)];
      }
    },
  };
}

function creditMixtures(state: State, pairs: Pairs): Float64Array {
  const { rows, references, slopes, playerOfFeature, players } = pairs;
  const predicted = kernel.predict(state, mixturesOf(pairs));
  const credits = new Float64Array(rows.rowCount * players);
  predicted.forEach((without, at) => {
    const pair = Math.floor(at / MIXTURES);
    const first = Math.floor(pair / references.rowCount) * players;
    const known = (at & 1) + ((at >> 1) & 1) + ((at >> 2) & 1);
    for (let feature = 0; feature < FEATURES; feature++) {
      if ((at >> feature) & 1) continue;
      const change = predicted[at + (1 << feature)] - without;
      credits[first + playerOfFeature[feature]] +=
        slopes[pair] * WEIGHTS[known] * change;
    }
  });
  return credits;
}

/** Only a member of an ensemble is explained, whose other members have features. */
export function explainKernel(fit: Fit): Explainer {
  const state = fit.state as State;
  const trainRows = state.readings.values.length;
  const costOf = (scoredRows: number) =>
    kernel.cost([withDefaults("kernel", state.params)], {
      trainRows,
      refitRows: trainRows,
      scoredRows,
      features: FEATURES,
      oneHotColumns: FEATURES,
      folds: 1,
      problem: problemOf(fit),
    });
  // The difference leaves out what a fit costs.
  const row = costOf(2) - costOf(1);
  return {
    score: (inputs) => kernel.predict(state, inputs),
    links: [],
    credit: (pairs) => creditMixtures(state, pairs),
    costs: { row, pair: MIXTURES * row },
    guessImportances: () => Array<number>(FEATURES).fill(1),
  };
}
