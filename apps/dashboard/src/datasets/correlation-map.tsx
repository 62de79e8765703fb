import { limits, type Correlations, type DatasetView } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { useQuery } from "@tanstack/react-query";
import { Grid3x3 } from "lucide-react";
import { pathOf, read } from "../api/queries.js";
import { Chart, nameAxis } from "../charts/chart.js";
import { blueToRed, DEEP, INK } from "../charts/colors.js";
import { formatCount } from "../format/quantities.js";
import { Card } from "../ui/page.js";
import { Empty, Loaded, Notices } from "../ui/states.js";
import { Table } from "../ui/table.js";

interface Pair {
  x: string;
  y: string;
  r: number | null;
}

const LARGEST_CELL = 76;
const LINE_HEIGHT = 10;

const spell = (r: number | null) =>
  r === null
    ? "undefined"
    : r
        .toFixed(2)
        .replace(/^-(0\.00)$/, "$1")
        .replace("-", "−");

function Matrix({
  correlations: { columns, matrix },
}: {
  correlations: Correlations;
}) {
  const pairs = columns.flatMap((y, row) =>
    columns.map((x, column): Pair => ({
      x,
      y,
      r: matrix[row]?.[column] ?? null,
    })),
  );
  const known = pairs.filter(({ r }) => r !== null);
  return (
    <Chart
      label="Correlations between the numeric columns. The table beside it lists the strongest."
      ramp="Pearson’s r"
      options={(width) => {
        const { margin, format } = nameAxis(columns, width, 0.26);
        const cell = Math.min(LARGEST_CELL, (width - margin) / columns.length);
        const spare = width - margin - cell * columns.length;
        const namesApart = (pixels: number) =>
          columns.filter((_, index) => index % Math.ceil(pixels / cell) === 0);
        const axis = {
          type: "band",
          domain: columns,
          label: null,
          round: false,
          tickFormat: format,
          ticks: namesApart(LINE_HEIGHT),
        } as const;
        const marginBottom = 0.8 * margin + 8;
        return {
          height: cell * columns.length + marginBottom,
          marginTop: 0,
          marginLeft: margin + spare / 2,
          marginRight: spare / 2,
          marginBottom,
          padding: 0,
          x: { ...axis, tickRotate: -50, ticks: namesApart(1.5 * LINE_HEIGHT) },
          y: axis,
          color: {
            type: "linear",
            interpolate: blueToRed,
            domain: [-1, 1],
          },
          marks: [
            Plot.cell(known, {
              x: "x",
              y: "y",
              fill: "r",
              inset: cell > 14 ? 0.75 : 0,
              rx: cell > 14 ? 2 : 0,
            }),
            cell > 36
              ? Plot.text(known, {
                  x: "x",
                  y: "y",
                  text: ({ r }: Pair) => spell(r),
                  fill: ({ r }: Pair) =>
                    Math.abs(r ?? 0) > DEEP ? "white" : INK,
                })
              : null,
            Plot.tip(
              pairs,
              Plot.pointer({
                x: "x",
                y: "y",
                title: ({ x, y, r }: Pair) => `${y}\n${x}\nr: ${spell(r)}`,
              }),
            ),
          ],
        };
      }}
    />
  );
}

export function CorrelationMap({ dataset }: { dataset: DatasetView }) {
  const numeric = dataset.columns
    .filter(
      ({ type, min, max }) =>
        (type === "number" || type === "boolean") && min !== max,
    )
    .map(({ name }) => name);
  const isCut = numeric.length > limits.correlationColumns;
  const query = useQuery({
    ...read<Correlations>(
      ["fixed"],
      pathOf("datasets", dataset.id, "correlations"),
      { column: numeric.slice(0, limits.correlationColumns) },
    ),
    enabled: numeric.length > 1,
  });
  if (numeric.length < 2) {
    return (
      <div className="card">
        <Empty icon={Grid3x3} title="Nothing to correlate">
          That takes two columns of numbers that vary.
        </Empty>
      </div>
    );
  }
  const cut = isCut
    ? ` These are the first ${limits.correlationColumns} numeric columns.`
    : "";
  return (
    <Loaded query={query} height={480}>
      {(correlations) => (
        <div className="side-by-side correlations">
          <Card
            title="Correlations"
            note={`Of the numbers that vary, over the rows that have both values.${cut}`}
          >
            <Matrix correlations={correlations} />
            <Notices tone="info" messages={correlations.warnings} />
          </Card>
          <Card title="Strongest pairs" flush>
            <Table
              label="Strongest pairs"
              head={
                <>
                  <th>Columns</th>
                  <th className="number">r</th>
                  <th className="number">Rows</th>
                </>
              }
            >
              {correlations.strongest.map(
                ({ columns: [first, second], r, rows }, index) => (
                  <tr key={index}>
                    <th scope="row" className="prose">
                      {first} <span className="muted">and</span> {second}
                    </th>
                    <td className="number">
                      <b>{spell(r)}</b>
                    </td>
                    <td className="number muted">{formatCount(rows)}</td>
                  </tr>
                ),
              )}
            </Table>
          </Card>
        </div>
      )}
    </Loaded>
  );
}
