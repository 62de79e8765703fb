import { METRICS, type MetricName, type Terms } from "@gridfold/spec";
import { countBelow } from "../numeric/sorted.js";
import { joinAll, summarize } from "../numeric/statistics.js";
import { measure, termsOf, totalWeight } from "../problem/measure.js";
import type { Outcome } from "../problem/outcome.js";
import type { FoldScore } from "../study/score.js";
import type { Study } from "../study/study.js";
import { foldBefore, withheldRowsOf } from "../study/withheld-rows.js";
import type { OutOfFold } from "./out-of-fold.js";
import { applyMix, type Mix } from "./weigh.js";
import { blend } from "./weights.js";

/** A few rows can have a wild disagreement, so no more than this part of the loss is put down to it. */
const MOST_GAIN = 0.4;

function meanTerm(outcome: Outcome, terms: Terms): number {
  const total = termsOf(outcome, terms).reduce(
    (sum, term, row) => sum + (outcome.weights?.[row] ?? 1) * term,
    0,
  );
  return total / totalWeight(outcome);
}

/** The withheld rows, and what two folds' ensembles predict for each, neither of which has seen it. */
export function predictTwice(study: Study, outOfFold: OutOfFold, mix: Mix) {
  const { rows, starts, outcomes, fits } = outOfFold;
  const { outputs } = study.problem;
  const folds = starts.slice(1).map((_, fold) => {
    const withheld = withheldRowsOf(study, fold);
    const before = foldBefore(study, fold);
    const scored = Float64Array.from(
      rows.subarray(starts[before], starts[before + 1]),
    );
    const places = Array.from(
      withheld,
      (row) => starts[before] + countBelow(scored, row),
    );
    const earlier = outcomes.map(({ predicted }) =>
      joinAll(
        places.map((at) =>
          predicted.subarray(at * outputs, (at + 1) * outputs),
        ),
      ),
    );
    const own = fits.map((member) => member[fold].withheld);
    const pair = [earlier, own].map((lists) => applyMix(mix, lists, outputs));
    return { withheld, pair };
  });
  return {
    rows: Uint32Array.from(folds.flatMap(({ withheld }) => [...withheld])),
    pair: [0, 1].map((at) => joinAll(folds.map(({ pair }) => pair[at]))),
  };
}

/**
 * What the mean loss of a row falls by when K fold models are averaged. An average of two sheds half of what
 * endlessly many would, and one of K sheds 1 - 1/K of it.
 */
function gainOfAveraging(
  study: Study,
  outOfFold: OutOfFold,
  mix: Mix,
  terms: Terms,
): number {
  const { rows, pair } = predictTwice(study, outOfFold, mix);
  if (rows.length === 0) return 0;
  const [first, second, both] = [...pair, blend(pair, [0.5, 0.5])].map(
    (predicted) => meanTerm(study.outcomeOf(rows, predicted), terms),
  );
  return (first + second - 2 * both) * (1 - 1 / study.foldCount);
}

/** The score to expect on new rows. For a metric that is not a mean over rows, it is just the folds' mean. */
export function expectedScoreOf(
  study: Study,
  outOfFold: OutOfFold,
  { mix, outcome }: { mix: Mix; outcome: Outcome },
  scores: FoldScore[],
  metric: MetricName,
): number {
  const { formula } = METRICS[metric];
  if (!("terms" in formula) || formula.total === "median") {
    return summarize(scores.map(({ metrics }) => metrics[metric] ?? NaN)).mean;
  }
  const pooled = measure(outcome, [metric])[metric] ?? NaN;
  const gain =
    gainOfAveraging(study, outOfFold, mix, formula.terms) /
    meanTerm(outcome, formula.terms);
  const left = gain > 0 ? 1 - Math.min(gain, MOST_GAIN) : 1;
  if (formula.total === "explained") return 1 - left * (1 - pooled);
  return pooled * (formula.total === "root" ? Math.sqrt(left) : left);
}
