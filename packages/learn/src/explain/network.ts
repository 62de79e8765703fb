import type { Inputs } from "../features/encoding.js";
import { layOut } from "../network/layout.js";
import { fromScores, predictNetworks } from "../network/predict.js";
import type { NetworkState } from "../network/state.js";
import { allRows } from "../numeric/rows.js";
import { withArena, type Arena } from "../wasm/arena.js";
import type { Costs, Explainer, Pairs } from "./explainer.js";
import { NetworkWalk } from "./network-walk.js";
import { creditOrders, listSteps } from "./orders.js";

function creditSteps(arena: Arena, state: NetworkState, pairs: Pairs) {
  const { codings, widths, networks, outputs } = state;
  const { rows, references, slopes, playerOfFeature, players } = pairs;
  const playerOfInput = codings.flatMap(({ feature }, at) =>
    Array<number>(widths[at]).fill(playerOfFeature[feature]),
  );
  const playing = Uint32Array.from(new Set(playerOfInput));
  const walks = networks.map(
    (network) => new NetworkWalk(arena, state, network, playerOfInput, players),
  );
  const others = Array.from({ length: references.rowCount }, (_, at) => ({
    embedded: walks.map((walk) => walk.embed(references, at)),
    steps: listSteps(playing, at),
  }));
  const predicted = new Float64Array(others[0].steps.length * outputs);
  const credits = new Float64Array(rows.rowCount * players);
  for (let row = 0, slope = 0; row < rows.rowCount; row++) {
    const own = walks.map((walk) => walk.embed(rows, row));
    for (const { embedded, steps } of others) {
      predicted.fill(0);
      walks.forEach((walk, at) =>
        walk.addScores(own[at], embedded[at], steps, predicted),
      );
      fromScores(state, predicted);
      const worth = slopes.subarray(slope, (slope += outputs));
      creditOrders(steps, predicted, worth, credits.subarray(row * players));
    }
  }
  return credits;
}

/** The passes round to f32. What that leaves over, about a millionth, is shared out by size. */
function settleRounding(
  credits: Float64Array,
  { rows, references, slopes, players }: Pairs,
  score: Explainer["score"],
): void {
  const [own, others] = [score(rows), score(references)];
  const outputs = own.length / rows.rowCount;
  for (let row = 0; row < rows.rowCount; row++) {
    const shares = credits.subarray(row * players, (row + 1) * players);
    const wanted = others.reduce(
      (sum, other, at) =>
        sum +
        slopes[row * others.length + at] *
          (own[row * outputs + (at % outputs)] - other),
      0,
    );
    const left = shares.reduce((rest, share) => rest - share, wanted);
    const size = shares.reduce((sum, share) => sum + Math.abs(share), 0) || 1;
    shares.forEach(
      (share, at) => (shares[at] += left * (Math.abs(share) / size)),
    );
  }
}

function costsOf(state: NetworkState): Costs {
  const [first, ...rest] = layOut(state).layers.map(
    ({ rows, columns }) => 0.07 * rows * columns + rows + columns,
  );
  const later = rest.reduce((sum, each) => sum + each, 0);
  const { codings, networks, hidden, outputs } = state;
  const step = later + 8 * (hidden.at(0) ?? 0) + 10 * outputs;
  return {
    row: 40 * codings.length + networks.length * (first + later),
    pair: networks.length * listSteps(allRows(codings.length), 0).length * step,
  };
}

export function explainNetwork(state: NetworkState): Explainer {
  const score = (inputs: Inputs) => predictNetworks(state, inputs);
  return {
    score,
    links: [],
    costs: costsOf(state),
    guessImportances({ encodings }) {
      const guesses = encodings.map(() => 0);
      state.codings.forEach(
        ({ feature }, at) => (guesses[feature] = state.importances[at]),
      );
      return guesses;
    },
    credit(pairs) {
      const credits = withArena((arena) => creditSteps(arena, state, pairs));
      settleRounding(credits, pairs, score);
      return credits;
    },
  };
}
