import {
  METRICS,
  plainScoreFormat,
  problemOf,
  SeenLogs,
  type ExperimentView,
  type Verdict,
} from "@gridfold/spec";
import { paramsText } from "./params.js";
import { messageLines, printable, styled } from "./terminal.js";

function percent(share: number): string {
  return share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`;
}

function factLines(
  experiment: ExperimentView,
  { best, expected, baseline, cheapestTied, importances }: Verdict,
): string[] {
  const { metric } = experiment;
  const format = plainScoreFormat(best.mean);
  const lines: string[] = [];
  if (expected) {
    const { score, interval } = expected;
    const range = interval
      ? ` (95% interval ${format(interval.low)} to ${format(interval.high)})`
      : "";
    lines.push(
      `Expect:    ${METRICS[metric].title} ${format(score)} on new rows${range}`,
    );
  }
  if (typeof baseline?.mean === "number") {
    const test = baseline.test?.[metric];
    const onTest =
      typeof test === "number" ? `, and ${format(test)} on the test rows` : "";
    const guess =
      problemOf(experiment).kind === "regression"
        ? "the mean"
        : "each class's frequency";
    lines.push(
      `Baseline:  predicting ${guess} has a CV ${METRICS[metric].title} of ${format(baseline.mean)}${onTest}`,
    );
  }
  if (cheapestTied) {
    const { model, params, mean, relativeCost } = cheapestTied;
    lines.push(
      `Cheapest:  ${model} ${paramsText(experiment, model, params)} is tied with the best at ${format(mean)}, ` +
        `for about ${percent(relativeCost)} of its cost`,
    );
  }
  for (const { model, params } of importances.filter(
    (each) => each.params.length > 1,
  )) {
    lines.push(
      `Matters:   for ${model}, ${params.map(({ name, share }) => `${name} ${percent(share)}`).join(", ")}`,
    );
  }
  return lines;
}

/** Printed near the end, where a terminal leaves it in view. */
export function verdictLines(
  experiment: ExperimentView,
  seen = new SeenLogs(),
): string[] {
  const { id, verdict } = experiment;
  if (!verdict) return [];
  return [
    styled("bold", "Verdict"),
    ...[verdict.summary, ...factLines(experiment, verdict)].map(printable),
    ...verdict.warnings.flatMap(({ message }) =>
      messageLines(`${styled("yellow", "Warning:")}  `, message, seen),
    ),
    ...(verdict.widenedConfig
      ? [`To try wider grids, reusing what is done: gridfold widen ${id}`]
      : []),
  ];
}
