import * as Plot from "@observablehq/plot";
import { memo } from "react";
import { Chart, nameAxis } from "../../charts/chart.js";
import { blueWash, DEEP, INK } from "../../charts/colors.js";
import { spaced, type Axis } from "./axis.js";
import { candidateTip, type Searched } from "./searched.js";
import { bestByCell, cellAt } from "./summaries.js";

const HEIGHT = 290;
const LETTER_WIDTH = 7;

const indicesOf = ({ cells }: Axis) => cells.map((_, index) => index);

export const HeatMap = memo(function HeatMap({
  x,
  y,
  ...searched
}: Searched & { x: Axis; y: Axis }) {
  const { presentation, scores } = searched;
  const cells = bestByCell(x, y);
  const scoreAt = (index: number) => scores[index] ?? NaN;
  const [best, worst] = [scoreAt(0), scoreAt(cells.at(-1) ?? 0)];
  const position = {
    x: (index: number) => cellAt(x, index),
    y: (index: number) => cellAt(y, index),
  };
  // The square root spends most of the colours near the best score, where the choice is made.
  const shade = (share: number) => Math.sqrt(share);
  const isDark = (index: number) =>
    shade((scoreAt(index) - best) / (worst - best || 1)) < 1 - DEEP;
  const isRising = worst >= best;
  return (
    <Chart
      label={`${presentation.title} by ${x.name} and ${y.name}. The best: ${candidateTip(searched, [x, y], 0)}`}
      ramp={presentation.axis}
      options={(width) => {
        const marginLeft = nameAxis(y.cells, width).margin + 22;
        const cellWidth = (width - marginLeft) / x.cells.length;
        const hasRoom =
          cellWidth > 6 + LETTER_WIDTH * presentation.score(worst).length &&
          y.cells.length <= 12;
        const tickWidth =
          10 + LETTER_WIDTH * Math.max(...x.cells.map((cell) => cell.length));
        return {
          height: HEIGHT,
          marginTop: 2,
          marginRight: 2,
          marginLeft,
          padding: 0,
          x: {
            type: "band",
            label: x.name,
            domain: indicesOf(x),
            ticks: spaced(indicesOf(x), (width - marginLeft) / tickWidth),
            tickFormat: (cell: number) => x.cells[cell],
          },
          y: {
            type: "band",
            label: y.name,
            domain: indicesOf(y).reverse(),
            ticks: spaced(indicesOf(y), 16),
            tickFormat: (cell: number) => y.cells[cell],
          },
          color: {
            type: "linear",
            domain:
              best === worst
                ? [best, best + 1]
                : [Math.min(best, worst), Math.max(best, worst)],
            interpolate: (share: number) =>
              blueWash(1 - 0.88 * shade(isRising ? share : 1 - share)),
          },
          marks: [
            Plot.cell(cells, {
              ...position,
              fill: scoreAt,
              inset: 0.75,
              rx: 2,
            }),
            hasRoom
              ? Plot.text(cells, {
                  ...position,
                  text: (index: number) => presentation.score(scoreAt(index)),
                  fill: (index: number) => (isDark(index) ? "white" : INK),
                })
              : null,
            Plot.cell([0], {
              ...position,
              stroke: INK,
              strokeWidth: 2,
              rx: 3,
              inset: -0.5,
            }),
            Plot.tip(
              cells,
              Plot.pointer({
                ...position,
                maxRadius: 200,
                title: (index: number) => candidateTip(searched, [x, y], index),
              }),
            ),
          ],
        };
      }}
    />
  );
});
