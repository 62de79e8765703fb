// Out-of-fold errors are those of one fold's models, and the average of all the folds' errs less.
import { countBelow } from "../numeric/sorted.js";
import { joinAll } from "../numeric/statistics.js";
import type { Outcome } from "../problem/outcome.js";
import type { Study } from "../study/study.js";
import { foldBefore, withheldRowsOf } from "../study/withheld-rows.js";
import type { OutOfFold } from "./out-of-fold.js";
import { applyMix, type Mix } from "./weigh.js";
import { blend } from "./weights.js";

/** The largest part of the loss that averaging is believed to shed. A few rows can disagree wildly, so then it is less. */
const MOST_GAIN = 0.6;
const ENOUGH_ROWS = 200;

/** The withheld rows, and what two folds' ensembles predict for each, neither of which has seen it. */
function predictTwice(study: Study, outOfFold: OutOfFold, mix: Mix) {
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
 * The part of a loss that is left once the fold models are averaged. `gainOfTwo` tells what part an average of
 * two sheds. That is half of what endlessly many would, and an average of K sheds 1 - 1/K of it.
 */
export function leftByAveraging(
  study: Study,
  outOfFold: OutOfFold,
  mix: Mix,
  gainOfTwo: (first: Outcome, second: Outcome, both: Outcome) => number,
): number {
  const { rows, pair } = predictTwice(study, outOfFold, mix);
  if (rows.length === 0) return 1;
  const [first, second, both] = [...pair, blend(pair, [0.5, 0.5])].map(
    (predicted) => study.outcomeOf(rows, predicted),
  );
  const gain = 2 * gainOfTwo(first, second, both) * (1 - 1 / study.foldCount);
  const most = MOST_GAIN * Math.sqrt(Math.min(1, rows.length / ENOUGH_ROWS));
  return gain > 0 ? 1 - Math.min(gain, most) : 1;
}
