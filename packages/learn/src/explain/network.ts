// Deep SHAP, which is DeepLIFT's rescale rule (Shrikumar and others, 2017) for each reference. A unit's
// activation is replaced by the straight line between its two ends, which makes the network linear in its
// embeddings. One pass backwards then serves every feature, however many there are.
import type { Inputs } from "../features/encoding.js";
import { layOut } from "../network/layout.js";
import { PASS_ROWS, Passes } from "../network/passes.js";
import { predictNetworks } from "../network/predict.js";
import { floatsAt, recordFloats, writePositions } from "../network/records.js";
import type { NetworkState } from "../network/state.js";
import { allRows } from "../numeric/rows.js";
import type { Address } from "../wasm/address.js";
import { withArena, type Arena } from "../wasm/arena.js";
import {
  logOddsLink,
  type Costs,
  type Explainer,
  type Pairs,
} from "./explainer.js";

/** Closer than this, the rounding of f32 would decide the slope between a unit's ends. */
const NEAREST = 1e-4;

/** What a pass left of up to `PASS_ROWS` rows, each array with rows × its layer's width. */
interface Trace {
  embeddings: Float32Array;
  hidden: Record<"sums" | "units" | "derivatives", Float32Array>[];
}

/** One network in the arena. */
class Tracer {
  private readonly passes: Passes;
  private readonly weights: Address;
  private readonly records: Address;
  private readonly order: Address;

  constructor(
    private readonly arena: Arena,
    private readonly state: NetworkState,
    network: Float32Array,
  ) {
    this.weights = arena.copyIn(network);
    this.records = arena.allocate(4 * PASS_ROWS * recordFloats(state.codings));
    this.order = arena.copyIn(allRows(PASS_ROWS));
    this.passes = new Passes(arena, state, this.records);
    this.passes.transpose(this.weights);
  }

  forward(inputs: Inputs, start: number, count: number): Trace {
    const { arena, passes } = this;
    const { codings } = this.state;
    const { values, slopes, layout } = passes;
    const floats = count * recordFloats(codings);
    writePositions(
      inputs,
      codings,
      start,
      floatsAt(arena, this.records, floats),
    );
    const entering = (layer: number, address = values[layer]) =>
      floatsAt(arena, address, count * layout.layers[layer].rows).slice();
    const sums: Float32Array[] = [];
    passes.forward(this.weights, this.order, count, 0, 0, (layer) =>
      sums.push(entering(layer + 1)),
    );
    const hidden = sums.map((own, layer) => ({
      sums: own,
      units: entering(layer + 1),
      derivatives: entering(layer + 1, slopes[layer]),
    }));
    return { embeddings: entering(0), hidden };
  }

  /** Turns `slopes`, references × outputs, into those of the embeddings between one row and each reference. */
  backward(own: Trace, row: number, others: Trace, slopes: Float64Array) {
    const { arena, passes } = this;
    const { layers } = passes.layout;
    const { outputs } = this.state;
    const count = slopes.length / outputs;
    const { columns } = layers[layers.length - 1];
    let deltas = floatsAt(arena, passes.scores, count * columns);
    for (let at = 0; at < slopes.length; at++) {
      deltas[Math.floor(at / outputs) * columns + (at % outputs)] = slopes[at];
    }
    for (let layer = layers.length - 1; layer >= 0; layer--) {
      const width = layers[layer].rows;
      passes.stepBack(layer, count);
      deltas = floatsAt(arena, passes.deltas[layer], count * width);
      if (layer === 0) break;
      const { sums, units, derivatives } = own.hidden[layer - 1];
      const other = others.hidden[layer - 1];
      for (let at = 0; at < deltas.length;) {
        for (let unit = row * width; unit < (row + 1) * width; unit++, at++) {
          const run = sums[unit] - other.sums[at];
          deltas[at] *=
            Math.abs(run) > NEAREST
              ? (units[unit] - other.units[at]) / run
              : derivatives[unit];
        }
      }
    }
    return deltas;
  }
}

function creditNetwork(
  tracer: Tracer,
  { codings, widths, outputs, unit, networks }: NetworkState,
  { rows, references, slopes, playerOfFeature, players }: Pairs,
  credits: Float64Array,
): void {
  const others = tracer.forward(references, 0, references.rowCount);
  const width = others.embeddings.length / references.rowCount;
  const playerOfInput = codings.flatMap(({ feature }, at) =>
    Array<number>(widths[at]).fill(playerOfFeature[feature]),
  );
  const perRow = references.rowCount * outputs;
  for (let start = 0; start < rows.rowCount; start += PASS_ROWS) {
    const count = Math.min(PASS_ROWS, rows.rowCount - start);
    const own = tracer.forward(rows, start, count);
    for (let row = 0; row < count; row++) {
      const wanted = slopes.subarray((start + row) * perRow).slice(0, perRow);
      // The slopes have the target's unit, which may be beyond what f32 can hold.
      const largest = Math.max(...wanted.map(Math.abs)) || 1;
      const scaled = wanted.map((slope) => slope / largest);
      const deltas = tracer.backward(own, row, others, scaled);
      const factor = (largest * unit) / networks.length;
      playerOfInput.forEach((player, input) => {
        const value = own.embeddings[row * width + input];
        let sum = 0;
        for (let at = input; at < deltas.length; at += width) {
          sum += deltas[at] * (value - others.embeddings[at]);
        }
        credits[(start + row) * players + player] += factor * sum;
      });
    }
  }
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
  const { layers } = layOut(state);
  const pass = layers.reduce(
    (sum, { rows, columns }) => sum + 0.07 * rows * columns,
    0,
  );
  const units = layers.reduce((sum, { rows }) => sum + rows, 0);
  const { length } = state.networks;
  return {
    row: 25 * state.codings.length + length * (pass + units),
    pair: length * (pass + 5 * units),
  };
}

export function explainNetwork(state: NetworkState): Explainer {
  const score = (inputs: Inputs) =>
    predictNetworks({ ...state, givesLogOdds: false }, inputs);
  return {
    score,
    links: state.givesLogOdds ? [logOddsLink(state.outputs)] : [],
    costs: costsOf(state),
    guessImportances({ encodings }) {
      const guesses = encodings.map(() => 0);
      state.codings.forEach(
        ({ feature }, at) => (guesses[feature] = state.importances[at]),
      );
      return guesses;
    },
    credit(pairs) {
      const credits = new Float64Array(pairs.rows.rowCount * pairs.players);
      for (const network of state.networks) {
        withArena((arena) =>
          creditNetwork(
            new Tracer(arena, state, network),
            state,
            pairs,
            credits,
          ),
        );
      }
      settleRounding(credits, pairs, score);
      return credits;
    },
  };
}
