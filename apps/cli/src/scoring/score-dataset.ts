import { appendFile } from "node:fs/promises";
import {
  isoTime,
  readBatches,
  writeBeside,
  type Batch,
  type StoredDataset,
} from "@gridfold/datasets";
import type { Columns, Model } from "@gridfold/library";
import {
  probabilityName,
  quote,
  Refusal,
  type Cell,
  type ColumnType,
} from "@gridfold/spec";
import { stringify } from "csv-stringify/sync";

export interface Scoring {
  model: Model;
  dataset: StoredDataset;
  inputs: { positions: number[]; read(batch: Batch): Columns };
  /** The positions of the columns to copy. */
  kept: number[];
  name: string;
  warn: (warning: string) => void;
}

/** A spreadsheet must not run users' text as a formula. A negative number is not text. */
function csvLines(rows: Cell[][]): string {
  return stringify(rows, {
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

function score({ model, inputs, warn }: Scoring, batch: Batch): Float64Array {
  try {
    return model.predictColumns(inputs.read(batch), warn);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const place = (_: string, row: string, dot?: string) =>
      `Row ${batch.start + Number(row) + 1} of the values${dot ? ", " : ""}`;
    throw new Refusal(error.message.replace(/^rows\[(\d+)\](\.)?/, place));
  }
}

export async function scoreToCsv(
  scoring: Scoring,
  file: string,
): Promise<void> {
  const { model, dataset, inputs, kept } = scoring;
  const columns = kept.map((position) => dataset.columns[position]);
  await appendFile(
    file,
    csvLines([
      [...columns.map((column) => column?.name ?? ""), ...addedNames(scoring)],
    ]),
  );
  await readBatches(dataset, [...inputs.positions, ...kept], (batch) => {
    const copied = batch.columns.slice(inputs.positions.length);
    const rows = Array.from(score(scoring, batch), (value, row) => {
      const cells = copied.map((values, at) =>
        cellOf(values[row], columns[at]?.type),
      );
      cells.push(model.labelOf(value));
      if (model.classes) cells.push(value);
      return cells;
    });
    return appendFile(file, csvLines(rows));
  });
}

export async function scoreToParquet(
  scoring: Scoring,
  file: string,
): Promise<void> {
  const { model, dataset, inputs, kept } = scoring;
  const { classes } = model;
  const added = addedNames(scoring).map((name, at) => ({
    name,
    labels: at === 0 ? classes : undefined,
  }));
  const numbersPath = `${file}.numbers`;
  const lineOf = (value: number) =>
    classes
      ? `${classes.indexOf(model.labelOf(value))},${value}\n`
      : `${value}\n`;
  await readBatches(dataset, inputs.positions, (batch) =>
    appendFile(numbersPath, Array.from(score(scoring, batch), lineOf).join("")),
  );
  await writeBeside(dataset, kept, added, numbersPath, file);
}
