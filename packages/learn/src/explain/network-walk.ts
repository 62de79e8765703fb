// A step from a reference towards a row changes the first layer's sums by one player's own terms, so its cost
// does not grow with the number of features.
import type { Inputs } from "../features/encoding.js";
import { PASS_ROWS, Passes } from "../network/passes.js";
import { floatsAt, recordFloats, writePositions } from "../network/records.js";
import type { NetworkState } from "../network/state.js";
import { allRows } from "../numeric/rows.js";
import type { Address } from "../wasm/address.js";
import type { Arena } from "../wasm/arena.js";
import { RESTART } from "./orders.js";

/** What enters and leaves the first layer for one row. */
export interface Embedded {
  inputs: Float32Array;
  sums: Float64Array;
}

/** One of a state's networks in the arena. */
export class NetworkWalk {
  private readonly passes: Passes;
  private readonly weights: Address;
  private readonly record: Address;
  private readonly order: Address;
  /** Players × units: what each adds to the first layer's sums, for the present pair. */
  private readonly changes: Float64Array;

  constructor(
    private readonly arena: Arena,
    private readonly state: NetworkState,
    private readonly network: Float32Array,
    private readonly playerOfInput: number[],
    players: number,
  ) {
    this.weights = arena.copyIn(network);
    this.record = arena.allocate(4 * recordFloats(state.codings));
    this.order = arena.copyIn(allRows(1));
    this.passes = new Passes(arena, state, this.record);
    const [{ columns }] = this.passes.layout.layers;
    this.changes = new Float64Array(players * columns);
  }

  embed(rows: Inputs, row: number): Embedded {
    const { arena, passes, network } = this;
    const { codings } = this.state;
    const [{ inputs: count, columns, matrix, biases }] = passes.layout.layers;
    const record = floatsAt(arena, this.record, recordFloats(codings));
    writePositions(rows, codings, row, record);
    passes.forward(this.weights, this.order, 1);
    const inputs = floatsAt(arena, passes.values[0], count).slice();
    const sums = new Float64Array(network.subarray(biases, biases + columns));
    for (let input = 0, at = matrix; input < count; input++) {
      for (let unit = 0; unit < columns; unit++) {
        sums[unit] += inputs[input] * network[at++];
      }
    }
    return { inputs, sums };
  }

  private compare(row: Embedded, reference: Embedded): void {
    const { changes, network, playerOfInput } = this;
    const [{ columns, matrix }] = this.passes.layout.layers;
    changes.fill(0);
    for (let input = 0; input < playerOfInput.length; input++) {
      const change = row.inputs[input] - reference.inputs[input];
      const [from, to] = [
        matrix + input * columns,
        playerOfInput[input] * columns,
      ];
      for (let unit = 0; change !== 0 && unit < columns; unit++) {
        changes[to + unit] += change * network[from + unit];
      }
    }
  }

  /** Adds the network's scores after each step to `scores`, which has steps × outputs. */
  addScores(
    row: Embedded,
    reference: Embedded,
    steps: number[],
    scores: Float64Array,
  ): void {
    this.compare(row, reference);
    const { passes, changes } = this;
    const { floats } = this.arena;
    const { outputs } = this.state;
    const { layers } = passes.layout;
    const { columns } = layers[layers.length - 1];
    const units = reference.sums.length;
    const sums = new Float64Array(units);
    for (let start = 0; start < steps.length; start += PASS_ROWS) {
      const count = Math.min(PASS_ROWS, steps.length - start);
      for (let at = 0; at < count; at++) {
        const player = steps[start + at];
        const out = passes.values[1] / 4 + at * units;
        for (let unit = 0; unit < units; unit++) {
          floats[out + unit] = sums[unit] =
            player === RESTART
              ? reference.sums[unit]
              : sums[unit] + changes[player * units + unit];
        }
      }
      passes.finish(this.weights, count);
      for (let at = 0, next = start * outputs; at < count; at++) {
        const first = passes.scores / 4 + at * columns;
        for (let output = 0; output < outputs; output++) {
          scores[next++] += floats[first + output];
        }
      }
    }
  }
}
