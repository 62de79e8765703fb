import { execFile } from "node:child_process";
import { chmod, mkdtemp, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import { loadModel, type Model } from "@gridfold/library";
import type { Column, ExperimentView } from "@gridfold/spec";
import { GRIDFOLD } from "./deployment.js";

export function cellOf(column: Column, row: number): string | number | null {
  if (column.type === "text") return column.labels[column.codes[row]] ?? null;
  return Number.isNaN(column.values[row]) ? null : column.values[row];
}

function* linesOf(columns: Column[], rows: Iterable<number>) {
  const quoted = (cell: string | number | null) =>
    typeof cell === "string" ? `"${cell.replaceAll('"', '""')}"` : (cell ?? "");
  let text = `${columns.map(({ name }) => quoted(name)).join()}\n`;
  for (const row of rows) {
    text += `${columns.map((column) => quoted(cellOf(column, row))).join()}\n`;
    if (text.length < 2 ** 20) continue;
    yield text;
    text = "";
  }
  yield text;
}

export async function writeCsv(
  folder: string,
  columns: Column[],
  rows: Iterable<number>,
): Promise<string> {
  const file = path.join(folder, "table.csv");
  await writeFile(file, linesOf(columns, rows));
  return file;
}

export interface Fitted {
  /** By the clock, for the whole command. */
  seconds: number;
  experiment: ExperimentView;
  model: Model;
}

/** `gridfold fit` as a new user runs it: with no server, no database and nothing in the cache. */
export async function runFit(
  file: string,
  options: Record<string, string>,
): Promise<Fitted> {
  const home = await mkdtemp(path.join(path.dirname(file), "home-"));
  // Under root, Postgres must be able to enter the folders.
  for (const each of [home, path.dirname(home)]) await chmod(each, 0o755);
  const output = path.join(home, "model.gridfold");
  const flags = Object.entries(options).map(
    ([name, value]) => `--${name}=${value}`,
  );
  const started = performance.now();
  const { stdout } = await promisify(execFile)(
    process.execPath,
    [GRIDFOLD, "fit", file, ...flags, "--output", output, "--json"],
    { env: { GRIDFOLD_DATA_DIR: path.join(home, "data") }, maxBuffer: 2 ** 26 },
  );
  const seconds = (performance.now() - started) / 1000;
  const model = await loadModel(output);
  await rm(home, { recursive: true });
  return { seconds, experiment: JSON.parse(stdout) as ExperimentView, model };
}
