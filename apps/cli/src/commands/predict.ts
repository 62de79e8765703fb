import { createReadStream, createWriteStream } from "node:fs";
import { stat } from "node:fs/promises";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import {
  FileScorer,
  type OutputFormat,
  type ScoringChoices,
} from "@gridfold/api/scoring";
import type { SourceFile } from "@gridfold/datasets";
import {
  counted,
  parse,
  parseYaml,
  quote,
  readOptions,
  Refusal,
  type ReadOptions,
} from "@gridfold/spec";
import type { Client } from "../client/client.js";
import { withClient } from "../client/connect.js";
import { findFiles } from "../local-dataset.js";
import { ProgressBar } from "../output/progress.js";
import { noteLines, printable } from "../output/terminal.js";
import { openModel } from "../scoring/open-model.js";
import { checkOutput, withScratch, writeWhole } from "../scoring/whole-file.js";

/** A short run shows no progress. */
const QUIET_MS = 2000;
/** Roughly how much of the time goes on reading the files. */
const READING_SHARE = 0.5;

const FORMAT_OF_ENDING = new Map<string, OutputFormat>([
  [".parquet", "parquet"],
  [".json", "json"],
  [".jsonl", "jsonl"],
  [".ndjson", "jsonl"],
]);
const OTHER_FORMATS =
  /\.(tsv|xlsx?|ods|xml|html|ya?ml|arrow|feather|avro|orc|gz|bz2|xz|zst|zip)$/i;

interface Flags extends ScoringChoices {
  output?: string;
  outputFormat?: OutputFormat;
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

function formatOf(output: string, { outputFormat }: Flags): OutputFormat {
  if (outputFormat) return outputFormat;
  if (OTHER_FORMATS.test(output)) {
    throw Refusal.at(
      "--output",
      `${quote(output)} names a format that is not written. End it in .csv, .parquet, .json or .jsonl, or give --output-format.`,
    );
  }
  return FORMAT_OF_ENDING.get(path.extname(output).toLowerCase()) ?? "csv";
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

interface Job {
  reference: string;
  patterns: string[];
  flags: Flags;
  format: OutputFormat;
  options: ReadOptions;
}

async function scoreFiles(
  scorer: FileScorer,
  { reference, patterns, flags, format, options }: Job,
): Promise<void> {
  const { output = "-" } = flags;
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
      format === "parquet",
    );
    const table = await scorer.read(folder, {
      files: files.map(sourceOf),
      stations: stations === undefined ? undefined : sourceOf(stations),
      options,
      onProgress: ({ fraction }) =>
        bar.show(READING_SHARE * fraction, "reading"),
    });
    const onProgress = (done: number) => {
      // On a terminal, the rows themselves take the bar's place.
      if (output === "-" && process.stdout.isTTY) return bar.hide();
      bar.show(
        READING_SHARE + ((1 - READING_SHARE) * done) / table.rows,
        `${counted(done, "row")} scored`,
      );
    };
    const isWhole = await writeWhole(output, (write) =>
      table.score(format, write, onProgress),
    );
    if (!isWhole) return [];
    const wrote = `Wrote ${counted(table.rows, "prediction")} to ${printable(output)}.`;
    return [...noteLines(table.notes()), ...(output === "-" ? [] : [wrote])];
  }).finally(() => bar.hide());
  for (const line of lines) console.error(line);
}

export async function predict(
  reference: string,
  patterns: string[],
  flags: Flags,
): Promise<void> {
  const format = formatOf(flags.output ?? "-", flags);
  const job = { reference, patterns, flags, format, options: optionsOf(flags) };
  const model = await openModel(reference, flags.url);
  if (!model) return;
  const { id, trainers } = model.describe();
  if (!trainers || id === undefined) {
    return scoreFiles(new FileScorer(model, flags, "--"), job);
  }
  // Only a worker runs trainers, so the server must still have this model.
  const throughServer = (client: Client) =>
    scoreFiles(
      new FileScorer(model, flags, "--", ({ rows, ...options }) =>
        client.predict(id, rows, options),
      ),
      job,
    );
  return withClient(flags.url, throughServer, { computes: true });
}
