import { plainScoreFormat } from "@gridfold/spec";
import stringWidth from "string-width";
import { printable, styled } from "./terminal.js";

export interface TableColumn {
  title: string;
  cells: string[];
  right?: boolean;
}

export function textColumn(title: string, cells: string[]): TableColumn {
  return { title, cells };
}

export function countColumn(
  title: string,
  counts: (number | null)[],
): TableColumn {
  return {
    title,
    right: true,
    cells: counts.map((count) => count?.toLocaleString("en-US") ?? "-"),
  };
}

/** Six significant digits, with no padding zeros. */
export function shortNumber(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
}

export function scoreColumn(
  title: string,
  scores: (number | null | undefined)[],
  typical: number,
): TableColumn {
  const format = plainScoreFormat(typical);
  return {
    title,
    right: true,
    cells: scores.map((score) =>
      typeof score === "number" ? format(score) : "-",
    ),
  };
}

function columnWidth({ title, cells }: TableColumn): number {
  return [title, ...cells].reduce(
    (most, text) => Math.max(most, stringWidth(printable(text))),
    0,
  );
}

export function tableLines(columns: TableColumn[]): string[] {
  const padded = columns.map(({ title, cells, right }) => {
    const texts = [title, ...cells].map(printable);
    const width = columnWidth({ title, cells });
    return texts.map((text) => {
      const gap = " ".repeat(width - stringWidth(text));
      return right ? gap + text : text + gap;
    });
  });
  return (padded[0] ?? []).map((_, row) => {
    const line = padded
      .map((cells) => cells[row])
      .join("  ")
      .trimEnd();
    return row === 0 ? styled("dim", line) : line;
  });
}

/** On a terminal, a table that is too wide goes on below, with its first `kept` columns repeated. */
export function bandedLines(columns: TableColumn[], kept = 0): string[] {
  const room = process.stdout.isTTY
    ? process.stdout.columns || Infinity
    : Infinity;
  const widthOf = (band: TableColumn[]) =>
    band.reduce((sum, column) => sum + columnWidth(column) + 2, -2);
  const bands = [columns.slice(0, kept + 1)];
  for (const column of columns.slice(kept + 1)) {
    const band = bands.at(-1) ?? [];
    if (room === Infinity || widthOf([...band, column]) <= room) {
      band.push(column);
    } else bands.push([...columns.slice(0, kept), column]);
  }
  return bands.flatMap((band, index) => [
    ...(index > 0 ? [""] : []),
    ...tableLines(band),
  ]);
}
