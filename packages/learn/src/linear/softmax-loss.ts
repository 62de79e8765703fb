import type { TrainingSet } from "../features/training.js";
import { DESIGN_ROWS, readChunk, type DesignChunk } from "./design-chunk.js";
import { totalWeight, type Columns } from "./log-odds-columns.js";

/**
 * A class's block of the Hessian is estimated from this many rows for each column, or from more if that costs no more
 * than this many features would on all rows. An L1 penalty needs better blocks, since they choose which weights are 0.
 */
const BLOCK_EFFORT = { smooth: 8, withL1: 24 };

interface Part {
  design: DesignChunk;
  labels: Float64Array;
  /** Of the weight of all training rows. */
  fractions: Float64Array;
  /** By class, then row. */
  probabilities: Float64Array[];
  /** For each row, the change in its scores so far, averaged by its probabilities. */
  meanChanges: Float64Array;
}

/**
 * The mean log loss of a softmax, and its derivatives at the weights last given to `moveTo`.
 * Weights are classes × columns. The Hessian has the square of that many cells, so it is never stored.
 */
export class SoftmaxLoss {
  readonly width: number;
  private readonly parts: Part[] = [];
  private readonly scores: Float64Array[];
  private readonly amounts = new Float64Array(DESIGN_ROWS);
  private readonly room: DesignChunk;
  /** How many rows a block is estimated from, at most. */
  private readonly sampleRows: number;

  /** `labels` number the classes that occur from 0 to `classCount` − 1. */
  constructor(
    training: TrainingSet,
    columns: Columns,
    labels: Float64Array,
    readonly classCount: number,
  ) {
    const { inputs, fitWeights } = training;
    const total = totalWeight(training);
    const byClass = (rows: number) =>
      Array.from({ length: classCount }, () => new Float64Array(rows));
    for (let start = 0; start < inputs.rowCount; start += DESIGN_ROWS) {
      const design = readChunk(inputs, columns, start);
      const own = labels.subarray(start, start + design.rowCount);
      this.parts.push({
        design,
        labels: own,
        fractions: own.map(
          (_, row) => (fitWeights?.[start + row] ?? 1) / total,
        ),
        probabilities: byClass(own.length),
        meanChanges: new Float64Array(own.length),
      });
    }
    this.width = columns.anchors.length;
    this.scores = byClass(DESIGN_ROWS);
    this.room = readChunk(inputs, columns, 0);
    const effort = columns.penalty.l1.some((l1) => l1 > 0)
      ? BLOCK_EFFORT.withL1
      : BLOCK_EFFORT.smooth;
    const wanted = Math.max(
      effort * this.width,
      (inputs.rowCount * effort) / inputs.encodings.length,
    );
    this.sampleRows = wanted < inputs.rowCount ? wanted : Infinity;
  }

  /** One class's part of a vector of classes × columns. */
  of(vector: Float64Array, label: number): Float64Array {
    return vector.subarray(label * this.width, (label + 1) * this.width);
  }

  /** Returns the loss. */
  moveTo(weights: Float64Array): number {
    let loss = 0;
    for (const { design, labels, fractions, probabilities } of this.parts) {
      probabilities.forEach((out, label) =>
        design.multiply(this.of(weights, label), out),
      );
      let partLoss = 0;
      for (let row = 0; row < design.rowCount; row++) {
        let most = -Infinity;
        for (const each of probabilities) most = Math.max(most, each[row]);
        const behind = most - probabilities[labels[row]][row];
        let sum = 0;
        for (const each of probabilities) {
          sum += each[row] = Math.exp(each[row] - most);
        }
        for (const each of probabilities) each[row] /= sum;
        partLoss += fractions[row] * (behind + Math.log(sum));
      }
      loss += partLoss;
    }
    return loss;
  }

  gradient(): Float64Array {
    const { amounts } = this;
    const gradient = new Float64Array(this.classCount * this.width);
    for (const { design, labels, fractions, probabilities } of this.parts) {
      probabilities.forEach((own, label) => {
        for (let row = 0; row < own.length; row++) {
          amounts[row] =
            fractions[row] * (own[row] - Number(labels[row] === label));
        }
        design.addTransposed(amounts, this.of(gradient, label));
      });
    }
    return gradient;
  }

