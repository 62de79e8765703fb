import {
  asLoss,
  counted,
  higherIsBetter,
  METRICS,
  problemOf,
  scoreFormat,
  traitsOf,
  type DatasetView,
  type Diagnostics,
  type ExperimentView,
  type Interval,
  type Params,
  type ProblemKind,
  type Winner,
} from "@gridfold/spec";
import { useMemo } from "react";
import { modelColors, NEUTRAL, typeColor } from "../charts/colors.js";
import { unitOf, withUnit } from "../format/units.js";
import { capitalized } from "../format/text.js";

const BASELINE_NAMES: Record<ProblemKind, string> = {
  regression: "predicting the mean",
  binary: "predicting the base rate",
  multiclass: "predicting each class’s base rate",
};

const ROW_NAMES: Record<Diagnostics["on"], string> = {
  test: "test row",
  train: "training row",
  validation: "validation row",
};

export function rowsText({ rows, on }: Diagnostics): string {
  return counted(rows, ROW_NAMES[on]);
}

/** `models: auto` counts as one even on the rare table that only a single model suits. */
export function makesEnsemble({ auto, config }: ExperimentView): boolean {
  return (
    auto !== undefined ||
    config.models.some(({ type }) => traitsOf(type).combinesWinners)
  );
}

/** The config that runs it again. That may have given the dataset's name, which a later upload can have taken. */
export function sentConfig({ auto, config, dataset }: ExperimentView): object {
  return { ...(auto?.request ?? config), dataset };
}

export function bestFirst({
  winners,
  metric,
  bestModelId,
}: ExperimentView): Winner[] {
  const isOther = ({ modelId }: Winner) => Number(modelId !== bestModelId);
  return winners.toSorted(
    (a, b) =>
      isOther(a) - isOther(b) ||
      asLoss(metric, a.cv.mean) - asLoss(metric, b.cv.mean),
  );
}

/** `auto` has more members than there are colours, and names them by their types. */
function colorsOf({ auto, config: { models } }: ExperimentView) {
  if (!auto) return modelColors(models);
  const colors = new Map(
    models.map(({ name, type }) => [name, typeColor(type)]),
  );
  return (name: string) => colors.get(name) ?? NEUTRAL;
}

export type Presentation = ReturnType<typeof presentationOf>;

/** An experiment, with the colours, words and formats that every view of it shares. */
export function presentationOf(
  experiment: ExperimentView,
  targetUnit?: string,
) {
  const { metric, target, config, best } = experiment;
  const inTargetUnits = METRICS[metric].isInTargetUnits;
  const unit = inTargetUnits ? targetUnit : undefined;
  const title = METRICS[metric].title;
  const score = scoreFormat(best?.mean ?? 1);
  const signed = (gap: number) => `${gap > 0 ? "+" : ""}${score(gap)}`;
  const problem = problemOf(experiment);
  return {
    experiment,
    problem,
    colorOf: colorsOf(experiment),
    title,
    unit,
    targetUnit,
    axis: withUnit(
      capitalized(title),
      unit ?? (inTargetUnits ? `units of ${target}` : undefined),
    ),
    direction: `${higherIsBetter(metric) ? "Higher" : "Lower"} is better.`,
    baselineName: BASELINE_NAMES[problem.kind],
    score,
    signed,
    range: ({ low, high }: Interval, format: (end: number) => string = score) =>
      `${format(low)} to ${format(high)}`,
    /** The parameters that set a candidate apart from the others of its entry. */
    searched(model: string, params: Params): Params {
      const names = Object.keys(
        config.models.find(({ name }) => name === model)?.grid ?? {},
      );
      return names.length === 0
        ? params
        : Object.fromEntries(
            Object.entries(params).filter(([name]) => names.includes(name)),
          );
    },
  };
}

/** A new presentation redraws every chart, so the dataset's arrival makes one only if it brings a unit. */
export function usePresentation(
  experiment: ExperimentView,
  dataset?: DatasetView,
): Presentation {
  const unit = unitOf(dataset, experiment.target);
  return useMemo(() => presentationOf(experiment, unit), [experiment, unit]);
}
