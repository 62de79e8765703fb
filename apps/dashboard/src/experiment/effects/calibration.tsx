import { counted, type Diagnostics, type ModelView } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { Chart, Key, Legend } from "../../charts/chart.js";
import { MUTED, SURFACE } from "../../charts/colors.js";
import { formatPercent } from "../../format/quantities.js";
import { Card } from "../../ui/page.js";
import { rowsText } from "../presentation.js";

type Bin = NonNullable<Diagnostics["calibration"]>[number];

interface Props {
  model: ModelView;
  diagnostics: Diagnostics;
  bins: Bin[];
  color: string;
}

const SHARE = { domain: [0, 1], grid: true, ticks: 5, tickFormat: "%" };

const tipOf = ({ predicted, observed, rows }: Bin) =>
  `Said ${formatPercent(predicted)}, came true ${formatPercent(observed)} (${counted(Math.round(rows), "row")})`;

export function Calibration({ model, diagnostics, bins, color }: Props) {
  const { classes = [], target } = model;
  const claim =
    classes.length === 2 ? `${target} is ${classes[1]}` : "its answer is right";
  const position = { x: "predicted", y: "observed" };
  return (
    <Card
      title="Can its probabilities be trusted?"
      note={`Calibration on ${rowsText(diagnostics)}. When it is 70% sure that ${claim}, that should be so about 70% of the time.`}
    >
      <Chart
        label={`Calibration. ${bins.map(tipOf).join(". ")}`}
        options={() => ({
          height: 300,
          x: { ...SHARE, label: "Predicted probability" },
          y: { ...SHARE, label: "How often it came true" },
          r: { range: [2, 7] },
          marks: [
            Plot.line([0, 1], {
              x: [0, 1],
              y: [0, 1],
              stroke: MUTED,
              strokeWidth: 1,
              strokeDasharray: "4 3",
            }),
            Plot.line(bins, { ...position, stroke: color, strokeWidth: 1.5 }),
            Plot.dot(bins, {
              ...position,
              r: "rows",
              fill: color,
              stroke: SURFACE,
            }),
            Plot.tip(bins, Plot.pointer({ ...position, title: tipOf })),
          ],
        })}
      />
      <Legend>
        <Key shape="dot" color={color}>
          Rows of about one probability
        </Key>
        <Key shape="dash">Perfect</Key>
      </Legend>
    </Card>
  );
}
