import { Refusal, counted } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import { readBytes, refuseFile, type Part } from "../part.js";
import { asSource } from "../sources/as-source.js";
import { recognizeRecords, recognizeSource } from "../sources/recognize.js";
import type { Table } from "../table.js";
import { asUtf8 } from "../text/encoding.js";
import { SIGNATURE_BYTES, signatureOf } from "../unpack/signature.js";
import { isArff, readArff } from "./arff.js";
import { isBlank, readDelimited, sampleDelimited } from "./delimited.js";
import { readRecords } from "./fixed-width.js";
import {
  cutIntoFields,
  hasIsdColumns,
  isIsdAsPublished,
  isRawIsd,
  readIsdAsPublished,
  readRawIsd,
} from "./isd.js";
import { isJson, readJson } from "./json.js";
import { isLibsvm, readLibsvm } from "./libsvm.js";
import { readParquet } from "./parquet.js";
import { isSmhiDownload, readSmhiDownload } from "./smhi-download.js";

const HEAD_BYTES = 16 * 1024;
const MARKUP = /^\s*<(\?xml|!doctype|html)/i;

/** Finds out what an unpacked file is, and opens it as a table. Undefined if it is empty. */
export async function readTable(
  part: Part,
  context: ImportContext,
): Promise<Table | undefined> {
  const { format, columns } = context.options;
  const table = await readBySignature(part, context);
  if (!table) return undefined;
  const source = recognizeSource(table, context.options);
  if (source) return asSource(table, source);
  for (const { topic, message } of table.doubts ?? []) {
    context.warnings.add(topic, message);
  }
  if (Array.isArray(columns)) return renamed(table, columns);
  return (!format || format === "isd") && hasIsdColumns(table)
    ? cutIntoFields(table)
    : table;
}

async function readBySignature(
  part: Part,
  context: ImportContext,
): Promise<Table | undefined> {
  const signature = signatureOf(readBytes(part, SIGNATURE_BYTES));
  switch (signature) {
    case undefined:
      return readText(part, context);
    case "parquet":
      return readParquet(part, context);
    case "zip": {
      // Every other zip has been unpacked.
      const { readWorkbook } = await import("./workbook.js");
      return readWorkbook(part, context);
    }
    case "xls":
      throw refuseFile(
        part,
        "is an old Excel file, or one with a password. Save it as xlsx or CSV.",
      );
    case "pdf":
      throw refuseFile(part, "is a PDF document, not a table.");
    default:
      throw refuseFile(
        part,
        `is packed with ${signature}. Unpack it, or pack it with gzip or zip.`,
      );
  }
}

async function readText(
  file: Part,
  context: ImportContext,
): Promise<Table | undefined> {
  const { format, columns } = context.options;
  const mayBe = (candidate: typeof format) =>
    (format ?? candidate) === candidate;
  // ISD has stray bytes in its remarks. Those are never read, so they deserve no warning.
  const firstBytes = headOf(file);
  const isIsd =
    mayBe("isd") && (isRawIsd(firstBytes) || isIsdAsPublished(firstBytes));
  const part = await asUtf8(
    file,
    isIsd ? "iso-8859-1" : context.options.encoding,
    context,
  );
  const head = part === file ? firstBytes : headOf(part);

  if (MARKUP.test(head)) {
    throw refuseFile(
      part,
      "is a web page or XML, not a table. If it is a download, the download may have failed.",
    );
  }
  if (format ? format === "json" : isJson(head)) {
    return readJson(part, head, context);
  }
  if (format ? format === "libsvm" : isLibsvm(head)) {
    return readLibsvm(part, context);
  }
  if (format ? format === "arff" : isArff(part, head)) {
    return readArff(part, context);
  }
  const fixed = recognizeRecords(head, context.options);
  if (fixed) {
    return {
      ...readRecords(part, fixed.records, context),
      source: fixed.source,
    };
  }
  if (mayBe("isd") && isRawIsd(head)) return readRawIsd(part, context);
  if (isIsd && !columns) {
    return readIsdAsPublished(part, () =>
      readDelimited(part, head, sampleDelimited(part, head, context), context),
    );
  }
  const sample = sampleDelimited(part, head, context);
  if (mayBe("smhi") && isSmhiDownload(sample.rows)) {
    return readSmhiDownload(part, sample.delimiter, context);
  }
  return isBlank(part, sample)
    ? undefined
    : readDelimited(part, head, sample, context);
}

function headOf(part: Part): string {
  return readBytes(part, HEAD_BYTES)
    .toString()
    .replace(/^\ufeff/, "");
}

function renamed(table: Table, names: string[]): Table {
  const { fields, width = fields.length, mend } = table;
  if (names.length > fields.length || names.length < width) {
    throw Refusal.at(
      "options.columns",
      `lists ${counted(names.length, "name")}, but ${table.part.name} has ${counted(width, "column")}.`,
    );
  }
  return {
    ...table,
    fields: fields.map((field, at) => ({ ...field, name: names[at] ?? "" })),
    mend: mend && (async () => renamed(await mend(), names)),
  };
}
