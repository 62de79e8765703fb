import { minimumAlong, solveElasticNet } from "./elastic-net.js";
import { choleskySolver, dot } from "./least-squares.js";
import { penaltyAt, type Penalty } from "./log-odds-columns.js";
import type { SoftmaxLoss } from "./softmax-loss.js";

const MOST_ROUNDS = 30;
const MOST_PRODUCTS = 300;
const ROUNDS_PER_CLASS = 2;

/** A step is good enough once a round adds only this fraction to what it has gained. */
const LEAST_GAIN = 0.02;

/** Of the diagonal. It lets a block of collinear columns be solved. */
const BLOCK_DAMPING = 1e-10;

/** The c that minimises Σ l1·|v − c| + ½ l2·(v − c)²: the mean for a ridge, and a median for a lasso. */
function bestShift(values: Float64Array, l1: number, l2: number): number {
  const { length } = values;
  const mean = values.reduce((sum, value) => sum + value, 0) / length;
  if (l1 === 0) return mean;
  const sorted = values.toSorted();
  if (l2 === 0) {
    const [low, high] = [sorted[(length - 1) >> 1], sorted[length >> 1]];
    return Math.abs(low) <= Math.abs(high) ? low : high;
  }
  for (let below = 0; below < length; below++) {
    const level = mean + (l1 * (length - 2 * below)) / (l2 * length);
    if (level < sorted[below]) {
      return Math.max(level, sorted[Math.max(0, below - 1)]);
    }
  }
  return sorted[length - 1];
}

function addTimes(sum: Float64Array, factor: number, values: Float64Array) {
  for (let at = 0; at < sum.length; at++) sum[at] += factor * values[at];
}

/**
 * One Newton step: it minimises the penalty plus the loss's damped quadratic expansion. Sweeps over the classes
 * find which weights are 0, and conjugate gradients then move the others together.
 */
export class SoftmaxStep {
  private readonly weights: Float64Array;
  /** Of the expansion at `weights`, without the penalty. */
  private readonly gradient: Float64Array;
  private readonly l1: Float64Array;
  private readonly l2: Float64Array;
  private readonly free: number[];
  /** By class, with the damping and the L2 penalty. */
  private readonly blocks: Float64Array[][];
  private gained = 0;
  private products = 0;

  constructor(
    private readonly loss: SoftmaxLoss,
    private readonly penalty: Penalty,
    from: Float64Array,
    gradient: Float64Array,
    private readonly damping: number,
  ) {
    this.weights = from.slice();
    this.gradient = gradient.slice();
    this.l1 = from.map((_, at) => penalty.l1[at % loss.width]);
    this.l2 = from.map((_, at) => penalty.l2[at % loss.width]);
    this.free = penalty.fitIntercept ? [0, ...penalty.free] : penalty.free;
    this.blocks = Array.from({ length: loss.classCount }, (_, label) => {
      const block = loss.block(label);
      block.forEach(
        (line, j) =>
          (line[j] += line[j] * BLOCK_DAMPING + damping + penalty.l2[j]),
      );
      return block;
    });
  }

  /** The weights to head for. */
  aim(): Float64Array {
    const hasKinks = this.l1.some((l1) => l1 > 0);
    for (
      let round = 0;
      round < MOST_ROUNDS && this.products < MOST_PRODUCTS;
      round++
    ) {
      const before = this.gained;
      if (hasKinks) this.sweepClasses();
      this.shiftColumns();
      this.moveTogether();
      if (!hasKinks || this.gained - before <= LEAST_GAIN * this.gained) {
        break;
      }
    }
    this.shiftColumns();
    return this.weights;
  }

  /** Takes the mean over the classes out of these columns, in place. */
  private centre(vector: Float64Array, columns: number[]): Float64Array {
    const { width, classCount } = this.loss;
    for (const j of columns) {
      let sum = 0;
      for (let at = j; at < vector.length; at += width) sum += vector[at];
      for (let at = j; at < vector.length; at += width) {
        vector[at] -= sum / classCount;
      }
    }
    return vector;
  }

  private curve(way: Float64Array): Float64Array {
    this.products++;
    const product = this.loss.curve(way);
    addTimes(product, this.damping, this.centre(way.slice(), this.free));
    return product;
  }

  /** Adding the same to a column in every class changes no probability, so the penalty alone decides how much. */
  private shiftColumns(): void {
    const { weights, l1, l2 } = this;
    const { width, classCount } = this.loss;
    const values = new Float64Array(classCount);
    for (const j of this.free) {
      for (let label = 0; label < classCount; label++) {
        values[label] = weights[label * width + j];
      }
      const shift = bestShift(values, l1[j], l2[j]);
      for (let at = j; at < weights.length; at += width) weights[at] -= shift;
    }
  }

