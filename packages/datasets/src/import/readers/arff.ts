import { counted, quote } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import { refuseAt, type Part } from "../part.js";
import { SQL_TYPES } from "../sql.js";
import { selectFields, sqlField, type Field, type Table } from "../table.js";
import { filledLines } from "../text/lines.js";
import type { Row } from "../text/rows.js";
import {
  readAttributes,
  tokensOf,
  unquoted,
  type Attribute,
} from "./arff-header.js";
import { copyRows } from "./csv-scan.js";
import { checkWidth } from "./grid.js";

const NUMBER = /^[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)$/i;
const WEIGHT: Attribute = { name: "weight", type: "number", absent: "1" };

type Refuse = (problem: string) => Error;

export function isArff(part: Part, head: string): boolean {
  if (!/^\s*[%@]/.test(head)) return false;
  for (const { text } of filledLines(part)) {
    if (!/^\s*%/.test(text)) return /^\s*@(relation|attribute)\b/i.test(text);
  }
  return false;
}

/** Reads Weka's attribute-relation format, dense or sparse. Its header gives the types. */
export function readArff(part: Part, context: ImportContext): Table {
  const lines = filledLines(part);
  const attributes = readAttributes(lines, part);
  checkWidth(attributes.length, part, context);
  const withWeight = [...attributes, WEIGHT];
  let isWeighted = false;

  function* rows(): Generator<Row> {
    for (const { number, text } of lines) {
      const tokens = tokensOf(text);
      if (tokens.length === 0) continue;
      const refuse: Refuse = (problem) =>
        refuseAt(part, `line ${number}`, problem);
      const hasWeight = tokens.length > 3 && tokens.at(-3) === "{";
      const weight = hasWeight ? tokens.splice(-3)[1] : undefined;
      if (tokens[0] === "{" && tokens.at(-1) === ",") tokens.pop();
      isWeighted ||= hasWeight;
      const isSparse = tokens[0] === "{";
      const given = (isSparse ? sparseValues : denseValues)(
        tokens,
        attributes.length,
        refuse,
      );
      // Every zero and its comma come out of nothing, as they would from an archive.
      if (isSparse) context.scratch.countUnpacked(2 * attributes.length, part);
      given[attributes.length] = weight;
      const cells = withWeight.map((attribute, at) =>
        cellOf(given[at], attribute, refuse),
      );
      yield { number, cells };
    }
  }

  const origin = { part, unit: "line" as const };
  const copy = copyRows(rows(), withWeight.length, origin, context);
  const fields = (isWeighted ? withWeight : attributes).map(
    ({ name, type }): Field => ({ name, type }),
  );
  const casts = fields.map(
    ({ type = "text" }, at) => `${sqlField(at)}::${SQL_TYPES[type]}`,
  );
  return {
    ...copy,
    format: "arff",
    fields,
    scan: (paths) => selectFields(casts, `(${copy.scan(paths)})`),
  };
}

/** Commas part the values, or else spaces do. Text between two commas may have spaces in it. */
function denseValues(
  tokens: string[],
  width: number,
  refuse: Refuse,
): (string | undefined)[] {
  const between: string[][] = [[]];
  for (const token of tokens) {
    if (token === ",") between.push([]);
    else between.at(-1)?.push(token);
  }
  if (between.length > width && between.at(-1)?.length === 0) between.pop();
  const values =
    between.length === width
      ? between.map((words) => words.join(" ") || "?")
      : between.flat();
  if (values.length === width && between.length <= width) return values;
  throw refuse(
    `the row has ${counted(between.length > 1 ? between.length : values.length, "value")}, but the header has ${counted(width, "attribute")}. ` +
      `Write ? for a missing value, and put quotes around text with commas.`,
  );
}

/** "{1 X, 3 Y}" gives the attributes 1 and 3, counted from 0. */
function sparseValues(
  tokens: string[],
  width: number,
  refuse: Refuse,
): (string | undefined)[] {
  const pairs = tokens.slice(1, -1).filter((token) => token !== ",");
  const values: (string | undefined)[] = [];
  for (let at = 0; at < pairs.length; at += 2) {
    const [index = "", value] = pairs.slice(at, at + 2);
    const isNew =
      /^\d+$/.test(index) &&
      Number(index) < width &&
      values[Number(index)] === undefined;
    if (!isNew || value === undefined || tokens.at(-1) !== "}") {
      throw refuse(
        `a sparse row is written as {0 1.5, 3 red}, with each index below ${width} and given once. This one goes wrong at ${quote(index)}.`,
      );
    }
    values[Number(index)] = value;
  }
  return values;
}

function cellOf(
  token: string | undefined,
  { name, type, absent, readDate }: Attribute,
  refuse: Refuse,
): string {
  if (token === undefined) return absent;
  if (token === "?" || token === "<null>") return "";
  const text = unquoted(token);
  if (type !== "number" && !readDate) return text;
  if (text === "?") return "";
  const value = readDate ? readDate(text) : NUMBER.exec(text)?.[0];
  if (value !== undefined) return value;
  throw refuse(
    `${quote(text)} is not ${readDate ? "a date in the pattern" : "a number, which is the type"} that the header gives ${quote(name)}. ` +
      `Correct it, or write ? for a missing value.`,
  );
}
