import { createReadStream } from "node:fs";
import { appendFile, writeFile } from "node:fs/promises";
import {
  isoTime,
  readBatches,
  writeBeside,
  type Batch,
  type StoredDataset,
} from "@gridfold/datasets";
import type { Model } from "@gridfold/library";
import {
  probabilityName,
  quote,
  Refusal,
  type Cell,
  type ColumnType,
} from "@gridfold/spec";
import { stringify } from "csv-stringify/sync";
import type { BatchScorer } from "./batch-scorer.js";
import type { Write } from "./whole-file.js";

export interface Scoring {
  model: Model;
  dataset: StoredDataset;
  scorer: BatchScorer;
  /** The positions of the columns that the model reads. */
  inputs: number[];
  /** The positions of the columns to copy. */
  kept: number[];
  name: string;
  /** Told how many rows have been scored. */
  onProgress: (rows: number) => void;
}

/** A spreadsheet must not run users' text as a formula. A negative number is not text. */
function csvLines(rows: Cell[][]): string {
  // Most readers skip a blank line, so a lone empty cell is written as "".
  return stringify(rows, {
    quoted_empty: rows[0]?.length === 1,
    cast: {
      boolean: String,
      string: (value) => ({ value, escape_formulas: true }),
    },
  });
}

function cellOf(
  value: number | string | null | undefined,
  type: ColumnType | undefined,
): Cell {
  if (typeof value !== "number") return value ?? null;
  if (Number.isNaN(value)) return null;
  if (type === "time") return isoTime(value);
  return type === "boolean" ? value === 1 : value;
}

function addedNames({ model, name, kept, dataset }: Scoring): string[] {
  const names = model.classes ? [name, probabilityName(name)] : [name];
  const taken = names.find((each) =>
    kept.some((position) => dataset.columns[position]?.name === each),
  );
  if (taken === undefined) return names;
  throw new Refusal(
    `The file already has a column ${quote(taken)}. Name the prediction with --as.`,
  );
}

function score({ scorer, onProgress }: Scoring, batch: Batch): Float64Array {
  onProgress(batch.start);
  return scorer.score(batch);
}

export async function scoreToCsv(
  scoring: Scoring,
  write: Write,
): Promise<void> {
  const { model, dataset, inputs, kept } = scoring;
  const columns = kept.map((position) => dataset.columns[position]);
  const header = [
    ...columns.map((column) => column?.name ?? ""),
    ...addedNames(scoring),
  ];
  await readBatches(dataset, [...inputs, ...kept], (batch) => {
    const copied = batch.columns.slice(inputs.length);
    const rows = Array.from(score(scoring, batch), (value, row) => {
      const cells = copied.map((values, at) =>
        cellOf(values[row], columns[at]?.type),
      );
      const isScored = !Number.isNaN(value);
      cells.push(isScored ? model.labelOf(value) : null);
      if (model.classes) cells.push(isScored ? value : null);
      return cells;
    });
    return write(csvLines(batch.start === 0 ? [header, ...rows] : rows));
  });
  if (dataset.rows === 0) await write(csvLines([header]));
}

/** DuckDB writes only to a file, so this passes through two beside the dataset's. */
export async function scoreToParquet(
  scoring: Scoring,
  write: Write,
): Promise<void> {
  const { model, dataset, inputs, kept } = scoring;
  const { classes } = model;
  const added = addedNames(scoring).map((name, at) => ({
    name,
    labels: at === 0 ? classes : undefined,
  }));
  const numbersPath = `${dataset.path}.numbers`;
  const scoredPath = `${dataset.path}.scored`;
  const lineOf = (value: number) => {
    if (Number.isNaN(value)) return `${added.map(() => NaN).join()}\n`;
    return classes
      ? `${classes.indexOf(model.labelOf(value))},${value}\n`
      : `${value}\n`;
  };
  await writeFile(numbersPath, "");
  await readBatches(dataset, inputs, (batch) =>
    appendFile(numbersPath, Array.from(score(scoring, batch), lineOf).join("")),
  );
  await writeBeside(dataset, kept, added, numbersPath, scoredPath);
  for await (const piece of createReadStream(
    scoredPath,
  ) as AsyncIterable<Buffer>) {
    await write(piece);
  }
}
