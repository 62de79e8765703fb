import { mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { importFiles, type StoredDataset } from "@gridfold/datasets";
import type { DatasetContents } from "@gridfold/spec";
import type { LocalDataset } from "./local-dataset.js";

export type ImportedDataset = StoredDataset & DatasetContents;

/** Reads the files here, with the server's own code, and keeps nothing. */
export async function readLocally<Result>(
  local: LocalDataset,
  work: (dataset: ImportedDataset) => Promise<Result>,
): Promise<Result> {
  const scratchDir = await mkdtemp(path.join(os.tmpdir(), "gridfold-read-"));
  try {
    const source = (file: string) => ({
      path: file,
      name: path.basename(file),
    });
    const outputPath = path.join(scratchDir, "dataset.parquet");
    const contents = await importFiles({
      files: local.files.map(source),
      stations:
        local.stations === undefined ? undefined : source(local.stations),
      options: local.options,
      outputPath,
      scratchDir,
    });
    return await work({ path: outputPath, ...contents });
  } finally {
    await rm(scratchDir, { recursive: true, force: true });
  }
}
