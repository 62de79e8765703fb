import { createReadStream, createWriteStream } from "node:fs";
import { mkdir, stat } from "node:fs/promises";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import { importFiles, type SourceFile } from "@gridfold/datasets";
import type { Model } from "@gridfold/library";
import {
  counted,
  describeValue,
  findColumn,
  parse,
  parseYaml,
  probabilityNotes,
  quote,
  readOptions,
  Refusal,
  type DatasetContents,
  type ReadOptions,
} from "@gridfold/spec";
import { findFiles } from "../local-dataset.js";
import { ProgressBar } from "../output/progress.js";
import { noteLines, printable } from "../output/terminal.js";
import { BatchScorer } from "../scoring/batch-scorer.js";
import { importNotes } from "../scoring/import-notes.js";
import { expectedColumns, matchColumns } from "../scoring/model-columns.js";
import { openModel } from "../scoring/open-model.js";
import {
  scoreToCsv,
  scoreToParquet,
  type Scoring,
} from "../scoring/score-dataset.js";
import { checkOutput, withScratch, writeWhole } from "../scoring/whole-file.js";

/** Each batch of rows may bring new categories. */
const MOST_WARNINGS = 10;

/** The import has ruled on codes already, with the whole file and the options in view. */
const ABOUT_A_CODE = /^\S+ in ".*" may be a missing-value code/;

/** A short run shows no progress. */
const QUIET_MS = 2000;
/** Roughly how much of the time goes on reading the files. */
const READING_SHARE = 0.5;

const OTHER_FORMATS =
  /\.(json|jsonl|ndjson|tsv|xlsx?|ods|xml|html|ya?ml|arrow|feather|avro|orc|gz|bz2|xz|zst|zip)$/i;

interface Flags {
  output?: string;
  outputFormat?: "csv" | "parquet";
  keep?: string[];
  keepAll?: boolean;
  as: string;
  rename?: Map<string, string>;
  stations?: string;
  format?: string;
  options?: string;
  url?: string;
}

function optionsOf({ options = "{}", format }: Flags): ReadOptions {
  const more = parse(readOptions, parseYaml(Buffer.from(options), "--options"));
  return parse(readOptions, { ...more, format: format ?? more.format });
}

/** The importer reads a file more than once, so what comes through a pipe is saved first. */
async function savePipe(pattern: string, copy: string): Promise<string> {
  const isPipe =
    pattern === "-" || (await stat(pattern).catch(() => undefined))?.isFIFO();
  if (!isPipe) return pattern;
  await pipeline(
    pattern === "-" ? process.stdin : createReadStream(pattern),
    createWriteStream(copy),
  );
  return copy;
}

/** Only station data joins a date column and a clock column into the one time that the model knows. */
function explainClock(error: unknown): never {
  if (
    !(error instanceof Refusal) ||
    !/"\d\d?:\d\d(:\d\d)?" in column "time"/.test(error.message)
  ) {
    throw error;
  }
  throw new Refusal(
    `${error.message}\nIf the date is in another column, give the --stations or --options that the training data was given.`,
  );
}

function sourceOf(file: string): SourceFile {
  return { path: file, name: path.basename(file) };
}

class LateBar {
  private readonly bar = new ProgressBar("Predicting");
  private readonly startedAt = performance.now();
  private isShown = false;

  show(fraction: number, detail: string): void {
    if (performance.now() - this.startedAt < QUIET_MS) return;
    this.isShown = true;
    this.bar.update(fraction, detail);
  }

  hide(): void {
    if (this.isShown) this.bar.close();
    this.isShown = false;
  }
}

function writesParquet(output: string, flags: Flags): boolean {
  if (flags.outputFormat === undefined && OTHER_FORMATS.test(output)) {
    throw Refusal.at(
      "--output",
      `${quote(output)} names a format that is not written. End it in .csv or .parquet, or give --output-format.`,
    );
  }
  return (
    (flags.outputFormat ?? path.extname(output).slice(1).toLowerCase()) ===
    "parquet"
  );
}

