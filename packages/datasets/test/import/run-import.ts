import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { Refusal, limits, parse, readOptions } from "@gridfold/spec";
import { expect } from "vitest";
import { withConnection } from "../../src/duckdb.js";
import { importWithin } from "../../src/import/import-files.js";
import { sqlReadParquet } from "../../src/import/output/parquet.js";
import { database } from "../shared-database.js";

export const STATION_COLUMNS = [
  "station",
  "time",
  "latitude",
  "longitude",
  "elevation",
  "temperature",
];

const STORED_TYPES = {
  number: "DOUBLE",
  text: "VARCHAR",
  boolean: "BOOLEAN",
  time: "TIMESTAMP",
};

/** Runs `work` in a folder whose name would trip up careless SQL, globbing or hive partitioning. */
export async function inFolder(work) {
  const folder = mkdtempSync(path.join(tmpdir(), "gridfold it's [a]=b-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/**
 * Imports one file or a list. Each is its content, `{path}`, or `{name, text}`. The result also has the stored
 * values, by row in `table` and by column through `values`, with times as ISO 8601 text.
 */
export function load(
  files,
  {
    stations,
    bounds,
    onProgress,
    expected,
    keepsEmptyRows,
    prefix = "upload",
    ...options
  } = {},
) {
  return inFolder(async (folder) => {
    const upload = (content, name) => {
      if (content.path) return { path: content.path, name };
      writeFileSync(path.join(folder, name), content.text ?? content);
      return {
        path: path.join(folder, name),
        name: content.name ?? `${name}.csv`,
      };
    };
    const outputPath = path.join(folder, "output");
    const scratchDir = path.join(folder, "scratch");
    mkdirSync(scratchDir);
    const contents = await importWithin(
      { ...limits, ...bounds },
      {
        files: [files]
          .flat()
          .map((content, at) => upload(content, `${prefix}${at + 1}`)),
        stations:
          stations === undefined
            ? undefined
            : upload(stations, `${prefix}-stations`),
        options: parse(readOptions, options),
        outputPath,
        scratchDir,
        onProgress,
        expected,
        keepsEmptyRows,
      },
    );
    const table = await readStored(outputPath, contents);
    const names = contents.columns.map(({ name }) => name);
    return {
      ...contents,
      table,
      names,
      types: contents.columns.map(({ type }) => type),
      values: (name) => table.map((row) => row[names.indexOf(name)]),
      summary: (name) => contents.columns[names.indexOf(name)],
    };
  });
}

/** Every import in the tests is held to the contract of a stored dataset. */
function readStored(outputPath, { rows, columns }) {
  return withConnection(database, async (connection) => {
    const stored = await connection.runAndReadAll(
      `FROM ${sqlReadParquet([outputPath])}`,
    );
    expect(stored.columnNames()).toEqual(columns.map((_, at) => `c${at}`));
    expect(stored.columnTypes().map(String)).toEqual(
      columns.map(({ type }) => STORED_TYPES[type]),
    );
    const table = stored
      .getRowsJS()
      .map((row) =>
        row.map((value) =>
          value instanceof Date ? value.toISOString() : value,
        ),
      );
    expect(table).toHaveLength(rows);
    expect(
      columns.map((_, at) => table.filter((row) => row[at] === null).length),
    ).toEqual(columns.map(({ missing }) => missing));
    return table;
  });
}

/** The message with which the import is refused. */
export async function refusalOf(files, settings) {
  const error = await load(files, settings).then(
    () => new Error("The import succeeded"),
    (thrown) => thrown,
  );
  if (!(error instanceof Refusal)) throw error;
  expect(error.message).not.toContain(tmpdir());
  return error.message;
}

/** One of the small files that stand for a kind of download. */
export function caseFile(name) {
  return {
    path: path.join(
      import.meta.dirname,
      "../../../../test/fixtures/cases",
      name,
    ),
  };
}

/** A table with these columns, each a list of cells. */
export function tableOf(columns, delimiter = ",") {
  const lists = Object.values(columns);
  const rows = lists[0].map((_, row) =>
    lists.map((cells) => `"${cells[row]}"`).join(delimiter),
  );
  return lines(Object.keys(columns).join(delimiter), ...rows);
}

export function lines(...texts) {
  return `${texts.join("\n")}\n`;
}

export function repeat(count, make) {
  return Array.from({ length: count }, (_, at) => make(at));
}
