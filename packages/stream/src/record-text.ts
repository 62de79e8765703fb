import { describeValue, messageOf, Refusal } from "@gridfold/spec";
import { parse } from "csv-parse/sync";

export type Fields = Record<string, unknown>;

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Doubles would make one key or category of several long ids, so those are read as text. */
function keepLongIntegers(record: Fields, json: string): Fields {
  const isRounded = (value: unknown) =>
    typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (!Object.values(record).some(isRounded)) return record;
  const quoted = json.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d{16,}$/.test(token) ? `"${token}"` : token,
  );
  return JSON.parse(quoted) as Fields;
}

function cureOf(text: string): string {
  if (/:\s*NaN\b/.test(text)) return "Write null for an unknown value.";
  return /^[[{]/.test(text)
    ? "Give one whole object for each record."
    : "For delimited text, give --fields or --header.";
}

export function parseObject(text: string): Fields {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const cure = cureOf(text);
    throw new Refusal(`This is not JSON: ${messageOf(error)}. ${cure}`);
  }
  if (typeof value === "object" && value !== null && !Array.isArray(value)) {
    return keepLongIntegers(value as Fields, text);
  }
  throw new Refusal(
    `A record must be a JSON object, not ${describeValue(value)}.`,
  );
}

/** A wrong guess does no harm: the fields that are needed are then not found, and the header is refused. */
export function commonestDelimiter(header: string): string {
  const bare = header.replace(/"[^"]*"/g, "");
  const count = (delimiter: string) => bare.split(delimiter).length;
  return [",", "\t", ";", "|"].reduce((best, each) =>
    count(each) > count(best) ? each : best,
  );
}

export function splitCells(text: string, delimiter: string): string[] {
  if (!/["\r\n]/.test(text)) {
    return text.split(delimiter).map((cell) => cell.trim());
  }
  let records: string[][];
  try {
    records = parse(text, { delimiter, trim: true });
  } catch (error) {
    throw new Refusal(`Its quotes do not match: ${messageOf(error)}`);
  }
  if (records.length > 1) {
    throw new Refusal(
      "It has several lines. Send each record as its own message.",
    );
  }
  return records[0] ?? [];
}
