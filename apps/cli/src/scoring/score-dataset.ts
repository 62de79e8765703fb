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
  probabilityNames,
  quote,
  Refusal,
  type Cell,
  type ColumnType,
  type Label,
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
  const names = [name, ...probabilityNames(name, model.problem)];
  const taken = names.find((each) =>
    kept.some((position) => dataset.columns[position]?.name === each),
  );
  if (taken === undefined) return names;
  throw new Refusal(
    `The file already has a column ${quote(taken)}. Name the prediction with --as.`,
  );
}

/** Each row's prediction and then its probabilities, or undefined for a row that cannot be scored. */
function score(
  { model, scorer, onProgress }: Scoring,
  batch: Batch,
): ([Label, ...number[]] | undefined)[] {
  onProgress(batch.start);
  const { outputs } = model.problem;
  const scores = scorer.score(batch);
  return model.labelsOf(scores).map((label, row) => {
    const start = row * outputs;
    if (Number.isNaN(scores[start])) return undefined;
    const added: [Label, ...number[]] = [label];
    if (!model.classes) return added;
    for (let at = 0; at < outputs; at++) added.push(scores[start + at] ?? NaN);
    return added;
  });
}

export async function scoreToCsv(
  scoring: Scoring,
  write: Write,
): Promise<void> {
  const { model, dataset, inputs, kept } = scoring;
  const columns = kept.map((position) => dataset.columns[position]);
  const names = addedNames(scoring);
  const header = [...columns.map((column) => column?.name ?? ""), ...names];
  const { outputs } = model.problem;
  await readBatches(dataset, [...inputs, ...kept], outputs, (batch) => {
    const copied = batch.columns.slice(inputs.length);
    const rows = score(scoring, batch).map((added, row) => [
      ...copied.map((values, at) => cellOf(values[row], columns[at]?.type)),
      ...(added ?? names.map(() => null)),
    ]);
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
  const lineOf = (cells: Label[] = added.map(() => NaN)) => {
    const index = classes?.indexOf(cells[0] ?? NaN) ?? -1;
    return `${(index < 0 ? cells : cells.with(0, index)).join()}\n`;
  };
  await writeFile(numbersPath, "");
  await readBatches(dataset, inputs, model.problem.outputs, (batch) =>
    appendFile(numbersPath, score(scoring, batch).map(lineOf).join("")),
  );
  await writeBeside(dataset, kept, added, numbersPath, scoredPath);
  for await (const piece of createReadStream(
    scoredPath,
  ) as AsyncIterable<Buffer>) {
    await write(piece);
  }
}