  /** The elastic net of one class, while the others stand still. */
  private solveClass(
    label: number,
    own: Float64Array,
    gradient: Float64Array,
  ): Float64Array {
    const { l1, l2 } = this;
    const block = this.blocks[label];
    const moving = this.free.filter(
      (j) => own[j] !== 0 || Math.abs(gradient[j]) > l1[j],
    );
    const norms = moving.map((j) => Math.sqrt(block[j][j]));
    const matrix = moving.map((i, row) => {
      const line = new Float64Array(moving.length);
      for (let at = 0; at < line.length; at++) {
        line[at] = block[i][moving[at]] / norms[row] / norms[at];
      }
      return line;
    });
    const { solution } = solveElasticNet(
      {
        matrix,
        wanted: Float64Array.from(
          moving,
          (j, at) =>
            (dot(block[j], own) - gradient[j] - l2[j] * own[j]) / norms[at],
        ),
        l1: Float64Array.from(moving, (j, at) => l1[j] / norms[at]),
      },
      ROUNDS_PER_CLASS,
      Float64Array.from(moving, (j, at) => own[j] * norms[at]),
    );
    const solved = new Float64Array(own.length);
    moving.forEach((j, at) => (solved[j] = solution[at] / norms[at]));
    return solved;
  }

  private sweepClasses(): void {
    const { loss, penalty, weights } = this;
    const changes = new Float64Array(weights.length);
    loss.startSweep();
    for (let label = 0; label < loss.classCount; label++) {
      const own = loss.of(weights, label);
      const gradient = loss.of(this.gradient, label).slice();
      loss.addSweptGradient(label, gradient);
      const solved = this.solveClass(label, own, gradient);
      const change = solved.map((weight, j) => weight - own[j]);
      const fall =
        penaltyAt(penalty, own) -
        penaltyAt(penalty, solved) -
        dot(gradient, change);
      const curvature =
        loss.sweep(label, change) + this.damping * dot(change, change);
      // An estimated block can overshoot.
      const length =
        curvature > 1.5 * fall ? Math.max(0, fall) / (curvature || 1) : 1;
      if (length < 1) {
        loss.sweep(
          label,
          change.map((value) => (length - 1) * value),
        );
      }
      addTimes(own, length, change);
      addTimes(loss.of(changes, label), length, change);
      this.gained += length * (fall - (length * curvature) / 2);
    }
    addTimes(this.gradient, 1, this.curve(changes));
  }

  /** Solves each class's block, among the weights that no L1 penalty holds at 0. */
  private preconditioner(): (descent: Float64Array) => Float64Array {
    const { loss, weights, l1, free } = this;
    const moves = (label: number, j: number) =>
      l1[j] === 0 || weights[label * loss.width + j] !== 0;
    const solvers = this.blocks.map((block, label) =>
      choleskySolver(
        block,
        free.filter((j) => moves(label, j)),
      ),
    );
    // The blocks cannot see that a shift of all classes is flat. It is left to `shiftColumns`.
    const shiftable = free.filter((j) =>
      solvers.every((_, label) => moves(label, j)),
    );
    return (descent) => {
      const centred = this.centre(descent.slice(), shiftable);
      const solved = new Float64Array(descent.length);
      solvers.forEach((solve, label) =>
        solve(loss.of(centred, label), loss.of(solved, label)),
      );
      return this.centre(solved, shiftable);
    };
  }

  /** What the weights that change sign on this way cost, beyond the quadratic that holds while none does. */
  private costOfCrossing(way: Float64Array): number {
    const { weights, l1 } = this;
    let cost = 0;
    for (let at = 0; at < way.length; at++) {
      const reached = weights[at] + way[at];
      if (reached * weights[at] < 0) cost += 2 * l1[at] * Math.abs(reached);
    }
    return cost;
  }

  /** Conjugate gradients, for as long as the signs mostly hold. */
  private moveTogether(): void {
    const { weights, gradient, l1, l2 } = this;
    const precondition = this.preconditioner();
    const descent = weights.map(
      (weight, at) => -gradient[at] - l2[at] * weight,
    );
    const residual = descent.map(
      (value, at) => value - Math.sign(weights[at]) * l1[at],
    );
    const way = new Float64Array(weights.length);
    const curvedWay = new Float64Array(weights.length);
    let direction = precondition(residual);
    let size = dot(residual, direction);
    let gained = 0;
    for (let count = 1; size > 0 && this.products < MOST_PRODUCTS; count++) {
      const curved = this.curve(direction);
      const penalised = direction.map(
        (value, at) => curved[at] + l2[at] * value,
      );
      const length = size / dot(direction, penalised);
      if (!(length > 0 && length < Infinity)) break;
      addTimes(way, length, direction);
      addTimes(curvedWay, length, curved);
      addTimes(residual, -length, penalised);
      const gain = (length * size) / 2;
      gained += gain;
      // As many steps again would add little.
      if (count * gain <= LEAST_GAIN * (gained + this.gained / 10)) break;
      if (this.costOfCrossing(way) > gained) break;
      const next = precondition(residual);
      const nextSize = dot(residual, next);
      addTimes(next, nextSize / size, direction);
      [direction, size] = [next, nextSize];
    }
    const curvature = way.reduce(
      (sum, value, at) => sum + value * (curvedWay[at] + l2[at] * value),
      0,
    );
    const { step, reached } = minimumAlong(weights, way, {
      descent,
      curvature,
      l1,
    });
    this.gained +=
      penaltyAt(this.penalty, weights) -
      penaltyAt(this.penalty, reached) -
      step * (dot(gradient, way) + (step * dot(way, curvedWay)) / 2);
    weights.set(reached);
    addTimes(gradient, step, curvedWay);
  }
}
