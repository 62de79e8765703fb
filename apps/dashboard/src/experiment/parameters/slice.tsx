import * as Plot from "@observablehq/plot";
import { memo } from "react";
import { Chart, Key, Legend } from "../../charts/chart.js";
import { INK } from "../../charts/colors.js";
import { spaced, type Axis } from "./axis.js";
import { scoreScale } from "./score-scale.js";
import { candidateTip, type Searched } from "./searched.js";
import { bestByCell, placeAt, visibleDots } from "./summaries.js";

export const Slice = memo(function Slice({
  axis,
  ...searched
}: Searched & { axis: Axis }) {
  const { presentation, model, scores } = searched;
  const color = presentation.colorOf(model);
  const dots = visibleDots(axis, scores);
  const position = {
    x: (index: number) => placeAt(axis, index),
    y: (index: number) => scores[index],
  };
  const frontier = bestByCell(axis).sort(
    (a, b) => position.x(a) - position.x(b),
  );
  return (
    <>
      <Chart
        label={`${presentation.title} against ${axis.name}. The best: ${candidateTip(searched, [axis], 0)}`}
        options={(width) => {
          const longest = Math.max(
            ...axis.ticks.map(({ label }) => label.length),
          );
          const ticks = spaced(axis.ticks, width / Math.max(56, 7 * longest));
          return {
            height: 312,
            ...scoreScale(presentation, [scores[0] ?? 0, scores.at(-1) ?? 0]),
            x: {
              label: axis.name,
              domain: [0, 1],
              inset: 24,
              ticks: ticks.map(({ place }) => place),
              tickFormat: (_: number, index: number) => ticks[index]?.label,
            },
            marks: [
              Plot.dot(dots, {
                ...position,
                r: dots.length > 300 ? 2.2 : 3.5,
                fill: color,
                fillOpacity: dots.length > 300 ? 0.3 : 0.55,
              }),
              Plot.line(frontier, {
                ...position,
                stroke: color,
                strokeWidth: 2,
              }),
              Plot.dot([0], {
                ...position,
                r: 6,
                stroke: INK,
                strokeWidth: 1.5,
              }),
              Plot.tip(
                dots,
                Plot.pointer({
                  ...position,
                  title: (index: number) =>
                    candidateTip(searched, [axis], index),
                }),
              ),
            ],
          };
        }}
      />
      <Legend>
        <Key shape="dot">Candidate</Key>
        <Key shape="line">Best at each value</Key>
        <Key shape="ring">Best</Key>
      </Legend>
    </>
  );
});
