import readSheets, { type Sheet } from "read-excel-file/node";
import { Refusal, counted, quote, quoteAll, suggest } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import { refuseFile, type Part } from "../part.js";
import type { Table } from "../table.js";
import { SAMPLE_ROWS } from "../text/delimiter.js";
import { findTableStart } from "../text/header.js";
import { isFilled, type Row } from "../text/rows.js";
import { blameDamageOn } from "../unpack/unpack.js";
import { zipMembers } from "../unpack/zip.js";
import { unpad } from "../values/padding.js";
import { copyRows } from "./csv-scan.js";
import { checkedBody, describeGrid, findGrid } from "./grid.js";

/** What an empty cell costs in memory, since the reader fills each sheet's whole rectangle. */
const CELL_BYTES = 8;
const CELL_OR_ROW = /<(?:\w+:)?(?:c|row)\s[^<>]*?\br=["']([A-Z]*)(\d+)/g;

interface Inspection {
  errorCells: number;
  /** The date that a time of day has. */
  dayZero: string;
}

/** Reads one sheet of an xlsx workbook. Undefined if it has no values. */
export async function readWorkbook(
  part: Part,
  context: ImportContext,
): Promise<Table | undefined> {
  const { errorCells, dayZero } = await blameDamageOn(
    part,
    inspect(part, context),
  );
  const sheets = await blameDamageOn(
    part,
    readSheets(part.path, { parseNumber: (digits) => digits }),
  );
  if (errorCells > 0) {
    context.warnings.add(
      "errors",
      `${part.label} has ${counted(errorCells, "cell")} with an error such as #DIV/0!, read as empty.`,
    );
  }
  const rows = (chooseSheet(sheets, part, context)?.data ?? [])
    .map((cells, at): Row => ({
      number: at + 1,
      cells: cells.map((cell) => textOf(cell, dayZero)),
    }))
    .slice(context.options.skipLines);
  const sample = rows
    .filter(({ cells }) => cells.some(isFilled))
    .slice(0, SAMPLE_ROWS);
  if (sample.length === 0) return undefined;

  const grid = findGrid(findTableStart(sample, context.options), part, context);
  const source = { part, unit: "row" as const };
  return {
    ...copyRows(
      checkedBody(rows, grid, source, context),
      grid.names.length,
      source,
      context,
    ),
    format: grid.format ?? "xlsx",
    ...describeGrid(grid),
  };
}

/** A workbook is read in memory, so it is measured first, as a stream. */
async function inspect(
  part: Part,
  { limits, scratch }: ImportContext,
): Promise<Inspection> {
  const inspection = { errorCells: 0, dayZero: "1899-12-30" };
  let xmlBytes = 0;
  let cells = 0;
  for await (const member of zipMembers(part)) {
    if (!/\.xml(\.rels)?$/.test(member.name)) continue;
    let [rows, columns, unfinished] = [0, 1, ""];
    for await (const chunk of member.bytes) {
      scratch.countUnpacked(chunk.length, part);
      xmlBytes += chunk.length;
      const text = unfinished + chunk.toString("latin1");
      const end = text.lastIndexOf(">") + 1;
      const xml = text.slice(0, end);
      unfinished = text.slice(Math.max(end, text.length - 1024));
      for (const [, letters = "", digits] of xml.matchAll(CELL_OR_ROW)) {
        rows = Math.max(rows, Number(digits));
        columns = Math.max(columns, columnNumber(letters));
      }
      inspection.errorCells += xml.match(/\st=["']e["']/g)?.length ?? 0;
      if (/\bdate1904=["'](1|true)/.test(xml)) {
        inspection.dayZero = "1904-01-01";
      }
      if (
        Math.max(xmlBytes, (cells + rows * columns) * CELL_BYTES) >
        limits.workbookBytes
      ) {
        throw refuseFile(
          part,
          `takes more than ${counted(limits.workbookBytes, "byte")} when unpacked, which is the limit for a workbook. Save the sheet as CSV.`,
          "too-large",
        );
      }
    }
    cells += rows * columns;
  }
  return inspection;
}

/** A is 1, and AA is 27. */
function columnNumber(letters: string): number {
  return Buffer.from(letters).reduce((sum, code) => sum * 26 + code - 64, 0);
}

function chooseSheet(
  sheets: Sheet<string>[],
  part: Part,
  { options, warnings }: ImportContext,
): Sheet<string> | undefined {
  const wanted = options.sheet;
  if (wanted !== undefined) {
    const names = sheets.map(({ sheet }) => sheet);
    const named = sheets.find(
      ({ sheet }) => sheet.toLowerCase() === String(wanted).toLowerCase(),
    );
    const found =
      (typeof wanted === "number" ? sheets[wanted - 1] : undefined) ?? named;
    if (found) return found;
    throw Refusal.at(
      "options.sheet",
      `${part.name} has no sheet ${quote(String(wanted))}. ${suggest(String(wanted), names)}`,
    );
  }
  const size = ({ data }: Sheet<string>) =>
    data.length * (data[0]?.length ?? 0);
  const [largest, ...others] = sheets
    .filter((sheet) => size(sheet) > 0)
    .sort((a, b) => size(b) - size(a));
  if (largest && others.length > 0) {
    warnings.add(
      "sheets",
      `Only the largest sheet of ${part.label} was read, ${quote(largest.sheet)}, ` +
        `and not ${quoteAll(others.map(({ sheet }) => sheet))}. The option "sheet" ` +
        `chooses another.`,
    );
  }
  return largest;
}

function textOf(cell: unknown, dayZero: string): string {
  if (typeof cell === "string") return unpad(cell);
  if (typeof cell === "boolean") return String(cell);
  if (!(cell instanceof Date)) return "";
  if (Number.isNaN(cell.getTime())) return "#NUM!";
  // A time is stored as a fraction of a day, and the reader rounds it down to a millisecond.
  const lacksMillisecond = cell.getUTCMilliseconds() === 999;
  const instant = new Date(cell.getTime() + Number(lacksMillisecond));
  const [date, clock = ""] = instant
    .toISOString()
    .replace(/(\.000)?Z$/, "")
    .split("T");
  return date === dayZero ? clock : `${date} ${clock}`;
}
