import { drawBelow, hash } from "../numeric/random.js";
import type { Address } from "../wasm/address.js";
import { LANES, type Span } from "./layout.js";
import { allocateZeros, PASS_ROWS, type Passes } from "./passes.js";
import { floatsAt, recordFloats, type Records } from "./records.js";
import { restraintOf, type Restraint, type Settings } from "./settings.js";

/** One less each of Adam's two betas. */
const MEAN_SHARE = 0.1;
const SQUARE_SHARE = 0.02;

/** Adam's first steps move every weight by the whole rate, however faint its gradient. */
const WARMING_STEPS = 10;

/** What all the trainers of one fit work with. */
export interface Bench {
  passes: Passes;
  records: Records;
  settings: Settings;
  isRegression: boolean;
}

/** Indices of records, in the arena. */
export interface Rows {
  address: Address;
  count: number;
  weight: number;
}

/** Weights that are learned alike. `pace` multiplies the learning rate. */
interface Group extends Span {
  pace: number;
  decay: number;
  penalty: number;
}

export function placeRows({ passes, records }: Bench, rows: Uint32Array): Rows {
  const address = passes.arena.copyIn(rows);
  const stride = recordFloats(records.codings);
  const all = floatsAt(passes.arena, records.address, records.count * stride);
  const weight = rows.reduce(
    (sum, row) => sum + all[(row + 1) * stride - 1],
    0,
  );
  return { address, count: rows.length, weight };
}

/** The penalty on embeddings is a prior: it counts for less as the rows grow in number. */
function listGroups(
  { passes, records, settings: { bins } }: Bench,
  { decay, prior }: Restraint,
): Group[] {
  const { layers, levels, slopes, bends } = passes.layout;
  const plain = { pace: 1, decay: 0, penalty: 0 };
  const penalty = prior / records.count;
  return [
    ...layers.flatMap(({ matrix, biases, columns }) => [
      { ...plain, start: matrix, count: biases - matrix, decay },
      { ...plain, start: biases, count: columns },
    ]),
    { ...plain, ...levels, penalty },
    // The more the features, the likelier it is that any one of them says nothing.
    {
      ...plain,
      ...slopes,
      penalty: penalty * Math.min(25, records.codings.length / 4),
    },
    // Bends add up like the steps of a random walk, so a curve is as free with many as with few.
    { ...plain, ...bends, pace: 2 / Math.sqrt(bins), penalty: penalty * bins },
  ];
}

/** One run of Adam from given weights, with a moving average of them. */
export class Trainer {
  readonly weights: Address;
  readonly gradients: Address;
  readonly averaged: Address;
  private readonly spacing: number;
  private groups: Group[] = [];
  private dropout = 0;
  private readonly curves;
  private steps = 0;

  constructor(
    private readonly bench: Bench,
    start: Float32Array,
    private readonly key: number,
  ) {
    const { arena, layout, architecture } = bench.passes;
    this.spacing = 4 * layout.size;
    this.weights = allocateZeros(arena, 5 * layout.size);
    this.gradients = this.weights + this.spacing;
    this.averaged = this.weights + 4 * this.spacing;
    floatsAt(arena, this.weights, layout.size).set(start);
    floatsAt(arena, this.averaged, layout.size).set(start);
    this.restrain(1);
    this.curves = layout.slots.flatMap(({ column, slope, bends, table }) => {
      const coding = architecture.codings[column];
      if (coding.kind !== "number") return [];
      const { knots, hasGaps } = coding;
      return {
        knots: arena.copyIn(knots),
        count: knots.length,
        hasGaps,
        slope: 4 * slope,
        bends: 4 * bends,
        table: 4 * table,
      };
    });
  }

  restrain(unexplained: number): void {
    const restraint = restraintOf(this.bench.settings, unexplained);
    this.groups = listGroups(this.bench, restraint);
    this.dropout = restraint.dropout;
  }

  /** Brings the tables of numbers up to date with their slopes and bends. */
  private drawCurves(vector: Address): void {
    const { loops, bytes } = this.bench.passes.arena;
    for (const { knots, count, hasGaps, slope, bends, table } of this.curves) {
      loops.drawCurve(
        knots,
        count,
        vector + slope,
        vector + bends,
        vector + table,
      );
      if (!hasGaps) continue;
      const gap = vector + 4 * LANES * count;
      bytes.copyWithin(gap + table, gap + bends, gap + bends + 4 * LANES);
    }
  }

