import { counted, formatNumber, type Diagnostics } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { Chart } from "../../charts/chart.js";
import { MUTED } from "../../charts/colors.js";
import { formatCompact, formatCount } from "../../format/quantities.js";
import { withUnit } from "../../format/units.js";
import { Card } from "../../ui/page.js";
import { rowsText, type Presentation } from "../presentation.js";

interface Props {
  presentation: Presentation;
  color: string;
  diagnostics: Diagnostics;
}

const HEIGHT = 340;

export function PredictedAndActual({
  presentation,
  color,
  diagnostics,
}: Props) {
  const { actual, predicted } = diagnostics.sample;
  const both = [...actual, ...predicted];
  const domain = [Math.min(...both), Math.max(...both)];
  const target = withUnit(
    presentation.experiment.target,
    presentation.targetUnit,
  );
  const sample =
    actual.length < diagnostics.rows
      ? `A sample of ${formatCount(actual.length)} of the`
      : "All";
  const position = { x: actual, y: predicted };
  return (
    <Card
      title="Predicted against actual"
      note={`${sample} ${rowsText(diagnostics)}. A perfect model lies on the line.`}
    >
      <Chart
        label={`Predicted against actual ${target}`}
        options={(width) => ({
          height: HEIGHT,
          marginLeft: 34 + 6.5 * formatNumber(domain[1] ?? 0, 3).length,
          x: {
            label: `Actual ${target}`,
            domain,
            grid: true,
            ticks: width / 90,
            inset: 6,
          },
          y: {
            label: `Predicted ${target}`,
            domain,
            grid: true,
            ticks: 6,
            inset: 6,
          },
          marks: [
            Plot.dot(actual, {
              ...position,
              r: 2.2,
              fill: color,
              fillOpacity: actual.length > 400 ? 0.4 : 0.7,
            }),
            Plot.line(domain, {
              x: domain,
              y: domain,
              stroke: MUTED,
              strokeWidth: 1,
              strokeDasharray: "4 3",
            }),
            Plot.tip(
              actual,
              Plot.pointer({
                ...position,
                title: (value: number, row: number) =>
                  `Actual: ${formatNumber(value)}\nPredicted: ${formatNumber(predicted[row] ?? NaN)}`,
              }),
            ),
          ],
        })}
      />
    </Card>
  );
}

export function Residuals({ presentation, color, diagnostics }: Props) {
  const tip = ({ from, to, count }: Diagnostics["residuals"][number]) =>
    `${formatNumber(from)} to ${formatNumber(to)}\n${counted(count, "row")}`;
  return (
    <Card
      title="Residuals"
      note={`All ${rowsText(diagnostics)}. To the right of zero, the model predicted too little.`}
    >
      <Chart
        label="Histogram of residuals"
        options={(width) => ({
          height: HEIGHT,
          x: {
            label: withUnit("Actual less predicted", presentation.targetUnit),
            ticks: width / 90,
          },
          y: { label: "Rows", grid: true, ticks: 6, tickFormat: formatCompact },
          marks: [
            Plot.rectY(diagnostics.residuals, {
              x1: "from",
              x2: "to",
              y: "count",
              fill: color,
              insetLeft: 0.5,
              insetRight: 0.5,
              title: tip,
              tip: true,
            }),
            Plot.ruleX([0], { stroke: MUTED, strokeDasharray: "4 3" }),
          ],
        })}
      />
    </Card>
  );
}
