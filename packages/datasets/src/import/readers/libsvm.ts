import { quote } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import { refuseAt, type Part } from "../part.js";
import { selectFields, type Table } from "../table.js";
import { filledLines } from "../text/lines.js";
import type { Row } from "../text/rows.js";
import { copyRows, sqlFields } from "./csv-scan.js";
import { checkWidth } from "./grid.js";

const NUMBER = String.raw`[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)`;
const LABEL = new RegExp(`^${NUMBER}$`, "i");
const PAIR = new RegExp(String.raw`^(\d+):(${NUMBER})$`, "i");

interface Example {
  number: number;
  label: string;
  values: Map<number, string>;
}

export function isLibsvm(head: string): boolean {
  // The head may stop in the middle of its last word.
  const lines = head
    .replace(/(?<=\n.*)\s\S{0,40}$/, "")
    .split(/[\r\n]+/, 20)
    .map(wordsOf)
    .filter((words) => words.length > 0);
  const [first] = lines.filter((words) => words.length > 1);
  return (
    first !== undefined &&
    lines.every(([label = ""]) => LABEL.test(label)) &&
    first.slice(1, 3).every((word) => PAIR.test(word))
  );
}

/** Reads "label index:value …" lines as the columns label, f1, f2, … Absent values are 0. */
export function readLibsvm(part: Part, context: ImportContext): Table {
  let [first, last] = [1, 0];
  for (const { values } of readExamples(part)) {
    for (const index of values.keys()) {
      first = Math.min(first, index);
      last = Math.max(last, index);
    }
    checkWidth(last - first + 2, part, context);
  }
  const indexes = Array.from(
    { length: last - first + 1 },
    (_, at) => first + at,
  );

  function* denseRows(): Generator<Row> {
    for (const { number, label, values } of readExamples(part)) {
      // Every zero and its comma come out of nothing, as they would from an archive.
      context.scratch.countUnpacked(2 * (indexes.length - values.size), part);
      yield {
        number,
        cells: [label, ...indexes.map((index) => values.get(index) ?? "0")],
      };
    }
  }

  const names = ["label", ...indexes.map((index) => `f${index}`)];
  const copy = copyRows(
    denseRows(),
    names.length,
    { part, unit: "line" },
    context,
  );
  const casts = sqlFields(names.length).map((field) => `${field}::DOUBLE`);
  return {
    ...copy,
    format: "libsvm",
    fields: names.map((name) => ({ name, type: "number" })),
    scan: (paths) => selectFields(casts, `(${copy.scan(paths)})`),
    absentValue: 0,
  };
}

function wordsOf(line: string): string[] {
  return line.replace(/#.*/, "").match(/\S+/g) ?? [];
}

function* readExamples(part: Part): Generator<Example> {
  for (const { number, text } of filledLines(part)) {
    const [label, ...pairs] = wordsOf(text);
    if (label === undefined) continue;
    const refuse = (problem: string) =>
      refuseAt(
        part,
        `line ${number}`,
        `${problem} Correct it, or if this is not LIBSVM, set the option "format".`,
      );
    if (!LABEL.test(label)) {
      throw refuse(`the label ${quote(label)} is not a number.`);
    }
    const values = new Map<number, string>();
    for (const pair of pairs) {
      const [, index, value] = PAIR.exec(pair) ?? [];
      if (value === undefined) {
        throw refuse(
          `${quote(pair)} is not an index and a number, such as 3:0.5.`,
        );
      }
      if (values.has(Number(index))) {
        throw refuse(`${quote(pair)} repeats an index.`);
      }
      values.set(Number(index), value);
    }
    yield { number, label, values };
  }
}
