import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { importFiles } from "@gridfold/datasets";
import { checkConfig } from "@gridfold/spec";
import { afterAll } from "vitest";
import { database } from "../../../datasets/test/shared-database.js";
import { designExperiment } from "../../src/design.js";

/** Imports and designs without a server, for the tests of one file. */
export function useTables() {
  const root = mkdtempSync(path.join(os.tmpdir(), "gridfold-tables-"));
  afterAll(() => rmSync(root, { recursive: true }));

  async function importFile(file, options = {}) {
    const scratchDir = mkdtempSync(path.join(root, "import-"));
    const outputPath = path.join(scratchDir, "dataset.parquet");
    const contents = await importFiles({
      files: [{ path: file, name: path.basename(file) }],
      options,
      outputPath,
      scratchDir,
    });
    return { path: outputPath, ...contents, database };
  }

  /** `cells` has a function of the row for each column. `marks` adds to the columns' summaries. */
  async function importTable(rows, cells, marks = {}) {
    const lines = Array.from({ length: rows }, (_, row) =>
      Object.values(cells)
        .map((cell) => cell(row))
        .join(),
    );
    const file = path.join(mkdtempSync(path.join(root, "file-")), "table.csv");
    writeFileSync(file, [Object.keys(cells).join(), ...lines].join("\n"));
    const dataset = await importFile(file);
    const columns = dataset.columns.map((column) => ({
      ...column,
      ...marks[column.name],
    }));
    return { ...dataset, columns };
  }

  async function design(dataset, changes = {}) {
    const config = checkConfig({
      name: "n",
      dataset: "d",
      target: "y",
      models: [{ type: "linear" }],
      ...changes,
    });
    const designed = await designExperiment(config, dataset);
    return {
      ...designed.design,
      features: designed.design.features.map(({ name }) => name),
      warnings: designed.warnings,
    };
  }

  return { importFile, importTable, design };
}
