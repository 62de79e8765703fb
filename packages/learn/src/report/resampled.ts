// A resample says how many times each bucket of rows was drawn. Each kind of formula first adds
// up what it needs by bucket, so that a resample costs the same however many rows there are.
import type { Formula, Terms } from "@gridfold/spec";
import { remembered } from "../numeric/remembered.js";
import { countBelow } from "../numeric/sorted.js";
import { weightedMedian } from "../numeric/statistics.js";
import type { Buckets } from "../problem/influence.js";
import { fromSums, termsOf } from "../problem/measure.js";
import { calledIn, type Outcome } from "../problem/outcome.js";
import { rankingOf } from "../problem/ranking.js";
import { sortDoubles } from "../wasm/sort.js";

const EDGES_PER_CLASS = 64;
const EDGES_OF_MEDIAN = 128;

export interface Statistic {
  of: (draws: Float64Array) => number;
  /** Whether values were cut into levels, which moves the statistic a little. */
  isCoarse?: true;
}

/** The weight, in a resample, of the rows in each of some cells. */
type CellWeights = (cell: number, draws: Float64Array) => number;

function totalOf(byBucket: Float64Array, draws: Float64Array): number {
  let total = 0;
  for (let at = 0; at < draws.length; at++) total += draws[at] * byBucket[at];
  return total;
}

export class Resampler {
  private readonly sumsOf = remembered((terms: Terms) => {
    const all = termsOf(this.outcome, terms);
    return this.byBucket((row) => all[row]);
  });
  private readonly weight: (draws: Float64Array) => number;
  private variance: Statistic["of"] | undefined;
  private levels: { count: number; weightIn: CellWeights } | undefined;
  private classes: CellWeights[] | undefined;

  constructor(
    private readonly outcome: Outcome,
    private readonly buckets: Buckets,
  ) {
    this.weight = this.byBucket(() => 1);
  }

  statisticOf(formula: Formula): Statistic {
    if ("ofClasses" in formula) return this.ofClasses(formula.ofClasses);
    if ("ofRanks" in formula) return this.ofRanks(formula.ofRanks);
    const { terms, total } = formula;
    if (total === "median") return this.ofMedian(terms);
    const sum = this.sumsOf(terms);
    return {
      of: (draws) =>
        fromSums(total, {
          terms: sum(draws) / this.weight(draws),
          weight: 1,
          spread: () => (this.variance ??= this.varianceOfTargets())(draws),
        }),
    };
  }

  private varianceOfTargets(): Statistic["of"] {
    const { actual } = this.outcome;
    const offsets = this.byBucket((row) => actual[row] - actual[0]);
    const squares = this.byBucket(
      (row) => (actual[row] - actual[0]) * (actual[row] - actual[0]),
    );
    return (draws) => {
      const square = squares(draws) / this.weight(draws);
      const variance = square - (offsets(draws) / this.weight(draws)) ** 2;
      return variance > 1e-12 * square ? variance : NaN;
    };
  }

  private ofClasses(
    formula: Extract<Formula, { ofClasses: unknown }>["ofClasses"],
  ): Statistic {
    const { actual, problem } = this.outcome;
    const { length } = problem.classes;
    const called = calledIn(this.outcome);
    const [has, gets, both] = (this.classes ??= [
      this.byCell(length, (row) => actual[row]),
      this.byCell(length, (row) => called[row]),
      this.byCell(length + 1, (row) =>
        called[row] === actual[row] ? called[row] : length,
      ),
    ]);
    return {
      of: (draws) =>
        formula(
          problem.classes.map((_, each) => ({
            actual: has(each, draws),
            called: gets(each, draws),
            right: both(each, draws),
          })),
        ),
    };
  }

  private ofRanks(
    formula: Extract<Formula, { ofRanks: unknown }>["ofRanks"],
  ): Statistic {
    const { count, weightIn } = (this.levels ??= this.cutScores());
    const of = (draws: Float64Array) =>
      formula((visit) => {
        for (let level = count - 1; level >= 0; level--) {
          const positives = weightIn(2 * level + 1, draws);
          const negatives = weightIn(2 * level, draws);
          if (positives + negatives > 0) visit(positives, negatives, level);
        }
      });
    return { of, isCoarse: true };
  }

