import {
  describeCurve,
  formatNumber,
  type LearningCurve as Curve,
} from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { Chart, Key, Legend } from "../../charts/chart.js";
import { MUTED, NEUTRAL } from "../../charts/colors.js";
import { capitalized } from "../../format/text.js";
import { Card } from "../../ui/page.js";
import { roundValues, spaced } from "../parameters/axis.js";

/** Over a wider range of losses, an even scale would flatten the part where the stop is chosen. */
const LOG_RATIO = 20;
const MOST_TICKS = 9;

/** What fits along the axis. The note has the name in full. */
const LONGEST_NAME = 24;

function lossScale({ loss, train, heldOut = [] }: Curve) {
  // The largest number stands for a loss that overflowed, which is drawn at the top.
  const losses = [...train, ...heldOut].filter(
    (each) => each < Number.MAX_VALUE,
  );
  const name = loss.length > LONGEST_NAME ? "Loss" : capitalized(loss);
  const [least, most] = [Math.min(...losses), Math.max(...losses)];
  const isLog = least > 0 && most > LOG_RATIO * least;
  // Plot labels a scale of no extent with one long number.
  const spare = least === most ? Math.abs(most) / 20 || 1 : 0;
  const letters = Math.max(
    ...[least, most].map((each) => formatNumber(each, 3).length),
  );
  return {
    marginLeft: 40 + 6.5 * letters,
    y: {
      label: `${name}${isLog ? ", on a log scale" : ""}`,
      type: isLog ? "log" : "linear",
      domain: [least - spare, most + spare],
      tickFormat: (value: number) => formatNumber(value),
      clamp: true,
      grid: true,
      ticks: isLog ? spaced(roundValues(least, most, true), MOST_TICKS) : 5,
      inset: 8,
    } satisfies Plot.ScaleOptions,
  };
}

function marksOf(curve: Curve, color: string): Plot.Markish[] {
  const { step, steps: x, train, heldOut, best } = curve;
  const tip = (count: number, at: number) =>
    [
      `${capitalized(step)} ${formatNumber(count)}`,
      `Training: ${formatNumber(train[at] ?? NaN)}`,
      ...(heldOut ? [`Held out: ${formatNumber(heldOut[at] ?? NaN)}`] : []),
    ].join("\n");
  // A line of one point would draw nothing.
  const line = (y: number[], stroke: string, strokeWidth: number) =>
    x.length > 1
      ? Plot.line(x, { x, y, stroke, strokeWidth })
      : Plot.dot(x, { x, y, fill: stroke });
  return [
    best === undefined
      ? null
      : Plot.ruleX([best], { stroke: MUTED, strokeDasharray: "4 3" }),
    heldOut ? line(train, NEUTRAL, 1.25) : line(train, color, 2),
    heldOut && line(heldOut, color, 2.5),
    Plot.tip(x, Plot.pointerX({ x, y: heldOut ?? train, title: tip })),
  ];
}

export function LearningCurve({
  curve,
  color,
}: {
  curve: Curve;
  color: string;
}) {
  const { step, steps, heldOut, best } = curve;
  const summary = describeCurve(curve);
  const last = Math.max(best ?? 1, steps.at(-1) ?? 1);
  return (
    <Card title="Learning curve" note={summary}>
      <Chart
        label={`Learning curve. ${summary}`}
        options={(width) => ({
          ...lossScale(curve),
          x: {
            label: `${capitalized(step)}s`,
            domain: [0, last],
            ticks: Math.min(last, width / 90),
            tickFormat: (count: number) => formatNumber(count),
          },
          marks: marksOf(curve, color),
        })}
      />
      <Legend>
        <Key shape="line" color={heldOut ? NEUTRAL : color}>
          Training rows
        </Key>
        {heldOut && (
          <Key shape="line" color={color}>
            Held out from them
          </Key>
        )}
        {best !== undefined && <Key shape="dash">Chosen {step}</Key>}
      </Legend>
    </Card>
  );
}
