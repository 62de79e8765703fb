import { Refusal } from "@gridfold/spec";
import type { Part } from "../part.js";
import { commonest, kindOf } from "./cell-kind.js";
import { ALIGNED, isComment, readRows, type Row } from "./rows.js";

export const SAMPLE_ROWS = 100;

/** On a tie the earlier wins, since commas also occur in values, as decimal marks. */
export const DELIMITERS = ["\t", ";", ",", "|"];

export interface Sample {
  delimiter: string;
  /** The first rows. */
  rows: Row[];
}

/** The first rows below `skipLines`, as far as they can be split at this delimiter. */
export function sampleRows(
  part: Part,
  delimiter: string,
  skipLines = 0,
): Sample {
  const rows: Row[] = [];
  try {
    for (const row of readRows(part, delimiter, skipLines)) {
      if (rows.push(row) === SAMPLE_ROWS) break;
    }
  } catch (error) {
    // The delimiter may be the wrong one. If it is right, reading the table meets the fault again.
    if (!(error instanceof Refusal)) throw error;
  }
  return { delimiter, rows };
}

/** Samples the file with the delimiter that splits it most evenly. */
export function detectDelimiter(
  part: Part,
  head: string,
  skipLines = 0,
): Sample {
  const samples = DELIMITERS.filter((delimiter) =>
    head.includes(delimiter),
  ).map((delimiter) => sampleRows(part, delimiter, skipLines));
  const [best] = samples.toSorted((a, b) => evenness(b) - evenness(a));
  if (best && evenness(best) > 0) {
    return isOneDecimalColumn(best) ? sampleRows(part, ";", skipLines) : best;
  }
  const aligned = sampleRows(part, ALIGNED, skipLines);
  const table = {
    ...aligned,
    rows: aligned.rows.filter((row) => !isComment(row)),
  };
  if (evenness(table) === 1 && isMostlyNumbers(table)) return aligned;
  // Most rows have one cell. If the first has several, the file is ragged, and should be refused as such.
  const ragged = samples.find(({ rows }) => (rows[0]?.cells.length ?? 0) > 1);
  return ragged ?? sampleRows(part, ",", skipLines);
}

/** The share of rows, comments apart, that have the commonest number of cells, or 0 if that number is 1. */
function evenness({ rows }: Sample): number {
  const table = rows.every(isComment)
    ? rows
    : rows.filter((row) => !isComment(row));
  const widths = table.map(({ cells }) => cells.length);
  const width = commonest(widths) ?? 1;
  return width === 1
    ? 0
    : widths.filter((each) => each === width).length / widths.length;
}

/** One name directly above values such as 1,5. */
function isOneDecimalColumn({
  delimiter,
  rows: [first, ...rest],
}: Sample): boolean {
  return (
    delimiter === "," &&
    first?.cells.length === 1 &&
    rest[0]?.number === first.number + 1 &&
    rest.every(
      ({ cells }) =>
        cells.length === 1 || /^-?[\d.]+,\d+$/.test(cells.join(",")),
    )
  );
}

function isMostlyNumbers({ rows }: Sample): boolean {
  const cells = rows.slice(1).flatMap((row) => row.cells);
  return (
    cells.filter((cell) => kindOf(cell) === "number").length * 2 > cells.length
  );
}