  /** Cuts the scores at quantiles of each class. A level has two cells, that of the negatives first. */
  private cutScores() {
    const { actual, predicted } = this.outcome;
    const { positives, negatives } = rankingOf(this.outcome);
    const quantiles = [positives, negatives].flatMap(({ scores }) =>
      Array.from(
        { length: scores.length > 0 ? EDGES_PER_CLASS : 0 },
        (_, at) =>
          scores[Math.floor(((at + 0.5) * scores.length) / EDGES_PER_CLASS)],
      ),
    );
    const edges = Float64Array.from(new Set(quantiles)).sort();
    const count = edges.length + 1;
    const cellOf = (row: number) =>
      2 * countBelow(edges, predicted[row]) + actual[row];
    return { count, weightIn: this.byCell(2 * count, cellOf) };
  }

  /** The edges crowd about the middle of the weight, which is where a resample's median falls. */
  private ofMedian(terms: Terms): Statistic {
    const all = termsOf(this.outcome, terms);
    const sorted = sortDoubles(all.slice());
    const { weights } = this.outcome;
    const median = weights && weightedMedian(all, weights);
    const middle =
      median === undefined ? 0.5 : countBelow(sorted, median) / sorted.length;
    const quantiles = Array.from({ length: EDGES_OF_MEDIAN + 1 }, (_, at) => {
      const offset = ((2 * at) / EDGES_OF_MEDIAN - 1) ** 3;
      const share = middle + offset * (offset < 0 ? middle : 1 - middle);
      return sorted[Math.round(share * (sorted.length - 1))];
    });
    const edges = Float64Array.from(new Set(quantiles));
    // With running totals over the levels, a resample needs only the few that a bisection visits.
    const upTo = this.weighCells(edges.length, (row) =>
      countBelow(edges, all[row]),
    );
    upTo.slice(1).forEach((sums, below) => {
      for (let at = 0; at < sums.length; at++) sums[at] += upTo[below][at];
    });
    const of = (draws: Float64Array) => {
      const half = this.weight(draws) / 2;
      let [low, high] = [0, edges.length - 1];
      while (low < high) {
        const level = (low + high) >>> 1;
        if (totalOf(upTo[level], draws) < half) low = level + 1;
        else high = level;
      }
      return edges[low];
    };
    return { of, isCoarse: true };
  }

  private byBucket(valueOf: (row: number) => number) {
    const { weights, actual } = this.outcome;
    const { count, ofRow } = this.buckets;
    const sums = new Float64Array(count);
    for (let row = 0; row < actual.length; row++) {
      sums[ofRow[row]] += (weights ? weights[row] : 1) * valueOf(row);
    }
    return (draws: Float64Array) => totalOf(sums, draws);
  }

  /** For each cell, the weight of its rows in each bucket. */
  private weighCells(
    cellCount: number,
    cellOf: (row: number) => number,
  ): Float64Array[] {
    const { weights, actual } = this.outcome;
    const { count, ofRow } = this.buckets;
    const cells = Array.from(
      { length: cellCount },
      () => new Float64Array(count),
    );
    for (let row = 0; row < actual.length; row++) {
      cells[cellOf(row)][ofRow[row]] += weights ? weights[row] : 1;
    }
    return cells;
  }

  private byCell(
    cellCount: number,
    cellOf: (row: number) => number,
  ): CellWeights {
    const cells = this.weighCells(cellCount, cellOf);
    const occupied = cells.map((sums) =>
      Uint16Array.from([...sums.keys()].filter((bucket) => sums[bucket] > 0)),
    );
    // Several metrics ask for the same cells of one resample.
    const totalsOf = remembered((draws: Float64Array) =>
      cells.map((sums, cell) => {
        const buckets = occupied[cell];
        let total = 0;
        for (let at = 0; at < buckets.length; at++) {
          total += draws[buckets[at]] * sums[buckets[at]];
        }
        return total;
      }),
    );
    return (cell, draws) => totalsOf(draws)[cell];
  }
}