async function gatherFiles(
  patterns: string[],
  flags: Flags,
  options: ReadOptions,
  folder: string,
) {
  const saved = await Promise.all(
    patterns.map((pattern, at) =>
      savePipe(pattern, path.join(folder, `input ${at + 1}`)),
    ),
  );
  return findFiles(saved, flags.stations, options, {
    folder: process.cwd(),
    cure: "",
  });
}

interface Imported {
  model: Model;
  expected: ReturnType<typeof expectedColumns>;
  contents: DatasetContents;
  rowsPath: string;
  isParquet: boolean;
}

function classNotes({ problem, target }: Model, name: string): string[] {
  return problem.kind === "binary"
    ? [
        `The probability is that of ${quote(target)} being ${describeValue(problem.classes[1])}.`,
      ]
    : probabilityNotes(name, problem);
}

/** Returns the lines to tell the user afterwards. */
async function scoreAndWrite(
  { model, expected, contents, rowsPath, isParquet }: Imported,
  flags: Flags,
  bar: LateBar,
): Promise<string[]> {
  const { output = "-", keep = [] } = flags;
  const { columns, rows } = contents;
  // A column that the import added is not the file's own, and is kept only by its name.
  const kept = flags.keepAll
    ? [...columns.keys()].filter((at) => !columns[at]?.madeFrom)
    : keep.map((name) => columns.indexOf(findColumn(columns, name, "--keep")));
  const inputs = matchColumns(model, expected, contents);
  const warnings = new Set<string>();
  const scorer = new BatchScorer(
    model,
    inputs.read,
    (warning) =>
      warnings.size < MOST_WARNINGS &&
      !ABOUT_A_CODE.test(warning) &&
      warnings.add(warning),
  );
  const scoring: Scoring = {
    model,
    dataset: { path: rowsPath, rows, columns },
    scorer,
    inputs: inputs.positions,
    kept: [...new Set(kept)],
    name: flags.as,
    onProgress(done) {
      // On a terminal, the rows themselves take the bar's place.
      if (output === "-" && process.stdout.isTTY) bar.hide();
      else {
        bar.show(
          READING_SHARE + ((1 - READING_SHARE) * done) / rows,
          `${counted(done, "row")} scored`,
        );
      }
    },
  };
  const isWhole = await writeWhole(output, (write) =>
    (isParquet ? scoreToParquet : scoreToCsv)(scoring, write),
  );
  if (!isWhole) return [];

  const notes = noteLines([
    ...classNotes(model, flags.as),
    ...importNotes(contents, inputs.positions, kept),
    ...scorer.notes(),
    ...warnings,
    ...inputs.labelNotes().slice(0, MOST_WARNINGS),
  ]);
  return output === "-"
    ? notes
    : [
        ...notes,
        `Wrote ${counted(rows, "prediction")} to ${printable(output)}.`,
      ];
}

export async function predict(
  reference: string,
  patterns: string[],
  flags: Flags,
): Promise<void> {
  const { output = "-", rename = new Map<string, string>() } = flags;
  const isParquet = writesParquet(output, flags);
  const options = optionsOf(flags);
  const model = await openModel(reference, flags.url);
  if (!model) return;
  const expected = expectedColumns(model, rename);

  const bar = new LateBar();
  const lines = await withScratch(async (folder) => {
    const { files, stations } = await gatherFiles(
      patterns,
      flags,
      options,
      folder,
    );
    await checkOutput(
      output,
      [reference, ...files, stations ?? reference],
      isParquet,
    );

    const scratchDir = path.join(folder, "import");
    const rowsPath = path.join(folder, "rows");
    await mkdir(scratchDir);
    const contents = await importFiles({
      files: files.map(sourceOf),
      stations: stations === undefined ? undefined : sourceOf(stations),
      options,
      expected,
      keepsEmptyRows: true,
      outputPath: rowsPath,
      scratchDir,
      onProgress: ({ fraction }) =>
        bar.show(READING_SHARE * fraction, "reading"),
    }).catch(explainClock);
    return scoreAndWrite(
      { model, expected, contents, rowsPath, isParquet },
      flags,
      bar,
    );
  }).finally(() => bar.hide());
  for (const line of lines) console.error(line);
}
