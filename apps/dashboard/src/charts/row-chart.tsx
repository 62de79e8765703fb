import * as Plot from "@observablehq/plot";
import { Chart, nameAxis } from "./chart.js";
import { INK, SURFACE } from "./colors.js";

interface Row {
  name: string;
  color: string;
  figure: string;
  tip: string;
}

/** A chart of one or two rows is as tall as one of three. */
export const rowHeightOf = (slots: number) => 30 * Math.max(1, 3 / slots);

/** A line from each row's `low` to its `high`. */
export function spans(rows: Row[]): Plot.Markish {
  return Plot.ruleY(rows, {
    y: "name",
    x1: "low",
    x2: "high",
    stroke: "color",
    strokeWidth: 2.5,
    strokeLinecap: "round",
  });
}

export function dots(rows: Row[], x: string): Plot.Markish {
  return Plot.dot(rows, {
    x,
    y: "name",
    r: 4.5,
    fill: "color",
    stroke: SURFACE,
  });
}

/** A row for each name, with its figure. Charts with equal `slots` line up, so that the eye can run across them. */
export function RowChart({
  label,
  rows,
  slots = rows.length,
  axis,
  marks,
}: {
  label: string;
  rows: Row[];
  slots?: number;
  axis: string;
  marks: Plot.Markish[];
}) {
  const names = rows.map(({ name }) => name);
  const figureWidth =
    16 + 7 * Math.max(...rows.map(({ figure }) => figure.length));
  return (
    <Chart
      label={`${label}. ${rows.map(({ tip }) => tip.replaceAll("\n", ", ")).join(". ")}`}
      options={(width) => {
        const { margin, format } = nameAxis(names, width, 0.3);
        const rowHeight = rowHeightOf(slots);
        return {
          height: 46 + slots * rowHeight,
          marginTop: 4,
          marginLeft: margin,
          marginRight: figureWidth,
          x: {
            label: axis,
            grid: true,
            ticks: Math.max(
              2,
              (width - margin - figureWidth) / (figureWidth + 16),
            ),
            inset: 6,
          },
          y: {
            type: "band",
            domain: names,
            range: [4, 4 + rows.length * rowHeight],
            label: null,
            padding: 0,
            tickFormat: format,
          },
          marks: [
            ...marks,
            Plot.text(rows, {
              y: "name",
              text: "figure",
              frameAnchor: "right",
              dx: figureWidth,
              fill: INK,
              fontVariant: "tabular-nums",
            }),
            Plot.tip(rows, Plot.pointerY({ y: "name", title: "tip" })),
          ],
        };
      }}
    />
  );
}
