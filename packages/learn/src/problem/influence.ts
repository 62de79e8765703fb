// Two candidates are best compared row by row, but their predictions are too many to keep. So a fold's rows are
// put in a few buckets, and a jackknife says how far each bucket moves the score. That is all a comparison needs.
import {
  METRICS,
  type Formula,
  type MetricName,
  type Terms,
} from "@gridfold/spec";
import { medianOf } from "../numeric/median.js";
import { remembered } from "../numeric/remembered.js";
import { allRows } from "../numeric/rows.js";
import { eachChunkOfTerms, fromSums, termsOf } from "./measure.js";
import { calledIn, type Outcome } from "./outcome.js";
import { rankingOf } from "./ranking.js";

/** Some rows, each in one of `count` buckets, none of which is empty. */
export interface Buckets {
  count: number;
  ofRow: Uint16Array;
}

const EDGES_PER_CLASS = 32;

/** Turns sums over each bucket, as buckets × cells, into sums over all the other buckets. */
function ofOthers(sums: Float64Array, { count }: Buckets): Float64Array {
  const cells = sums.length / count;
  for (let cell = 0; cell < cells; cell++) {
    let total = 0;
    for (let at = cell; at < sums.length; at += cells) total += sums[at];
    for (let at = cell; at < sums.length; at += cells) {
      sums[at] = total - sums[at];
    }
  }
  return sums;
}

/** Adds the terms of the rows from `start` on. It is no closure, which would make the loop twice as slow. */
function addByBucket(
  sums: Float64Array,
  ofRow: Uint16Array,
  weights: Float64Array | undefined,
  terms: Float64Array,
  start: number,
): void {
  for (let at = 0; at < terms.length; at++) {
    sums[ofRow[start + at]] += weights
      ? weights[start + at] * terms[at]
      : terms[at];
  }
}

function sumTerms(outcome: Outcome, buckets: Buckets, terms: Terms) {
  const sums = new Float64Array(buckets.count);
  eachChunkOfTerms(outcome, terms, (chunk, start, end) => {
    const some = chunk.subarray(0, end - start);
    addByBucket(sums, buckets.ofRow, outcome.weights, some, start);
  });
  return ofOthers(sums, buckets);
}

/** The weight of the targets, and their squared deviations. */
function sumTargets({ actual, weights }: Outcome, buckets: Buckets) {
  const { count, ofRow } = buckets;
  const sums = new Float64Array(3 * count);
  for (let row = 0; row < actual.length; row++) {
    const weight = weights ? weights[row] : 1;
    const offset = actual[row] - actual[0];
    sums[3 * ofRow[row]] += weight;
    sums[3 * ofRow[row] + 1] += weight * offset;
    sums[3 * ofRow[row] + 2] += weight * offset * offset;
  }
  ofOthers(sums, buckets);
  return Array.from({ length: count }, (_, bucket) => {
    const [weight, offsets, squares] = sums.subarray(3 * bucket);
    const spread = squares - (offsets * offsets) / weight;
    return { weight, spread: () => (spread > 1e-12 * squares ? spread : NaN) };
  });
}

/** For each class: the weight that has it, that is given it, and both. */
function sumClasses(outcome: Outcome, buckets: Buckets) {
  const { actual, weights, problem } = outcome;
  const { count, ofRow } = buckets;
  const called = calledIn(outcome);
  const cells = 3 * problem.classes.length;
  const sums = new Float64Array(count * cells);
  for (let row = 0; row < actual.length; row++) {
    const weight = weights ? weights[row] : 1;
    const start = ofRow[row] * cells;
    sums[start + 3 * actual[row]] += weight;
    sums[start + 3 * called[row] + 1] += weight;
    sums[start + 3 * called[row] + 2] +=
      weight * Number(called[row] === actual[row]);
  }
  ofOthers(sums, buckets);
  return Array.from({ length: count }, (_, bucket) =>
    problem.classes.map((_label, each) => {
      const at = bucket * cells + 3 * each;
      return { actual: sums[at], called: sums[at + 1], right: sums[at + 2] };
    }),
  );
}