  private foldCurves(): void {
    const { loops, bytes } = this.bench.passes.arena;
    const vector = this.gradients;
    for (const { knots, count, hasGaps, slope, bends, table } of this.curves) {
      loops.foldCurve(
        knots,
        count,
        vector + slope,
        vector + bends,
        vector + table,
      );
      if (!hasGaps) continue;
      const gap = vector + 4 * LANES * count;
      bytes.copyWithin(gap + bends, gap + table, gap + table + 4 * LANES);
      bytes.fill(0, gap + table, gap + table + 4 * LANES);
    }
  }

  /** Sets the gradients to those of the batch's mean loss, and returns the sum of its losses. */
  differentiate(order: Address, count: number): number {
    const { passes, isRegression } = this.bench;
    const key = hash(this.key, 2 * this.steps);
    let loss = 0;
    this.drawCurves(this.weights);
    passes.transpose(this.weights);
    for (let done = 0; done < count; done += PASS_ROWS) {
      const [from, size] = [
        order + 4 * done,
        Math.min(PASS_ROWS, count - done),
      ];
      passes.forward(this.weights, from, size, this.dropout, hash(key, done));
      loss += passes.loss(isRegression, from, size, 1 / count);
      passes.backward(this.gradients, from, size);
    }
    this.foldCurves();
    return loss;
  }

  private step(rate: number): void {
    const steps = ++this.steps;
    // Until they have enough steps to forget any, the moving means are plain means.
    const meanShare = Math.max(MEAN_SHARE, 1 / steps);
    const squareShare = Math.max(SQUARE_SHARE, 1 / steps);
    // The average spans about the last eighth of the steps, however many they are.
    const averaging = 8 / (steps + 7);
    const warmed = rate * Math.min(1, steps / WARMING_STEPS);
    for (const { start, count, pace, decay, penalty } of this.groups) {
      this.bench.passes.arena.loops.stepAdam(
        this.weights + 4 * start,
        this.spacing,
        count,
        warmed * pace,
        penalty,
        Math.max(0, 1 - warmed * decay),
        meanShare,
        squareShare,
        averaging,
      );
    }
  }

  private shuffle({ address, count }: Rows): void {
    const { buffer } = this.bench.passes.arena.bytes;
    const order = new Uint32Array(buffer, address, count);
    const key = hash(this.key, 2 * this.steps + 1);
    for (let at = count - 1; at > 0; at--) {
      const other = drawBelow(at + 1, key, at);
      const row = order[at];
      order[at] = order[other];
      order[other] = row;
    }
  }

  /**
   * Passes once over the rows, in batches of equal size, while the learning rate goes from one
   * fraction of itself to another. It returns the mean loss on the way.
   */
  runEpoch(rows: Rows, from = 1, to = 1): number {
    const { batchSize, learningRate } = this.bench.settings;
    const batches = Math.ceil(rows.count / batchSize);
    const startOf = (batch: number) =>
      Math.floor((batch * rows.count) / batches);
    let loss = 0;
    this.shuffle(rows);
    for (let batch = 0; batch < batches; batch++) {
      const start = startOf(batch);
      loss += this.differentiate(
        rows.address + 4 * start,
        startOf(batch + 1) - start,
      );
      this.step(learningRate * (from + ((to - from) * batch) / batches));
    }
    return rows.weight && loss / rows.weight;
  }

  /** The mean loss of the weights, or of the averaged ones. */
  measure(vector: Address, rows: Rows): number {
    const { passes, isRegression } = this.bench;
    let loss = 0;
    this.drawCurves(vector);
    for (let done = 0; done < rows.count; done += PASS_ROWS) {
      const from = rows.address + 4 * done;
      const size = Math.min(PASS_ROWS, rows.count - done);
      passes.forward(vector, from, size);
      loss += passes.loss(isRegression, from, size, 0);
    }
    return rows.weight && loss / rows.weight;
  }

  copy(vector: Address): Float32Array {
    const { arena, layout } = this.bench.passes;
    this.drawCurves(vector);
    return floatsAt(arena, vector, layout.size).slice();
  }
}
