import { createReadStream } from "node:fs";
import { appendFile, writeFile } from "node:fs/promises";
import {
  isoTime,
  readBatches,
  writeBeside,
  type StoredDataset,
} from "@gridfold/datasets";
import type { Model } from "@gridfold/library";
import type { Cell, ColumnType } from "@gridfold/spec";
import { stringify } from "csv-stringify/sync";
import type { BatchScorer } from "./batch-scorer.js";

/** Resolves when the piece has been taken, so that a slow reader holds its maker up. */
export type Write = (piece: Uint8Array | string) => Promise<void>;

export interface Scoring {
  model: Model;
  dataset: StoredDataset;
  scorer: BatchScorer;
  /** The positions of the columns that the model reads. */
  inputs: number[];
  /** The positions of the columns to copy. */
  kept: number[];
  /** Of the added columns, or fields. */
  names: string[];
  /** The inputs that have a contribution: all or none. */
  explained: string[];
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

/** Gives `visit` a batch of rows at a time: the kept cells, and then the added ones. */
function scoreInBatches(
  { dataset, scorer, inputs, kept, names, explained, onProgress }: Scoring,
  visit: (rows: Cell[][], isFirst: boolean) => Promise<void>,
): Promise<void> {
  const types = kept.map((position) => dataset.columns[position]?.type);
  const width = names.length + explained.length;
  const blank = names.map(() => null);
  return readBatches(dataset, [...inputs, ...kept], width, async (batch) => {
    const copied = batch.columns.slice(inputs.length);
    const rows = (await scorer.score(batch, onProgress)).map((added, row) => [
      ...copied.map((values, at) => cellOf(values[row], types[at])),
      ...(added ?? blank),
    ]);
    await visit(rows, batch.start === 0);
  });
}

function headerOf({ dataset, kept, names }: Scoring): string[] {
  return [...kept.map((at) => dataset.columns[at]?.name ?? ""), ...names];
}

async function scoreToCsv(scoring: Scoring, write: Write): Promise<void> {
  const header = headerOf(scoring);
  await scoreInBatches(scoring, (rows, isFirst) =>
    write(csvLines(isFirst ? [header, ...rows] : rows)),
  );
  if (scoring.dataset.rows === 0) await write(csvLines([header]));
}

/** By hand, since an object would put keys that are numbers first. */
function jsonWriter(scoring: Scoring): (cells: Cell[]) => string {
  const keysOf = (names: string[]) =>
    names.map((name) => `${JSON.stringify(name)}:`);
  const [outer, inner] = [keysOf(headerOf(scoring)), keysOf(scoring.explained)];
  const last = outer.length - 1;
  return (cells) => {
    const texts = cells.map((cell) => JSON.stringify(cell));
    if (inner.length > 0 && cells[last] !== null) {
      const members = inner.map((key, at) => key + texts[last + at]);
      texts[last] = `{${members.join()}}`;
    }
    return `{${outer.map((key, at) => key + texts[at]).join()}}`;
  };
}

function scoreToJsonLines(scoring: Scoring, write: Write): Promise<void> {
  const jsonOf = jsonWriter(scoring);
  return scoreInBatches(scoring, (rows) =>
    write(`${rows.map(jsonOf).join("\n")}\n`),
  );
}

async function scoreToJson(scoring: Scoring, write: Write): Promise<void> {
  const jsonOf = jsonWriter(scoring);
  await scoreInBatches(scoring, (rows, isFirst) =>
    write(`${isFirst ? "[" : ","}\n${rows.map(jsonOf).join(",\n")}`),
  );
  await write(scoring.dataset.rows === 0 ? "[]\n" : "\n]\n");
}

/** DuckDB writes only to a file, so this passes through two beside the dataset's. */
async function scoreToParquet(scoring: Scoring, write: Write): Promise<void> {
  const { model, dataset, kept, names } = scoring;
  const { classes } = model;
  const added = names.map((name, at) => ({
    name,
    labels: at === 0 ? classes : undefined,
  }));
  const numbersPath = `${dataset.path}.numbers`;
  const scoredPath = `${dataset.path}.scored`;
  const lineOf = (cells: Cell[]) => {
    const index = classes?.indexOf(cells[0] ?? NaN) ?? -1;
    const numbers = index < 0 ? cells : cells.with(0, index);
    return `${numbers.map((cell) => cell ?? NaN).join()}\n`;
  };
  await writeFile(numbersPath, "");
  await scoreInBatches({ ...scoring, kept: [] }, (rows) =>
    appendFile(numbersPath, rows.map(lineOf).join("")),
  );
  await writeBeside(dataset, kept, added, numbersPath, scoredPath);
  for await (const piece of createReadStream(
    scoredPath,
  ) as AsyncIterable<Buffer>) {
    await write(piece);
  }
}

export const WRITERS = {
  csv: scoreToCsv,
  json: scoreToJson,
  jsonl: scoreToJsonLines,
  parquet: scoreToParquet,
};

export type OutputFormat = keyof typeof WRITERS;
