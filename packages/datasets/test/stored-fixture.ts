import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll } from "vitest";
import { importFiles } from "../src/index.js";

/** Gives `storedFrom` a folder that lasts as long as the calling file's tests. */
export function useStored() {
  const root = mkdtempSync(path.join(os.tmpdir(), "gridfold-test-"));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return (lines, options = {}) => storedFrom(root, lines, options);
}

/** Imports CSV lines, and returns the dataset as the query functions take it. */
async function storedFrom(root, lines, options) {
  const scratchDir = mkdtempSync(path.join(root, "import-"));
  const source = path.join(scratchDir, "source");
  writeFileSync(source, `${lines.join("\n")}\n`);
  // Each of these characters means something to DuckDB, in SQL or in a path.
  const outputPath = path.join(
    mkdtempSync(path.join(root, "c0=it's [1] ")),
    "data.parquet",
  );
  const files = [{ path: source, name: "test.csv" }];
  const { rows, columns } = await importFiles({
    files,
    options,
    outputPath,
    scratchDir,
  });
  return { path: outputPath, rows, columns };
}
