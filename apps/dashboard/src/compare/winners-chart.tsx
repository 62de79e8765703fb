import { asLoss, type ExperimentView } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { Chart, Key, Legend, nameAxis } from "../charts/chart.js";
import { INK, SURFACE } from "../charts/colors.js";
import { studyOf } from "../experiment/study.js";
import { Card } from "../ui/page.js";
import { letterOf } from "./tables.js";

/** Every winner of experiments that share a target and a metric, on one scale. */
export function WinnersChart({
  experiments,
}: {
  experiments: ExperimentView[];
}) {
  const studies = experiments.map((each) => studyOf(each));
  const study = studies.find(({ experiment }) => experiment.winners.length > 0);
  if (!study) return null;
  const rows = studies
    .flatMap(({ experiment: { winners, metric }, colorOf }, index) =>
      winners.map(({ model, cv, test }) => ({
        name: `${letterOf(index)} · ${model}`,
        color: colorOf(model),
        mean: cv.mean,
        low: Math.min(...cv.folds),
        high: Math.max(...cv.folds),
        test: test?.[metric],
        loss: asLoss(metric, cv.mean),
        figure: study.score(cv.mean),
        tip: `${model}\nValidation: ${study.score(cv.mean)}\nTest: ${study.score(test?.[metric])}`,
      })),
    )
    .sort((a, b) => a.loss - b.loss);
  const names = rows.map(({ name }) => name);
  return (
    <Card title="All winners" note={study.direction}>
      <Chart
        label={`Winners, best first: ${rows.map(({ name, figure }) => `${name} ${figure}`).join(", ")}`}
        options={(width) => {
          const { margin, format } = nameAxis(names, width);
          return {
            height: 54 + 26 * rows.length,
            marginLeft: margin,
            marginRight: 64,
            x: { label: study.axis, grid: true, ticks: width / 120, inset: 10 },
            y: { type: "band", domain: names, label: null, tickFormat: format },
            marks: [
              Plot.ruleY(rows, {
                y: "name",
                x1: "low",
                x2: "high",
                stroke: "color",
                strokeWidth: 2.5,
                strokeLinecap: "round",
              }),
              Plot.dot(rows, {
                x: "mean",
                y: "name",
                r: 5,
                fill: "color",
                stroke: SURFACE,
                title: "tip",
                tip: true,
              }),
              Plot.dot(rows, {
                x: "test",
                y: "name",
                symbol: "square",
                rotate: 45,
                r: 3,
                fill: INK,
              }),
              Plot.text(rows, {
                y: "name",
                text: "figure",
                frameAnchor: "right",
                dx: 62,
                fill: INK,
              }),
            ],
          };
        }}
      />
      <Legend>
        <Key shape="dot">Validation mean</Key>
        <Key shape="line">Range of the folds</Key>
        <Key shape="diamond">Test</Key>
      </Legend>
    </Card>
  );
}
