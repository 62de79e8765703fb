import type { ReadOptions } from "@gridfold/spec";
import type { Part } from "../part.js";
import { unpad } from "../values/padding.js";
import { columnKinds, countValues, isPacked, isValue } from "./cell-kind.js";
import { SAMPLE_ROWS } from "./delimiter.js";
import { namesValues } from "./header.js";
import { filledLines, firstLines, type Line } from "./lines.js";
import {
  ALIGNED,
  isComment,
  splitLine,
  type Row,
  type TableStart,
} from "./rows.js";
import { isRule, isUnitRow } from "./subtitles.js";

/** In fewer rows, spaces fall under each other by chance. */
const FEWEST_ROWS = 3;

/** The characters of a line from `start` up to `end`. */
interface Span {
  start: number;
  end: number;
}

/** A line in cells, each of which ends at one of `ends`. */
export function cutLine({ number, text }: Line, ends: readonly number[]): Row {
  const cells = ends.map((end, at) => unpad(text.slice(ends[at - 1], end)));
  return { number, cells };
}

/**
 * Finds columns by the gutters between them: the positions at which every row has a space. That
 * reads tables with blank cells, or with spaces in their text, which counting words cannot.
 */
export function findGutters(
  part: Part,
  skipLines: number,
  options: ReadOptions,
): { ends: number[]; start: TableStart } | undefined {
  const lines = firstLines(part, skipLines);
  const words = lines.map((line) => splitLine(line, ALIGNED));
  const first =
    words.findLastIndex((row) => isComment(row) || countValues(row) === 0) + 1;
  const sample = lines.slice(first, first + SAMPLE_ROWS);
  const isPadded = sample.some(({ text }) => text.includes("  "));
  if (sample.length < FEWEST_ROWS || !isPadded) return undefined;

  const spans = joinWords(occupiedSpans(part, sample[0]?.number ?? 0), sample);
  const headerAt = words
    .slice(0, first)
    .findLastIndex((row) => !isRule(row) && !isUnitRow(row));
  const line = options.header === false ? undefined : lines[headerAt];
  const named = line && nameSpans(spans, line.text);
  const ends = (named ?? spans).map(({ end }) => end);
  const body = sample.map((each) => cutLine(each, ends));
  const isSound =
    spans.length >= 2 &&
    columnKinds(body, ends.length).some(isValue) &&
    !body.some(({ cells }) => cells.some(isPacked));
  if (!isSound) return undefined;

  const header = line &&
    named && { number: line.number, cells: named.map(({ name }) => name) };
  if (!header || !namesValues([header, ...body])) {
    return {
      ends,
      start: { titles: words.slice(0, first), subtitles: [], body },
    };
  }
  const titles = words.slice(0, headerAt);
  const subtitles = words.slice(headerAt + 1, first);
  return { ends, start: { titles, header, subtitles, body } };
}

/** Over the whole file, since its last row may be the widest. None if tabs hide the positions. */
function occupiedSpans(part: Part, firstLine: number): Span[] {
  const marks: string[] = [];
  for (const { number, text } of filledLines(part)) {
    if (number < firstLine) continue;
    if (text.includes("\t")) return [];
    while (marks.length < text.length) marks.push(" ");
    for (let at = 0; at < text.length; at += 1) {
      if (text[at] !== " ") marks[at] = "x";
    }
  }
  return spansOf(marks.join(""), /x+/g);
}

function spansOf(text: string, pattern: RegExp): Span[] {
  return [...text.matchAll(pattern)].map(({ 0: found, index }) => ({
    start: index,
    end: index + found.length,
  }));
}

/** Words that are one space apart in every row are more likely one text than two. */
function joinWords(spans: Span[], sample: Line[]): Span[] {
  const ends = spans.map(({ end }) => end);
  const kinds = columnKinds(
    sample.map((line) => cutLine(line, ends)),
    ends.length,
  );
  const joined: Span[] = [];
  for (const [at, span] of spans.entries()) {
    const last = joined.at(-1);
    const areWords = kinds[at - 1] === "word" && kinds[at] === "word";
    if (last && areWords && span.start === last.end + 1) last.end = span.end;
    else joined.push({ ...span });
  }
  return joined;
}

/** Gives each column the words of the header that stand over it. Undefined if most get none. */
function nameSpans(
  spans: Span[],
  line: string,
): (Span & { name: string })[] | undefined {
  const text = line.replace(/^\s*[#%]+/, (mark) => " ".repeat(mark.length));
  const read = ({ start, end }: Span) => text.slice(start, end);
  const [phrases, words] = [
    spansOf(text, /\S+( \S+)*/g),
    spansOf(text, /\S+/g),
  ];
  const names = [phrases, words].find(({ length }) => length === spans.length);
  if (names) {
    return spans.map((span, at) => ({
      ...span,
      name: read(names[at] ?? span),
    }));
  }
  const overlap = (a: Span, b: Span) =>
    Math.min(a.end, b.end) - Math.max(a.start, b.start);
  // A name with nothing under it heads a column that is blank throughout.
  const blank = phrases.filter((phrase) =>
    spans.every((span) => overlap(phrase, span) <= 0),
  );
  const columns = [...spans, ...blank].toSorted((a, b) => a.start - b.start);
  const nearest = words.map(
    (word) =>
      columns.toSorted((a, b) => overlap(word, b) - overlap(word, a))[0],
  );
  const named = columns.map((column) => ({
    ...column,
    name: words
      .filter((_, at) => nearest[at] === column)
      .map(read)
      .join(" "),
  }));
  const count = named.filter(({ name }) => name).length;
  return count * 2 > named.length && phrases.length > 1 ? named : undefined;
}
