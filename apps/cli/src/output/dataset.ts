import {
  counted,
  type Cell,
  type ColumnProfile,
  type ColumnSummary,
  type Correlations,
  type DatasetView,
  type Profile,
  type QueryResult,
} from "@gridfold/spec";
import {
  bandedLines,
  countColumn,
  shortNumber,
  tableLines,
  textColumn,
  type TableColumn,
} from "./table.js";
import { noteLines, printable, printBlocks, styled } from "./terminal.js";

const LONGEST_CELL = 40;
const WIDEST_MATRIX = 20;
const BARS = "▁▂▃▄▅▆▇█";

function cellText(
  cell: Cell | undefined,
  formatNumber: (value: number) => string,
): string {
  const text =
    typeof cell === "number" ? formatNumber(cell) : String(cell ?? "");
  return text.length > LONGEST_CELL
    ? `${text.slice(0, LONGEST_CELL - 1)}…`
    : text;
}

function summaryColumns(columns: ColumnSummary[]): TableColumn[] {
  const figure = (title: string, key: "min" | "max" | "mean" | "std") => ({
    title,
    right: true,
    cells: columns.map((column) => cellText(column[key], shortNumber)),
  });
  return [
    textColumn(
      "Column",
      columns.map((column) => column.name),
    ),
    textColumn(
      "Type",
      columns.map((column) => column.type),
    ),
    countColumn(
      "Missing",
      columns.map((column) => column.missing),
    ),
    figure("Min", "min"),
    figure("Max", "max"),
    figure("Mean", "mean"),
    figure("Std", "std"),
  ];
}

export function printDataset({
  id,
  name,
  status,
  error,
  rows,
  columns,
  report,
  warnings,
}: DatasetView): void {
  const heading = `${styled("bold", printable(name))} (${id})`;
  if (!report) {
    printBlocks([
      `${heading}: ${status}`,
      ...noteLines(error === null ? [] : [error]),
    ]);
    return;
  }
  const { emptied } = report;
  const emptiedTable = tableLines([
    countColumn(
      "Emptied",
      emptied.map((each) => each.count),
    ),
    textColumn(
      "Column",
      emptied.map((each) => each.column),
    ),
    textColumn(
      "Reason",
      emptied.map((each) => each.reason),
    ),
  ]);
  printBlocks(
    [
      `${heading}: ${counted(rows ?? 0, "row")} from ${counted(report.files, "file")}, read as ${report.format}`,
    ],
    tableLines(summaryColumns(columns)),
    emptied.length > 0 ? emptiedTable : [],
    noteLines(warnings),
  );
}

export function printDatasets(datasets: DatasetView[]): void {
  const lines = tableLines([
    textColumn(
      "Id",
      datasets.map((each) => each.id),
    ),
    textColumn(
      "Name",
      datasets.map((each) => each.name),
    ),
    textColumn(
      "Status",
      datasets.map((each) => each.status),
    ),
    countColumn(
      "Rows",
      datasets.map((each) => each.rows),
    ),
    countColumn(
      "Columns",
      datasets.map((each) => each.columns.length || null),
    ),
    textColumn(
      "Created",
      datasets.map((each) => `${each.createdAt.slice(0, 16)}Z`),
    ),
  ]);
  printBlocks(
    datasets.length > 0
      ? lines
      : [
          "There are no datasets. Add one with `gridfold datasets import FILE`.",
        ],
  );
}

function distributionText({
  histogram,
  topValues = [],
  distinct = 0,
}: ColumnProfile): string {
  if (histogram) {
    const most = Math.max(...histogram.map((bin) => bin.count));
    return histogram
      .map(
        ({ count }) => BARS[Math.ceil((count / most) * BARS.length) - 1] ?? " ",
      )
      .join("");
  }
  const top = topValues
    .slice(0, 3)
    .map(
      ({ value, count }) =>
        `${cellText(value, String)} (${count.toLocaleString("en-US")})`,
    );
  const others = distinct - top.length;
  return (
    top.join(", ") +
    (others > 0 ? ` and ${others.toLocaleString("en-US")} more` : "")
  );
}

export function printProfile({ columns }: Profile): void {
  const table = summaryColumns(columns);
  table.splice(
    2,
    0,
    countColumn(
      "Count",
      columns.map((column) => column.count),
    ),
  );
  printBlocks(
    bandedLines(
      [...table, textColumn("Distribution", columns.map(distributionText))],
      1,
    ),
  );
}

export function printCorrelations({
  columns,
  matrix,
  strongest,
  warnings,
}: Correlations): void {
  const matrixLines = bandedLines(
    [
      countColumn(
        "",
        columns.map((_, index) => index + 1),
      ),
      textColumn("Pearson's r", columns),
      ...matrix.map((row, index) => ({
        title: String(index + 1),
        right: true,
        cells: row.map((r) => r?.toFixed(2) ?? "-"),
      })),
    ],
    2,
  );
  const pairLines = tableLines([
    textColumn(
      "Strongest pairs",
      strongest.map((pair) => pair.columns.join(" and ")),
    ),
    {
      title: "r",
      right: true,
      cells: strongest.map((pair) => pair.r.toFixed(3)),
    },
    countColumn(
      "Rows",
      strongest.map((pair) => pair.rows),
    ),
  ]);
  printBlocks(
    columns.length <= WIDEST_MATRIX
      ? matrixLines
      : ["The matrix is too wide to print: see --column and --json."],
    strongest.length > 0
      ? pairLines
      : ["No two numeric columns vary together."],
    noteLines(warnings),
  );
}

export function printRows(
  { columns, rows }: QueryResult,
  notes: string[] = [],
): void {
  // Twelve digits hide the noise of arithmetic, and keep all that a file is likely to hold.
  const format = (value: number) =>
    String(Number.isInteger(value) ? value : Number(value.toPrecision(12)));
  const table = columns.map(({ name, type }) => ({
    title: name,
    right: type === "number",
    cells: rows.map((row) => cellText(row[name], format)),
  }));
  printBlocks(
    rows.length > 0 ? bandedLines(table) : ["No rows match."],
    noteLines(notes),
  );
}
