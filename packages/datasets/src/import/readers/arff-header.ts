import { parseTime, quote, type ColumnType } from "@gridfold/spec";
import { refuseAt, refuseFile, type Part } from "../part.js";
import type { Line } from "../text/lines.js";

const QUOTED = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const TOKEN = new RegExp(String.raw`${QUOTED}|%.*|[{},]|[^\s{},%]+`, "g");
const ESCAPES: Partial<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };

/** The letters of Java's date patterns that stand for digits. */
const DATE_PARTS = ["yyyy", "MM", "dd", "HH", "mm", "ss"];

export interface Attribute {
  name: string;
  /** Absent for a date in a pattern that is not known here. Its values then decide. */
  type: ColumnType | undefined;
  /** What a sparse row means by leaving it out. */
  absent: string;
  /** Turns a date into ISO 8601, or gives undefined. */
  readDate?: (text: string) => string | undefined;
}

/** A line's words, quoted values, braces and commas, without its comment. */
export function tokensOf(text: string): string[] {
  return (text.match(TOKEN) ?? []).filter((token) => !token.startsWith("%"));
}

export function unquoted(token: string): string {
  return /^(['"]).*\1$/s.test(token)
    ? token
        .slice(1, -1)
        .replace(/\\(.)/g, (_, next: string) => ESCAPES[next] ?? next)
    : token;
}

/** Takes lines up to "@data". */
export function readAttributes(lines: Iterator<Line>, part: Part): Attribute[] {
  const attributes: Attribute[] = [];
  for (let next = lines.next(); !next.done; next = lines.next()) {
    const { number, text } = next.value;
    const [keyword = "", name = "", ...rest] = tokensOf(text);
    if (/^@data$/i.test(keyword) && attributes.length > 0) return attributes;
    if (!/^@attribute$/i.test(keyword)) continue;
    const attribute = attributeOf(unquoted(name), rest);
    if (attribute) {
      attributes.push(attribute);
      continue;
    }
    throw refuseAt(
      part,
      `line ${number}`,
      `the attribute ${quote(unquoted(name))} has the type ${quote(rest[0] ?? "")}. Only numeric, nominal, string and date attributes make a table.`,
    );
  }
  throw refuseFile(
    part,
    'is not ARFF: it needs "@attribute" lines, and then "@data". Correct it, or set the option "format".',
  );
}

function attributeOf(
  name: string,
  [kind = "", detail = ""]: string[],
): Attribute | undefined {
  if (kind === "{") return { name, type: "text", absent: unquoted(detail) };
  // KEEL adds a range, as in "real[0, 1]".
  switch (kind.toLowerCase().replace(/[[(].*/, "")) {
    case "numeric":
    case "real":
    case "integer":
      return { name, type: "number", absent: "0" };
    case "string":
      return { name, type: "text", absent: "" };
    case "date": {
      const readDate = dateReader(unquoted(detail));
      return { name, type: readDate && "time", absent: "", readDate };
    }
    default:
      return undefined;
  }
}

function dateReader(format: string): Attribute["readDate"] {
  const pieces: string[] = format.replaceAll("'T'", "T").match(/(.)\1*/g) ?? [];
  const isKnown = (piece: string) =>
    DATE_PARTS.includes(piece) || /^[-/.:_ T]$/.test(piece);
  const isUnique = (piece: string, at: number) =>
    !DATE_PARTS.includes(piece) || pieces.indexOf(piece) === at;
  if (
    !pieces.includes("yyyy") ||
    !pieces.every(isKnown) ||
    !pieces.every(isUnique)
  ) {
    return undefined;
  }
  const groups = pieces.map((piece) =>
    DATE_PARTS.includes(piece)
      ? String.raw`(?<${piece}>\d{${piece === "yyyy" ? 4 : "1,2"}})`
      : `[${piece}]`,
  );
  const pattern = new RegExp(`^${groups.join("")}$`);
  return (text) => {
    const found: Partial<Record<string, string>> | undefined =
      pattern.exec(text)?.groups;
    if (!found) return undefined;
    const [year, month, day, hour, minute, second] = DATE_PARTS.map(
      (part, at) => (found[part] ?? (at < 3 ? "1" : "0")).padStart(2, "0"),
    );
    const iso = `${year}-${month}-${day} ${hour}:${minute}:${second}`;
    return Number.isNaN(parseTime(iso)) ? undefined : iso;
  };
}
