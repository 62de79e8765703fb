import { appendFile } from "node:fs/promises";
import { loadModel } from "@gridfold/library";
import { quote, Refusal, type ScoreFileQuery } from "@gridfold/spec";
import { FileScorer, type Sources } from "../scoring/file-scorer.js";
import type { Predict } from "../scoring/remote-scores.js";
import { checkFileSize } from "./check-size.js";

export interface ScoringJob {
  modelPath: string;
  sources: Sources;
  query: ScoreFileQuery;
  folder: string;
  outputPath: string;
}

function readRenames(pairs: string[] = []): Map<string, string> {
  const renames = new Map<string, string>();
  for (const pair of pairs) {
    const at = pair.indexOf("=");
    const [from, to] = [pair.slice(0, at), pair.slice(at + 1)];
    if (renames.has(from) || [...renames.values()].includes(to)) {
      throw Refusal.at("rename", `${quote(pair)} repeats an earlier name.`);
    }
    renames.set(from, to);
  }
  return renames;
}

/** Writes the predictions as CSV. It runs in a child process. */
export async function scoreUpload(
  { modelPath, sources, query, folder, outputPath }: ScoringJob,
  predict: Predict,
): Promise<{ rows: number; notes: string[] }> {
  const model = await loadModel(modelPath);
  const choices = { ...query, rename: readRenames(query.rename) };
  const table = await new FileScorer(model, choices, "", predict).read(
    folder,
    sources,
  );
  checkFileSize(model, table, query);
  await table.score("csv", (piece) => appendFile(outputPath, piece));
  return { rows: table.rows, notes: table.notes() };
}