/** Quantiles of each class's scores. They crowd at the ends, where a good model makes its few mistakes. */
function cutScores(outcome: Outcome): Float64Array {
  const { positives, negatives } = rankingOf(outcome);
  const edges = new Float64Array(2 * EDGES_PER_CLASS);
  [positives, negatives].forEach(({ scores }, side) => {
    for (let at = 0; at < EDGES_PER_CLASS; at++) {
      const even = (at + 0.5) / EDGES_PER_CLASS;
      const share = even * even * (3 - 2 * even);
      edges[side * EDGES_PER_CLASS + at] =
        scores[Math.floor(share * scores.length)];
    }
  });
  return edges.sort();
}

/** For each level of the score: the weight of the negative rows, and of the positive ones. */
function sumLevels(outcome: Outcome, buckets: Buckets) {
  const { actual, predicted, weights } = outcome;
  const { count, ofRow } = buckets;
  const edges = cutScores(outcome);
  // A score that equals an edge has a level of its own, so that a tree's ties stay ties.
  const levels = 2 * edges.length + 1;
  const sums = new Float64Array(count * levels * 2);
  for (let row = 0; row < actual.length; row++) {
    const score = predicted[row];
    // A bisection without branches, which the processor could not foresee. There are 2ⁿ edges.
    let at = 0;
    for (let half = edges.length >> 1; half > 0; half >>= 1) {
      at += half & -Number(edges[at + half - 1] < score);
    }
    const level =
      2 * at + Number(edges[at] <= score) + Number(edges[at] < score);
    sums[2 * (ofRow[row] * levels + level) + actual[row]] += weights
      ? weights[row]
      : 1;
  }
  return { levels, sums: ofOthers(sums, buckets) };
}

/** Scores one fold's outcomes without each bucket in turn. They must all have the same rows. */
export class Jackknife {
  private targets: ReturnType<typeof sumTargets> | undefined;

  constructor(private readonly buckets: Buckets) {}

  /**
   * For each metric and bucket, how far the bucket moves the score. A metric's numbers add up to 0, and their
   * squares to the variance of its score. Null if there is only one bucket, or no score without one of them.
   */
  influences(outcome: Outcome, names: MetricName[]): (number[] | null)[] {
    const { count } = this.buckets;
    if (count < 2) return names.map(() => null);
    const scorerOf = this.scorers(outcome);
    const scale = Math.sqrt((count - 1) / count);
    return names.map((name) => {
      const scoreWithout = scorerOf(METRICS[name].formula);
      const scores: number[] = [];
      for (let at = 0; at < count; at++) scores.push(scoreWithout(at));
      const mean = scores.reduce((sum, score) => sum + score, 0) / count;
      if (!Number.isFinite(mean)) return null;
      return scores.map((score) => scale * (mean - score));
    });
  }

  /** Metrics of one kind share their sums. */
  private scorers(outcome: Outcome) {
    const { buckets } = this;
    const sumsOf = remembered((terms: Terms) =>
      sumTerms(outcome, buckets, terms),
    );
    let classes: ReturnType<typeof sumClasses> | undefined;
    let ranks: ReturnType<typeof sumLevels> | undefined;
    return (formula: Formula): ((bucket: number) => number) => {
      if ("ofClasses" in formula) {
        const totals = (classes ??= sumClasses(outcome, buckets));
        return (bucket) => formula.ofClasses(totals[bucket]);
      }
      if ("ofRanks" in formula) {
        const { levels, sums } = (ranks ??= sumLevels(outcome, buckets));
        return (bucket) =>
          formula.ofRanks((visit) => {
            for (let level = levels - 1; level >= 0; level--) {
              const at = 2 * (bucket * levels + level);
              if (sums[at] + sums[at + 1] > 0) {
                visit(sums[at + 1], sums[at], level);
              }
            }
          });
      }
      const { terms, total } = formula;
      if (total === "median") {
        const all = termsOf(outcome, terms);
        const rows = allRows(all.length);
        return (bucket) => {
          const others = rows.filter((row) => buckets.ofRow[row] !== bucket);
          return medianOf(all, others, outcome.weights);
        };
      }
      const targets = (this.targets ??= sumTargets(outcome, buckets));
      const sums = sumsOf(terms);
      return (bucket) => {
        const { weight, spread } = targets[bucket];
        return fromSums(total, { terms: sums[bucket], weight, spread });
      };
    };
  }
}
