import { StringDecoder } from "node:string_decoder";
import { counted } from "@gridfold/spec";
import { readChunks, refuseAt, type Part } from "../part.js";

/** In characters. It bounds the memory that one row can take. */
export const LONGEST_ROW = 1_000_000;

export interface Line {
  /** From 1, as an editor counts. */
  number: number;
  text: string;
  /** The line break, as written. */
  end: string;
}

/** A file's lines, whichever line breaks it mixes, without its byte-order mark. */
export function* readLines(
  part: Part,
  encoding: BufferEncoding = "utf8",
): Generator<Line> {
  const decoder = new StringDecoder(encoding);
  // A carriage return at the very end waits, since a line feed may follow in the next chunk.
  const lineBreak = /\r\n|\n|\r(?!$)/g;
  let number = 1;
  let pending: string | undefined;
  for (const chunk of readChunks(part)) {
    const decoded = decoder.write(chunk);
    pending =
      pending === undefined
        ? decoded.replace(/^\ufeff/, "")
        : pending + decoded;
    let start = 0;
    for (const { 0: end, index } of pending.matchAll(lineBreak)) {
      yield { number, text: pending.slice(start, index), end };
      number += 1;
      start = index + end.length;
    }
    pending = pending.slice(start);
    if (pending.length > LONGEST_ROW) {
      throw refuseAt(
        part,
        `line ${number}`,
        `the line is longer than ${counted(LONGEST_ROW, "character")}, so this is not a table.`,
      );
    }
  }
  if (pending) yield { number, text: pending.replace(/\r$/, ""), end: "" };
}

/** The lines that are not blank. */
export function* filledLines(part: Part): Generator<Line> {
  for (const line of readLines(part)) {
    if (line.text.trim() !== "") yield line;
  }
}

/** The item at `position`, which the caller knows to exist. */
export function itemAt<Item>(items: Iterable<Item>, position: number): Item {
  let seen = 0;
  for (const item of items) {
    if (seen === position) return item;
    seen += 1;
  }
  throw new Error(`There is no item ${position}`);
}

/** A table must start within these many lines, and within this many characters. */
const MOST_LINES_SEARCHED = 2_000;
const MOST_SEARCHED = 1_000_000;

/** The lines, below those to skip, in which a table is looked for. None is blank. */
export function firstLines(part: Part, skipLines: number): Line[] {
  const lines: Line[] = [];
  let length = 0;
  for (const line of filledLines(part)) {
    if (line.number <= skipLines) continue;
    length += line.text.length;
    if (lines.push(line) === MOST_LINES_SEARCHED || length > MOST_SEARCHED) {
      break;
    }
  }
  return lines;
}
