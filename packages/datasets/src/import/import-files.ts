import path from "node:path";
import { Refusal, limits, quote, type DatasetContents } from "@gridfold/spec";
import { withDuckDb } from "../duckdb.js";
import type { ImportContext, ImportLimits } from "./context.js";
import { chooseLayout } from "./layouts/choose-layout.js";
import { writeDataset } from "./output/write-dataset.js";
import { refuseFile, type Part } from "./part.js";
import { Progress } from "./progress.js";
import { readTable } from "./readers/read-table.js";
import type { ImportRequest, SourceFile } from "./request.js";
import { allotResources } from "./resources.js";
import { Scratch } from "./scratch.js";
import { pairCompanions } from "./sources/places.js";
import type { Table } from "./table.js";
import { Unpacker } from "./unpack/unpack.js";
import { Warnings } from "./warnings.js";

/** Reads the user's files into one typed Parquet file. Bad input throws a `Refusal`. */
export function importFiles(request: ImportRequest): Promise<DatasetContents> {
  return importWithin(limits, request);
}

/** As `importFiles`, under other limits than the product's. */
export function importWithin(
  bounds: ImportLimits,
  request: ImportRequest,
): Promise<DatasetContents> {
  const settings = {
    temp_directory: path.join(request.scratchDir, "spill"),
    enable_external_file_cache: "false",
  };
  return withDuckDb(settings, async (connection) => {
    await connection.run(
      "SET enable_progress_bar = true; SET enable_progress_bar_print = false",
    );
    await allotResources(connection, 1);
    return runImport(request, {
      options: request.options,
      expected: request.expected,
      keepsEmptyRows: request.keepsEmptyRows,
      limits: bounds,
      connection,
      scratch: new Scratch(request.scratchDir, bounds.unpackedBytes),
      warnings: new Warnings(),
      progress: new Progress(request.onProgress),
    });
  });
}

async function runImport(
  { files, stations, outputPath }: ImportRequest,
  context: ImportContext,
): Promise<DatasetContents> {
  const { progress, warnings } = context;
  const unpacker = new Unpacker(context);
  const parts: Part[][] = [];
  for (const [at, file] of files.entries()) {
    progress.report("unpacking", at / files.length);
    parts.push(
      await unpacker.unpack(
        asPart(file, files.length === 1 ? "the file" : `file ${at + 1}`),
      ),
    );
  }
  const stationParts =
    stations && (await unpacker.unpack(asPart(stations, "the stations file")));

  const tables = await readTables(pairCompanions(parts.flat()), context);
  const { format, layoutOf } = await chooseLayout(
    tables,
    stationParts,
    context,
  );
  progress.report("converting", 0);
  const { rows, columns, emptied } = await writeDataset(
    tables,
    layoutOf,
    outputPath,
    context,
  );
  progress.report("summarizing", 1);
  return {
    rows,
    columns,
    warnings: warnings.list(),
    report: { format, files: tables.length, rowsRead: rows, emptied },
  };
}

function asPart({ path, name }: SourceFile, label: string): Part {
  return { path, name: quote(name), label, fileName: name };
}

async function readTables(
  parts: Part[],
  context: ImportContext,
): Promise<[Table, ...Table[]]> {
  const tables: Table[] = [];
  for (const [at, part] of parts.entries()) {
    context.progress.report("reading", at / parts.length);
    const table = await readTable(part, context);
    if (table) tables.push(table);
    else if (parts.length === 1) {
      throw refuseFile(
        part,
        context.options.skipLines
          ? 'has nothing below the lines in "skipLines".'
          : "is empty.",
      );
    } else context.warnings.add("empty", `${part.label} is empty.`);
  }
  const [first, ...others] = tables;
  if (!first) {
    throw new Refusal(
      "There is nothing to import. Upload a file that is not empty.",
    );
  }
  return [first, ...others];
}
