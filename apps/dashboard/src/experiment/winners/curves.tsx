import { scoreFormat, type Diagnostics, type Metrics } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { Chart, Key, Legend } from "../../charts/chart.js";
import { MUTED } from "../../charts/colors.js";
import { formatPercent } from "../../format/quantities.js";
import { Card } from "../../ui/page.js";
import { rowsText } from "../presentation.js";

interface CurveProps {
  title: string;
  note: string;
  color: string;
  x: [label: string, values: number[]];
  y: [label: string, values: number[]];
  /** The heights at which guessing starts and ends. */
  chance: [number, number];
}

function Curve({
  title,
  note,
  color,
  x: [across, x],
  y: [up, y],
  chance,
}: CurveProps) {
  const tip = (value: number, index: number) =>
    `${across}: ${formatPercent(value)}\n${up}: ${formatPercent(y[index] ?? NaN)}`;
  const share = { domain: [0, 1], grid: true, ticks: 5, tickFormat: "%" };
  return (
    <Card title={title} note={note}>
      <Chart
        label={`${title}. ${note}`}
        options={() => ({
          height: 320,
          x: { ...share, label: across },
          y: { ...share, label: up },
          marks: [
            Plot.areaY(x, { x, y1: 0, y2: y, fill: color, fillOpacity: 0.1 }),
            Plot.line(chance, {
              x: [0, 1],
              y: chance,
              stroke: MUTED,
              strokeWidth: 1,
              strokeDasharray: "4 3",
            }),
            Plot.line(x, { x, y, stroke: color, strokeWidth: 2 }),
            Plot.tip(x, Plot.pointer({ x, y, title: tip })),
          ],
        })}
      />
      <Legend>
        <Key shape="dash">Guessing</Key>
      </Legend>
    </Card>
  );
}

interface Props {
  color: string;
  diagnostics: Diagnostics;
  curves: NonNullable<Diagnostics["curves"]>;
  /** Of the same rows. */
  metrics: Metrics | null;
}

export function Curves({
  color,
  diagnostics,
  curves: { roc, pr },
  metrics,
}: Props) {
  const note = (area?: number | null) =>
    `${metrics ? `Area ${scoreFormat(0.5)(area)} on` : "On"} ${rowsText(diagnostics)}.`;
  // When every row is called positive, the precision is the share of positives.
  const baseRate = pr.precision.at(-1) ?? 0;
  return (
    <>
      <Curve
        title="ROC curve"
        note={note(metrics?.areaUnderROC)}
        color={color}
        x={["False positive rate", roc.falsePositiveRate]}
        y={["True positive rate", roc.truePositiveRate]}
        chance={[0, 1]}
      />
      <Curve
        title="Precision and recall"
        note={note(metrics?.areaUnderPR)}
        color={color}
        x={["Recall", pr.recall]}
        y={["Precision", pr.precision]}
        chance={[baseRate, baseRate]}
      />
    </>
  );
}
