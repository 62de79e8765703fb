// Where each of a network's weights is in its one vector of f32. All places and sizes count f32.
//
//   layers | tables of categories | tables of numbers | a spare row | slopes | bends
//
// A saved network ends with the spare row, which a position at the end of the last table reads
// with a share of 0. Slopes and bends are what training moves to draw the tables of numbers.
import { tableRows, type Coding } from "./coding.js";

/** A row of a table has this many values, so a wider embedding has several tables. */
export const LANES = 4;

export interface Architecture {
  codings: Coding[];
  /** How many inputs each coding becomes. */
  widths: number[];
  hidden: number[];
  outputs: number;
  activation: "gelu" | "relu";
}

/** Its matrix has a row for each input, and is padded with zeros, which no gradient ever moves. */
export interface Layer {
  inputs: number;
  units: number;
  rows: number;
  columns: number;
  matrix: number;
  biases: number;
}

export interface Slot {
  /** The index of its coding, and so of its position in a record. */
  column: number;
  /** Its first lane, among those of its embedding and among all inputs. */
  lane: number;
  input: number;
  lanes: number;
  table: number;
  /** Only for a number. The bend after those of the knots is the row for gaps itself. */
  slope: number;
  bends: number;
}

export interface Span {
  start: number;
  count: number;
}

export interface Layout {
  layers: Layer[];
  slots: Slot[];
  levels: Span;
  slopes: Span;
  bends: Span;
  savedSize: number;
  size: number;
}

export function padded(count: number): number {
  return 8 * Math.max(1, Math.ceil(count / 8));
}

function listSlots(widths: number[]): Slot[] {
  let input = 0;
  return widths.flatMap((width, column) =>
    Array.from({ length: Math.ceil(width / LANES) }, (_, part) => {
      const lane = part * LANES;
      const lanes = Math.min(LANES, width - lane);
      input += lanes;
      const places = { table: 0, slope: 0, bends: 0 };
      return { column, lane, input: input - lanes, lanes, ...places };
    }),
  );
}

export function layOut(architecture: Architecture): Layout {
  const { codings, widths, hidden, outputs } = architecture;
  let size = 0;
  const take = (count: number) => (size += count) - count;
  const sizes = [widths.reduce((sum, each) => sum + each, 0), ...hidden];
  const layers = [...hidden, outputs].map((units, at) => {
    const [rows, columns] = [padded(sizes[at]), padded(units)];
    const places = { matrix: take(rows * columns), biases: take(columns) };
    return { inputs: sizes[at], units, rows, columns, ...places };
  });
  const slots = listSlots(widths);
  const place = (kind: Coding["kind"], part: "table" | "slope" | "bends") => {
    const start = size;
    for (const slot of slots) {
      const coding = codings[slot.column];
      if (coding.kind !== kind) continue;
      slot[part] = take(LANES * (part === "slope" ? 1 : tableRows(coding)));
    }
    return { start, count: size - start };
  };
  const levels = place("category", "table");
  place("number", "table");
  const savedSize = take(LANES) + LANES;
  const slopes = place("number", "slope");
  const bends = place("number", "bends");
  return { layers, slots, levels, slopes, bends, savedSize, size };
}