  /** Hessian × `way`, in one pass over the rows. */
  curve(way: Float64Array): Float64Array {
    const { scores, amounts: means } = this;
    const product = new Float64Array(way.length);
    for (const { design, fractions, probabilities } of this.parts) {
      means.fill(0);
      probabilities.forEach((own, label) => {
        const changes = scores[label];
        design.multiply(this.of(way, label), changes);
        for (let row = 0; row < own.length; row++) {
          means[row] += own[row] * changes[row];
        }
      });
      probabilities.forEach((own, label) => {
        const changes = scores[label];
        for (let row = 0; row < own.length; row++) {
          changes[row] =
            fractions[row] * own[row] * (changes[row] - means[row]);
        }
        design.addTransposed(changes, this.of(product, label));
      });
    }
    return product;
  }

  /** Starts a sweep, in which each class is changed at most once. */
  startSweep(): void {
    for (const { meanChanges } of this.parts) meanChanges.fill(0);
  }

  /** Adds to a class's `gradient` what the sweep's changes to other classes have done to it. */
  addSweptGradient(label: number, gradient: Float64Array): void {
    const { amounts } = this;
    for (const { design, fractions, probabilities, meanChanges } of this
      .parts) {
      const own = probabilities[label];
      for (let row = 0; row < own.length; row++) {
        amounts[row] = -fractions[row] * own[row] * meanChanges[row];
      }
      design.addTransposed(amounts, gradient);
    }
  }

  /** Records a change to one class. Returns the exact curvature along it. */
  sweep(label: number, change: Float64Array): number {
    const { amounts } = this;
    let curvature = 0;
    for (const { design, fractions, probabilities, meanChanges } of this
      .parts) {
      const own = probabilities[label];
      design.multiply(change, amounts);
      for (let row = 0; row < own.length; row++) {
        const moved = own[row] * amounts[row];
        meanChanges[row] += moved;
        curvature += fractions[row] * moved * (1 - own[row]) * amounts[row];
      }
    }
    return curvature;
  }

  private curvaturesOf(
    { fractions, probabilities }: Part,
    label: number,
  ): Float64Array {
    const own = probabilities[label];
    const curvatures = this.scores[label];
    for (let row = 0; row < own.length; row++) {
      curvatures[row] = fractions[row] * own[row] * (1 - own[row]);
    }
    return curvatures;
  }

  /**
   * The Hessian among one class's own weights. With many features it is estimated from rows taken at even steps
   * of their running curvature. It only steers the search, so the minimum is the same.
   */
  block(label: number): Float64Array[] {
    const { width, amounts } = this;
    const diagonal = new Float64Array(width);
    for (const part of this.parts) {
      part.design.addSquares(this.curvaturesOf(part, label), diagonal);
    }
    const spacing = diagonal[0] / this.sampleRows;
    const block = Array.from(diagonal, () => new Float64Array(width));
    const rows = new Uint32Array(DESIGN_ROWS);
    let owed = spacing / 2;
    for (const part of this.parts) {
      const curvatures = this.curvaturesOf(part, label);
      let count = 0;
      for (let row = 0; row < part.design.rowCount; row++) {
        if (curvatures[row] < spacing) {
          owed += curvatures[row];
          if (owed < spacing) continue;
          owed -= spacing;
        }
        rows[count] = row;
        amounts[count++] = Math.max(curvatures[row], spacing);
      }
      part.design
        .pick(rows.subarray(0, count), this.room)
        .addProducts(amounts, block, curvatures);
    }
    block.forEach((line, i) => {
      for (let j = 0; j < i; j++) block[j][i] = line[j] += block[j][i];
      // A sample can miss the few rows in which a column is large.
      if (line[i] < diagonal[i] / 2) line[i] = diagonal[i];
    });
    return block;
  }
}
