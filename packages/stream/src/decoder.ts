import { TextDecoder } from "node:util";
import type { Model } from "@gridfold/library";
import {
  counted,
  describeValue,
  limits,
  lookUpColumn,
  messageOf,
  quote,
  quoteAll,
  Refusal,
} from "@gridfold/spec";
import { parse } from "csv-parse/sync";
import type { Message } from "./message.js";

export interface Format {
  /** Set for delimited text. Otherwise messages are JSON objects. */
  delimited?: {
    delimiter: string;
    /** Without them, the first line names the fields. */
    fields?: string[] | undefined;
  };
  encoding: string;
  /** From a field's name to that of the model's column. */
  renames: Map<string, string>;
  /** Texts that stand for no value. */
  missing: string[];
}

export type Fields = Record<string, unknown>;

export interface Decoded {
  /** Renamed, and with null for what is missing. It has no prototype, so any name is only a name. */
  fields: Fields;
  /** The record as it came, as a JSON object on one line. Long numbers keep their digits. */
  json: string;
  has(field: string): boolean;
}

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

function parseObject(text: string): Fields {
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

function splitCells(text: string, delimiter: string): string[] {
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

function checkLength(bytes: number): void {
  if (bytes <= limits.recordBytes) return;
  throw new Refusal(
    `A record may have at most ${counted(limits.recordBytes, "byte")}.`,
  );
}

/** Turns a message's bytes into named values, or throws a `Refusal` that says why it cannot. */
export class Decoder {
  private readonly characters: TextDecoder;
  private names: string[] | undefined;
  /** By the name of a delimited field that the model reads: what `gridfold predict` would take for no value. */
  private readonly gaps = new Map<string, string[]>();

  constructor(
    private readonly format: Format,
    private readonly model: Model | undefined,
    private readonly checkNames: (names: string[]) => void,
  ) {
    if (format.delimited?.fields) this.setNames(format.delimited.fields);
    try {
      this.characters = new TextDecoder(format.encoding, { fatal: true });
    } catch {
      throw Refusal.at(
        "--encoding",
        `${quote(format.encoding)} is unknown. Give one such as windows-1252.`,
      );
    }
  }

  /** By its standard name. */
  get encoding(): string {
    return this.characters.encoding;
  }

  get awaitsHeader(): boolean {
    return this.format.delimited !== undefined && this.names === undefined;
  }

  readHeader(message: Message): void {
    this.setNames(
      splitCells(this.textOf(message), this.format.delimited?.delimiter ?? ","),
    );
  }

  decode(message: Message): Decoded {
    const { delimited, renames, missing } = this.format;
    const text = this.textOf(message);
    const given = delimited
      ? this.nameCells(splitCells(text, delimited.delimiter))
      : parseObject(text.trim());
    const fields = Object.create(null) as Fields;
    const names = Object.keys(given);
    const put = (name: string, value: unknown) => {
      const isMissing =
        (typeof value === "string" || typeof value === "number") &&
        (missing.includes(String(value)) ||
          this.gaps.get(name)?.includes(String(value)));
      fields[name] = isMissing || value === "" ? null : value;
    };
    for (const name of names) put(name, given[name]);
    for (const [name, column] of renames) {
      if (Object.hasOwn(given, name)) put(column, given[name]);
    }
    // In valid JSON, a line break can only be white space.
    const json = delimited
      ? JSON.stringify(given)
      : text.trim().replace(/[\r\n]/g, " ");
    // Names and escapes can make it longer than a broker would take, which would stop the stream for good.
    if (delimited) checkLength(Buffer.byteLength(json));
    return { fields, json, has: (field) => Object.hasOwn(given, field) };
  }

  private setNames(given: string[]): void {
    // A spreadsheet may save columns that have no name.
    const names = given.map((name, at) => name || `column_${at + 1}`);
    this.checkNames(names);
    this.names = names;
    const { model, format } = this;
    for (const name of [...names, ...format.renames.values()]) {
      const input = model && lookUpColumn(model.inputs, name);
      if (input) this.gaps.set(name, model.missingTexts(input.name));
    }
  }

  private textOf({ bytes, isTranscoded }: Message): string {
    if (!bytes?.length) throw new Refusal("The message is empty.");
    checkLength(bytes.length);
    if (isTranscoded) return bytes.toString();
    try {
      if (this.characters.encoding === "utf-8") {
        return this.characters.decode(bytes);
      }
      // Streaming avoids a shortcut in some Node versions that decodes as Latin-1.
      return (
        this.characters.decode(bytes, { stream: true }) +
        this.characters.decode()
      );
    } catch {
      throw new Refusal(
        `It is not valid ${this.characters.encoding}. Name its encoding with --encoding.`,
      );
    }
  }

  private nameCells(cells: string[]): Fields {
    const names = this.names ?? [];
    if (cells.length !== names.length) {
      throw new Refusal(
        `It has ${counted(cells.length, "field")}, and should have ${names.length}: ${quoteAll(names)}. Check --delimiter.`,
      );
    }
    return Object.fromEntries(names.map((name, at) => [name, cells[at]]));
  }
}
