import * as Plot from "@observablehq/plot";
import { memo } from "react";
import { Chart, Key, Legend } from "../../charts/chart.js";
import { INK, MUTED, NEUTRAL, SURFACE } from "../../charts/colors.js";
import { capitalized } from "../../format/text.js";
import { spaced, type Axis } from "./axis.js";
import { candidateTip, type Searched } from "./searched.js";
import { placeAt, sampleByRank } from "./summaries.js";

export const MOST_LINES = 300;

interface Point {
  index: number;
  column: number;
  place: number;
}

function layOut({ presentation, scores }: Searched, axes: Axis[]) {
  const [best = 0, worst = 0] = [scores[0], scores.at(-1)];
  const [least, span] = [Math.min(best, worst), Math.abs(worst - best)];
  const scoreTicks = (span > 0 ? [0, 0.25, 0.5, 0.75, 1] : [0]).map(
    (place) => ({ place, label: presentation.score(least + place * span) }),
  );
  const names = [
    ...axes.map(({ name }) => name),
    capitalized(presentation.title),
  ];
  const ticks = [
    ...axes.map((axis) => spaced(axis.ticks, 12)),
    scoreTicks,
  ].flatMap((each, column) => each.map((tick) => ({ ...tick, column })));
  const pointsOf = (indices: number[]): Point[] =>
    indices.flatMap((index) =>
      [
        ...axes.map((axis) => placeAt(axis, index)),
        ((scores[index] ?? 0) - least) / (span || 1),
      ].map((place, column) => ({ index, column, place })),
    );
  const shown = sampleByRank(scores.length, MOST_LINES);
  const leading = Math.min(MOST_LINES / 10, Math.ceil(scores.length / 5));
  const ends = pointsOf(shown).filter(({ column }) => column === axes.length);
  return {
    axes,
    names,
    worst,
    ticks,
    scoreTicks,
    pointsOf,
    shown,
    leading,
    ends,
  };
}

type Layout = ReturnType<typeof layOut>;

function lineMarks({ names, pointsOf, shown, leading }: Layout, color: string) {
  const line = {
    x: "column",
    y: "place",
    z: "index",
    curve: "monotone-x",
  } as const;
  return [
    Plot.ruleX(
      names.map((_, column) => column),
      { stroke: "var(--border-strong)" },
    ),
    Plot.line(pointsOf(shown.slice(leading)), {
      ...line,
      stroke: NEUTRAL,
      strokeWidth: 1,
      strokeOpacity: shown.length > 60 ? 0.2 : 0.55,
    }),
    Plot.line(pointsOf(shown.slice(1, leading)), {
      ...line,
      stroke: color,
      strokeWidth: 1.4,
      strokeOpacity: 0.7,
    }),
    Plot.line(pointsOf([0]), {
      ...line,
      stroke: INK,
      strokeWidth: 2.2,
    }),
  ];
}

function labelMarks({ axes, ticks, scoreTicks }: Layout) {
  return [
    Plot.text(
      ticks.filter(({ column }) => column < axes.length),
      {
        x: "column",
        y: "place",
        text: "label",
        dx: -5,
        dy: -8,
        textAnchor: "end",
        fill: MUTED,
        stroke: SURFACE,
        strokeWidth: 4,
      },
    ),
    Plot.text(scoreTicks, {
      x: axes.length,
      y: "place",
      text: "label",
      dx: 8,
      textAnchor: "start",
      fill: MUTED,
    }),
  ];
}

export const Parallel = memo(function Parallel({
  axes,
  ...searched
}: Searched & { axes: Axis[] }) {
  const { presentation, model } = searched;
  const layout = layOut(searched, axes);
  const { names, worst, leading, ends } = layout;
  const color = presentation.colorOf(model);
  return (
    <>
      <Chart
        label={`Parallel coordinates. The best: ${candidateTip(searched, axes, 0)}`}
        options={(width) => {
          const nameWidth = 7 * Math.max(...names.map((name) => name.length));
          const isTight = width / names.length < nameWidth;
          const marginBottom = isTight ? 16 + 0.7 * nameWidth : 30;
          const labels = axes[0]?.ticks.map(({ label }) => label.length) ?? [];
          const labelWidth = 8 + 7 * Math.max(0, ...labels);
          return {
            height: 290 + marginBottom,
            marginTop: 20,
            marginLeft: Math.max(
              isTight ? 44 : 64,
              Math.min(width / 4, labelWidth),
            ),
            marginRight: 16 + 7 * presentation.score(worst).length,
            marginBottom,
            x: {
              label: null,
              ticks: names.map((_, column) => column),
              tickFormat: (column: number) => names[column],
              tickRotate: isTight ? -50 : 0,
              tickPadding: 14,
            },
            y: { axis: null, domain: [0, 1] },
            marks: [
              ...lineMarks(layout, color),
              ...labelMarks(layout),
              Plot.tip(
                ends,
                Plot.pointer({
                  x: "column",
                  y: "place",
                  title: ({ index }: Point) =>
                    candidateTip(searched, axes, index),
                }),
              ),
            ],
          };
        }}
      />
      <Legend>
        <Key shape="line" color={INK}>
          Best
        </Key>
        {leading > 1 && (
          <Key shape="line" color={color}>
            Top {leading}
          </Key>
        )}
        <Key shape="line" color={NEUTRAL}>
          Others
        </Key>
      </Legend>
    </>
  );
});
