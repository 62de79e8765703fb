import { hash } from "../numeric/random.js";
import type { Address } from "../wasm/address.js";
import type { Arena } from "../wasm/arena.js";
import { layOut, type Architecture, type Layout } from "./layout.js";
import { recordFloats } from "./records.js";

/** A pass takes at most this many rows, so that their units stay in the processor's cache. */
export const PASS_ROWS = 64;

export function allocateZeros(arena: Arena, floats: number): Address {
  const address = arena.allocate(4 * floats);
  arena.bytes.fill(0, address, address + 4 * floats);
  return address;
}

function describeSlots({ slots }: Layout): Int32Array {
  return Int32Array.from(
    slots.flatMap(({ lanes, column, table, input }) => [
      ...[0, 1, 2, 3].map((lane) => (lane < lanes ? -1 : 0)),
      ...[column, table, input, 0].map((floats) => 4 * floats),
    ]),
  );
}

/** Takes a few records forward through a network, and their gradients back. */
export class Passes {
  readonly layout: Layout;
  /** What enters each layer, and then the scores. */
  readonly values: Address[];
  /** The gradients of those. A loss turns the scores into theirs in place. */
  readonly deltas: Address[];
  readonly scores: Address;
  private readonly slopes: Address[];
  private readonly transposed: Address[];
  private readonly zeros: Address;
  private readonly slots: Address;
  private readonly recordBytes: number;

  constructor(
    readonly arena: Arena,
    readonly architecture: Architecture,
    private readonly records: Address,
  ) {
    this.layout = layOut(architecture);
    const { layers } = this.layout;
    // The last slot of the last row may reach beyond it.
    const forRows = (width: number) =>
      allocateZeros(arena, PASS_ROWS * width + 4);
    this.scores = forRows(layers[layers.length - 1].columns);
    this.values = [...layers.map(({ rows }) => forRows(rows)), this.scores];
    this.deltas = [...layers.map(({ rows }) => forRows(rows)), this.scores];
    this.slopes = layers.map(({ columns }) => forRows(columns));
    this.transposed = layers.map(({ rows, columns }) =>
      arena.allocate(4 * rows * columns),
    );
    this.zeros = allocateZeros(
      arena,
      Math.max(...layers.map(({ rows }) => rows)),
    );
    this.slots = arena.copyIn(describeSlots(this.layout));
    this.recordBytes = 4 * recordFloats(architecture.codings);
  }

  /** Leaves in `scores` those of the `count` records whose indices are at `order`. */
  forward(
    weights: Address,
    order: Address,
    count: number,
    dropout = 0,
    key = 0,
  ): void {
    const { layers, slots } = this.layout;
    this.arena.loops.lookUpRows(
      this.records,
      this.recordBytes,
      order,
      count,
      this.slots,
      slots.length,
      weights,
      this.values[0],
      4 * layers[0].rows,
    );
    this.addUp(weights, 0, count);
    this.finish(weights, count, dropout, key);
  }

  /** The rest of `forward`, from the first layer's sums in `values[1]`. */
  finish(weights: Address, count: number, dropout = 0, key = 0): void {
    const { layers } = this.layout;
    const isSmooth = Number(this.architecture.activation === "gelu");
    for (let at = 0; at < layers.length - 1; at++) {
      this.arena.loops.activateUnits(
        this.values[at + 1],
        this.slopes[at],
        count * layers[at].columns,
        isSmooth,
        dropout,
        hash(key, at),
      );
      this.addUp(weights, at + 1, count);
    }
  }

  private addUp(weights: Address, layer: number, count: number): void {
    const { inputs, rows, columns, matrix, biases } = this.layout.layers[layer];
    this.arena.loops.multiplyMatrices(
      this.values[layer],
      4 * rows,
      4,
      weights + 4 * matrix,
      weights + 4 * biases,
      0,
      this.values[layer + 1],
      count,
      Math.max(1, inputs),
      columns,
    );
  }

  /** After `forward`: the weighted sum of the losses. It leaves `scale` times its gradient for `backward`. */
  loss(isRegression: boolean, order: Address, count: number, scale: number) {
    const { loops } = this.arena;
    const { outputs } = this.architecture;
    const ofClasses = outputs === 1 ? loops.logisticLoss : loops.softmaxLoss;
    const loss = isRegression ? loops.squaredLoss : ofClasses;
    return loss(
      this.records,
      this.recordBytes,
      order,
      count,
      this.scores,
      scale,
      outputs,
    );
  }

  /** `backward` reads a copy of the matrices, which this must renew whenever they change. */
  transpose(weights: Address): void {
    this.layout.layers.forEach(({ matrix, rows, columns }, at) => {
      this.arena.loops.transposeMatrix(
        weights + 4 * matrix,
        rows,
        columns,
        this.transposed[at],
      );
    });
  }

  /** After `loss`: adds to the gradients of the layers and the tables. */
  backward(gradients: Address, order: Address, count: number): void {
    const { loops } = this.arena;
    const { layers, slots } = this.layout;
    const { values, deltas } = this;
    for (let at = layers.length - 1; at >= 0; at--) {
      const { inputs, units, rows, columns, matrix, biases } = layers[at];
      const [after, sums] = [deltas[at + 1], gradients + 4 * matrix];
      loops.multiplyMatrices(
        values[at],
        4,
        4 * rows,
        after,
        sums,
        4 * columns,
        sums,
        inputs,
        count,
        columns,
      );
      loops.addUpColumns(after, count, columns, gradients + 4 * biases);
      loops.multiplyMatrices(
        after,
        4 * columns,
        4,
        this.transposed[at],
        this.zeros,
        0,
        deltas[at],
        count,
        units,
        rows,
      );
      if (at === 0) break;
      loops.multiplyUnits(deltas[at], this.slopes[at - 1], count * rows);
    }
    loops.addToTables(
      this.records,
      this.recordBytes,
      order,
      count,
      this.slots,
      slots.length,
      gradients,
      deltas[0],
      4 * layers[0].rows,
    );
  }
}
