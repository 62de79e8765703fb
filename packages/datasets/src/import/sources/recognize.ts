import type { ReadOptions } from "@gridfold/spec";
import type { Table } from "../table.js";
import { dwd } from "./dwd.js";
import { ghcnh } from "./ghcnh.js";
import { gsod } from "./gsod.js";
import { isdLite } from "./isd-lite.js";
import { knmi } from "./knmi.js";
import { lcd } from "./lcd.js";
import { nasaPower } from "./nasa-power.js";
import { isNamed, type Records, type Source } from "./source.js";

export const SOURCES = [ghcnh, isdLite, gsod, lcd, dwd, knmi, nasaPower];

/** Another format, or a name for every column, says that the user reads the file in their own way. */
function allowed({ format, columns }: ReadOptions): Source[] {
  return Array.isArray(columns)
    ? []
    : SOURCES.filter((source) => (format ?? source.format) === source.format);
}

/** The source that a file is of, if its first line shows records with no delimiter. */
export function recognizeRecords(
  head: string,
  options: ReadOptions,
): { source: Source; records: Records } | undefined {
  const [line = ""] = head.trimStart().split(/\s*[\r\n]/, 1);
  for (const source of options.skipLines ? [] : allowed(options)) {
    const { records } = source;
    if ((records?.header ?? records?.pattern)?.test(line) && records) {
      return { source, records };
    }
  }
  return undefined;
}

export function recognizeSource(
  { source, fields, preamble = "" }: Table,
  options: ReadOptions,
): Source | undefined {
  const has = (pattern: string) =>
    fields.some(({ name }) => isNamed(name, pattern));
  return (
    source ??
    allowed(options).find(({ signatures }) =>
      signatures.some(
        (signature) =>
          (options.format !== undefined ||
            signature.preamble?.test(preamble) !== false) &&
          signature.names.every(has),
      ),
    )
  );
}
