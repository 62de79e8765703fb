import * as Plot from "@observablehq/plot";
import { Chart, nameAxis } from "./chart.js";
import { INK, MUTED } from "./colors.js";

interface Props {
  label: string;
  axis: string;
  bars: { name: string; value: number }[];
  color: string;
  format: (value: number) => string;
  tickFormat?: string | ((value: number) => string);
  /** A height that a few bars grow towards, to suit a chart beside them. */
  room?: number;
}

/** Named values as horizontal bars from zero, each with its figure. */
export function Bars(props: Props) {
  const { label, axis, bars, color, format, tickFormat, room = 0 } = props;
  const names = bars.map(({ name }) => name);
  const values = [0, ...bars.map(({ value }) => value)];
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return (
    <Chart
      label={`${label}: ${bars.map(({ name, value }) => `${name} ${format(value)}`).join(", ")}`}
      options={(width) => {
        const { margin, format: nameOf } = nameAxis(names, width);
        return {
          height: Math.max(
            54 + bars.length * (bars.length > 8 ? 20 : 28),
            Math.min(room, 54 + bars.length * 46),
          ),
          marginLeft: margin,
          marginRight: 62,
          x: {
            label: axis,
            grid: true,
            ticks: width / 130,
            domain: [least, most > least ? most : 1],
            tickFormat,
          },
          y: {
            type: "band",
            domain: names,
            label: null,
            padding: 0.32,
            tickFormat: nameOf,
          },
          marks: [
            Plot.barX(bars, {
              x: "value",
              y: "name",
              fill: color,
              rx: 2,
              title: "name",
            }),
            Plot.ruleX([0], { stroke: MUTED }),
            Plot.text(bars, {
              y: "name",
              text: ({ value }: Props["bars"][number]) => format(value),
              frameAnchor: "right",
              dx: 60,
              fill: INK,
            }),
          ],
        };
      }}
    />
  );
}
