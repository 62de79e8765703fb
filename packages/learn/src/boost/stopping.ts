import { holdOut } from "../features/held-out.js";
import type { TrainingSet } from "../features/training.js";
import { joinAll, pick, quantileOf } from "../numeric/statistics.js";
import { totalWeight } from "../problem/measure.js";
import { withArena } from "../wasm/arena.js";
import { Booster } from "./booster.js";
import type { Objective } from "./objective.js";
import { examplesAt, prepareRun } from "./prepare-run.js";
import type { Settings } from "./settings.js";

/** Mean losses after 0, 1, 2, … rounds, of the runs that held rows out. */
export interface Trial {
  fitted: number[];
  heldOut: number[];
  /** How many more rows the final run has than each of those. */
  growth: number;
  /** For a quantile, at each round that was the best so far: that quantile of the held-out residuals. */
  shifts: number[];
}

/** The number of rounds, up to `most`, with the least loss. Of equals, the fewest. */
export function bestRound({ heldOut }: Trial, most: number): number {
  let best = 0;
  for (let round = 1; round < heldOut.length && round <= most; round++) {
    if (heldOut[round] < heldOut[best]) best = round;
  }
  return best;
}

/** How the final fit ends, if it may have `most` rounds. More rows bear more rounds. */
export function endingOf(
  trial: Trial | undefined,
  most: number,
): { rounds: number; shift: number } {
  if (!trial) return { rounds: most, shift: 0 };
  const best = bestRound(trial, most);
  return {
    rounds: Math.min(most, Math.round(best * trial.growth)),
    shift: trial.shifts[best] ?? 0,
  };
}

/**
 * Boosts with some training rows held out, until their loss has long stopped falling. A small table is
 * tried several times side by side, each with other rows held out. Undefined if no row can be spared.
 */
export function tryRounds(
  training: TrainingSet,
  settings: Settings,
  objective: Objective,
  weights: Float64Array | undefined,
  most: number,
  onRound: (round: number) => void,
): Trial | undefined {
  const parts = holdOut(
    training,
    settings.validationFraction,
    settings.heldOutParts,
  );
  if (parts.length === 0) return undefined;
  const runs = parts.map(({ fitted, heldOut }) => ({
    ...prepareRun(
      training,
      settings,
      objective,
      examplesAt(training, weights, fitted),
      weights,
    ),
    heldOut: examplesAt(training, weights, heldOut),
  }));
  const [fittedWeight, heldOutWeight] = (["fitted", "heldOut"] as const).map(
    (rows) =>
      runs.reduce(
        (sum, run) =>
          sum +
          totalWeight({
            actual: run[rows].targets,
            weights: run[rows].weights,
          }),
        0,
      ),
  );
  const fittedRows = parts.reduce((sum, { fitted }) => sum + fitted.length, 0);
  const trial: Trial = {
    fitted: [],
    heldOut: [],
    shifts: [],
    growth: (training.rows.length * parts.length) / fittedRows,
  };

  const heldOutWeights =
    weights && joinAll(parts.map(({ heldOut }) => pick(weights, heldOut)));

  return withArena((arena) => {
    const boosters = runs.map((run) => new Booster(arena, run));
    const sum = (of: (booster: Booster) => number) =>
      boosters.reduce((total, booster) => total + of(booster), 0);
    for (let round = 0, best = 0; ; round++) {
      trial.heldOut.push(
        sum((booster) => booster.loss("heldOut")) / heldOutWeight,
      );
      if (trial.heldOut[round] < trial.heldOut[best]) best = round;
      if (best === round && settings.loss === "quantile") {
        const residuals = joinAll(
          boosters.flatMap((each) => each.heldOutResiduals()),
        );
        trial.shifts[round] = quantileOf(
          residuals,
          settings.alpha,
          heldOutWeights,
        );
      }
      if (round === most || round - best >= settings.patience(best)) break;
      trial.fitted.push(
        sum((booster) => booster.addRound().lossBefore) / fittedWeight,
      );
      onRound(round);
    }
    trial.fitted.push(sum((booster) => booster.loss("fitted")) / fittedWeight);
    return trial;
  });
}
