import { readFile } from "node:fs/promises";
import path from "node:path";
import { loadTable } from "@gridfold/datasets";
import { hash, Purpose, seedKey } from "@gridfold/learn";
import type { Classes, Column } from "@gridfold/spec";
import { designOf, type Holdout } from "./holdout.js";
import { dataPath, importData } from "./real-study.js";

/** A line of suite/suite.tsv. */
export interface SuiteEntry {
  name: string;
  /** Its path in GRIDFOLD_TEST_DATA. */
  file: string;
  /** A column's name, or `last`. */
  target: string;
  task: "regression" | "classification";
  leaveOut: string[];
}

export async function readSuite(): Promise<SuiteEntry[]> {
  const text = await readFile(dataPath("suite/suite.tsv"), "utf8");
  const [, ...lines] = text.split(/\r?\n/).filter((line) => line.trim());
  return lines.map((line) => {
    const [file, target, task, leaveOut = ""] = line.split("\t");
    if (task !== "regression" && task !== "classification") {
      throw new Error(
        `suite.tsv must give ${file} a target, and then regression or classification.`,
      );
    }
    return {
      name: path.basename(file).split(".")[0],
      file: path.join("suite", file),
      target,
      task,
      leaveOut: leaveOut.split(",").filter(Boolean),
    };
  });
}

const SPLIT_KEY = seedKey(1, Purpose.folds);

/** A fixed quarter of a table's rows, by their numbers from 0. Nothing may be tuned on them. */
export function isTestRow(row: number): boolean {
  return hash(SPLIT_KEY, row) % 4 === 0;
}

function classesOf(column: Column): Classes {
  if (column.type === "text") return column.labels;
  return [...new Set(column.values)].sort((a, b) => a - b);
}

/** Reads a table with Gridfold's importer, which writes into `folder`, and splits it 75/25. */
export async function loadSuiteTable(
  { file, target, task, leaveOut }: SuiteEntry,
  folder: string,
): Promise<Holdout> {
  const dataset = await importData(file, folder);
  const names = dataset.columns.map(({ name }) => name);
  const targetName = target === "last" ? names[names.length - 1] : target;
  const unused = [targetName, ...leaveOut];
  const absent = unused.find((name) => !names.includes(name));
  if (absent) throw new Error(`${file} has no column ${absent}.`);
  const table = await loadTable(
    dataset,
    { derived: [], where: [], required: [targetName] },
    [...names.filter((name) => !unused.includes(name)), targetName],
  );
  const { columns, rowCount } = table;
  const classes =
    task === "classification"
      ? classesOf(columns[columns.length - 1])
      : undefined;
  const rows = Uint32Array.from({ length: rowCount }, (_, row) => row);
  return {
    table,
    design: designOf(columns, classes),
    train: rows.filter((row) => !isTestRow(row)),
    test: rows.filter(isTestRow),
  };
}
