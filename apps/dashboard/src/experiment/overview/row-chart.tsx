import * as Plot from "@observablehq/plot";
import { Chart, nameAxis } from "../../charts/chart.js";
import { INK } from "../../charts/colors.js";

interface Row {
  name: string;
  color: string;
  figure: string;
  tip: string;
}

/** A chart of one or two rows is as tall as one of three. */
export const rowHeightOf = (slots: number) => 30 * Math.max(1, 3 / slots);

/** The three charts have the same rows at the same heights, so that the eye can run across them. */
export function RowChart({
  label,
  rows,
  slots,
  axis,
  marks,
}: {
  label: string;
  rows: Row[];
  slots: number;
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
