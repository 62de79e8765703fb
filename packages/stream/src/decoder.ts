import { TextDecoder } from "node:util";
import type { Model } from "@gridfold/library";
import {
  counted,
  limits,
  lookUpColumn,
  quote,
  quoteAll,
  Refusal,
} from "@gridfold/spec";
import type { Message } from "./message.js";
import {
  commonestDelimiter,
  parseObject,
  splitCells,
  type Fields,
} from "./record-text.js";

export interface Format {
  /** Set for delimited text. Otherwise messages are JSON objects. */
  delimited?: {
    /** The default is a comma, or what the header has instead. */
    delimiter?: string | undefined;
    /** Without them, the first line names the fields. */
    fields?: string[] | undefined;
  };
  encoding: string;
  /** From a field's name to that of the model's column. */
  renames: Map<string, string>;
  /** Texts that stand for no value. */
  missing: string[];
}

export interface Decoded {
  /** Renamed, and with null for what is missing. It has no prototype, so any name is only a name. */
  fields: Fields;
  /** The record as it came, as a JSON object on one line. Long numbers keep their digits. */
  json: string;
  has(field: string): boolean;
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
  private delimiter: string;
  /** By the name of a delimited field that the model reads: what `gridfold predict` would take for no value. */
  private readonly gaps = new Map<string, string[]>();

  constructor(
    private readonly format: Format,
    private readonly model: Model | undefined,
    private readonly checkNames: (names: string[]) => void,
  ) {
    this.delimiter = format.delimited?.delimiter ?? ",";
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

  /** With a single field, a blank line is how an unknown value is written. */
  get readsBlankLines(): boolean {
    return this.names?.length === 1;
  }

  readHeader(message: Message): void {
    const text = this.textOf(message);
    this.delimiter =
      this.format.delimited?.delimiter ?? commonestDelimiter(text);
    this.setNames(splitCells(text, this.delimiter));
  }

  decode(message: Message): Decoded {
    const { delimited, renames, missing } = this.format;
    const text = this.textOf(message);
    const given = delimited
      ? this.nameCells(splitCells(text, this.delimiter))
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

  private textOf({ bytes, isTranscoded, isBlank }: Message): string {
    if (isBlank) return "";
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
