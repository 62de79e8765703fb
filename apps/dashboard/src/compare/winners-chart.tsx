import { asLoss, type ExperimentView } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { useQueries } from "@tanstack/react-query";
import { datasetById } from "../api/queries.js";
import { Key, Legend } from "../charts/chart.js";
import { INK } from "../charts/colors.js";
import { dots, RowChart, spans } from "../charts/row-chart.js";
import { presentationOf } from "../experiment/presentation.js";
import { unitOf } from "../format/units.js";
import { Card } from "../ui/page.js";
import { letterOf } from "./tables.js";

/** Every winner of experiments that share a target and a metric, on one scale. */
export function WinnersChart({
  experiments,
}: {
  experiments: ExperimentView[];
}) {
  const datasets = useQueries({
    queries: [...new Set(experiments.map(({ dataset }) => dataset))].map(
      datasetById,
    ),
  });
  const units = new Set(
    datasets.map(({ data }) => unitOf(data, experiments[0]?.target ?? "")),
  );
  const [unit] = units.size === 1 ? units : [];
  const presentations = experiments.map((each) => presentationOf(each, unit));
  const presentation = presentations.find(
    ({ experiment }) => experiment.winners.length > 0,
  );
  if (!presentation) return null;
  const rows = presentations
    .flatMap(({ experiment: { winners, metric }, colorOf }, index) =>
      winners.map(({ model, cv, test }) => ({
        name: `${letterOf(index)} · ${model}`,
        color: colorOf(model),
        mean: cv.mean,
        low: Math.min(...cv.folds),
        high: Math.max(...cv.folds),
        test: test?.[metric],
        loss: asLoss(metric, cv.mean),
        figure: presentation.score(cv.mean),
        tip: `${letterOf(index)} · ${model}\nValidation: ${presentation.score(cv.mean)}\nTest: ${presentation.score(test?.[metric])}`,
      })),
    )
    .sort((a, b) => a.loss - b.loss);
  return (
    <Card title="All winners" note={presentation.direction}>
      <RowChart
        label="Winners, best first"
        rows={rows}
        axis={presentation.axis}
        marks={[
          spans(rows),
          dots(rows, "mean"),
          Plot.dot(rows, {
            x: "test",
            y: "name",
            symbol: "square",
            rotate: 45,
            r: 3,
            fill: INK,
          }),
        ]}
      />
      <Legend>
        <Key shape="dot">Validation mean</Key>
        <Key shape="line">Range of the folds</Key>
        <Key shape="diamond">Test</Key>
      </Legend>
    </Card>
  );
}
