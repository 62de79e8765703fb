import type { LearningCurve } from "@gridfold/spec";
import type { Run } from "./booster.js";
import { bestRound, type Trial } from "./stopping.js";

const MOST_POINTS = 150;

/** A loss's name, and how a mean of the loops' terms becomes that loss in the target's own unit. */
function describeLoss({
  settings,
  objective,
}: Run): [string, (mean: number) => number] {
  const { scale } = objective;
  switch (settings.loss) {
    case "squared":
      return ["RMSE", (mean) => scale * Math.sqrt(mean)];
    case "absolute":
      return ["MAE", (mean) => 2 * scale * mean];
    case "quantile":
      return ["pinball loss", (mean) => scale * mean];
    case "huber":
      return [
        "root of twice the Huber loss",
        (mean) => scale * Math.sqrt(2 * mean),
      ];
    case "poisson":
    case "tweedie": {
      const unit = Math.exp((2 - objective.shape) * Math.log(scale));
      return ["deviance", (mean) => 2 * unit * mean];
    }
    case "logistic":
    case "softmax":
      return ["log loss", (mean) => mean];
  }
}

/** Early rounds, where the loss falls fastest, are all kept, and later ones ever more thinly. */
function chooseSteps(last: number, best = last): number[] {
  const spread = Array.from({ length: MOST_POINTS }, (_, at) =>
    Math.round((last * at * at) / (MOST_POINTS * MOST_POINTS)),
  );
  return [...new Set([...spread, best, last])].sort((a, b) => a - b);
}

export function drawCurve(
  run: Run,
  losses: Trial | Pick<Trial, "fitted">,
): LearningCurve {
  const [loss, inOwnUnit] = describeLoss(run);
  const best = "heldOut" in losses ? bestRound(losses, Infinity) : undefined;
  const steps = chooseSteps(losses.fitted.length - 1, best);
  // JSON holds only finite numbers.
  const pointsOf = (means: number[]) =>
    steps.map((step) =>
      Math.min(inOwnUnit(means[step]) || 0, Number.MAX_VALUE),
    );
  const curve = {
    loss,
    step: "round" as const,
    steps,
    train: pointsOf(losses.fitted),
  };
  return "heldOut" in losses
    ? { ...curve, heldOut: pointsOf(losses.heldOut), best }
    : curve;
}
