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

/** Scores line up at the point, with five significant digits for one of the size of `typical`. */
export function scoreColumn(
  title: string,
  scores: (number | null | undefined)[],
  typical: number,
): TableColumn {
  const digits = Math.floor(Math.log10(Math.abs(typical) || 1));
  const decimals = Math.max(0, 4 - digits);
  const format = (score: number) =>
    decimals > 9 || Math.abs(score) >= 1e12
      ? score.toExponential(4)
      : score.toFixed(decimals);
  return {
    title,
    right: true,
    cells: scores.map((score) =>
      typeof score === "number" ? format(score) : "-",
    ),
  };
}

export function tableLines(columns: TableColumn[]): string[] {
  const padded = columns.map(({ title, cells, right }) => {
    const texts = [title, ...cells].map(printable);
    const width = texts.reduce(
      (most, text) => Math.max(most, stringWidth(text)),
      0,
    );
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
