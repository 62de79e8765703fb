import {
  asLoss,
  METRICS,
  metricsFor,
  plainScoreFormat,
  problemOf,
  type ExperimentView,
  type Winner,
} from "@gridfold/spec";
import { paramsText } from "./params.js";
import {
  bandedLines,
  scoreColumn,
  tableLines,
  textColumn,
  type TableColumn,
} from "./table.js";
import { styled } from "./terminal.js";

function intervalColumn(winners: Winner[], typical: number): TableColumn[] {
  if (!winners.some(({ testInterval }) => testInterval)) return [];
  const format = plainScoreFormat(typical);
  const cells = winners.map(({ testInterval: range }) =>
    range ? `${format(range.low)} to ${format(range.high)}` : "-",
  );
  return [textColumn("95% interval", cells)];
}

export function winnerLines(experiment: ExperimentView): string[] {
  const { metric } = experiment;

  const winners = experiment.winners.toSorted((a, b) =>
    asLoss(metric, a.cv.mean - b.cv.mean),
  );
  if (!winners[0]) return [];
  const typical = winners[0].cv.mean;
  const title = METRICS[metric].title;
  const lines = tableLines([
    textColumn(
      "Model",
      winners.map((winner) => winner.model),
    ),
    scoreColumn(
      `CV ${title}`,
      winners.map((winner) => winner.cv.mean),
      typical,
    ),
    scoreColumn(
      `Train ${title}`,
      winners.map((winner) => winner.train[metric]),
      typical,
    ),
    scoreColumn(
      `Test ${title}`,
      winners.map((winner) => winner.test?.[metric]),
      typical,
    ),
    ...intervalColumn(winners, typical),
    textColumn(
      "Model id",
      winners.map((winner) => winner.modelId),
    ),
    textColumn(
      "Parameters",
      winners.map(({ model, params }) => paramsText(experiment, model, params)),
    ),
  ]);
  const heading = experiment.config.models.some(
    ({ params }) => params.foldModels,
  )
    ? "The ensemble, made of its members' models from the folds"
    : "Best of each model, refitted on all training rows";
  return [styled("bold", heading), ...lines];
}

export function pooledLines({
  metric,
  classes,
  folds,
  winners,
}: ExperimentView): string[] {
  const sorted = winners.toSorted((a, b) =>
    asLoss(metric, a.cv.mean - b.cv.mean),
  );
  if (folds.length < 2 || sorted.length === 0) return [];
  const names = metricsFor(problemOf({ classes }).kind).filter((name) =>
    sorted.some(({ pooled }) => pooled?.[name] !== undefined),
  );
  if (names.length === 0) return [];
  const columns = names.map((name) => {
    const scores = sorted.map(({ pooled }) => pooled?.[name]);
    return scoreColumn(`Pooled ${METRICS[name].title}`, scores, scores[0] ?? 1);
  });
  return [
    styled("bold", "The same, scored on the rows of all folds together"),
    ...bandedLines(
      [
        textColumn(
          "Model",
          sorted.map(({ model }) => model),
        ),
        ...columns,
      ],
      1,
    ),
  ];
}
