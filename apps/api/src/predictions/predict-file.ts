import { createReadStream } from "node:fs";
import { stat, writeFile } from "node:fs/promises";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import {
  modelExists,
  noSuchModel,
  readModelFile,
  type Services,
} from "@gridfold/scheduler";
import { counted, limits, Refusal, type ScoreFileQuery } from "@gridfold/spec";
import type { Request, Response } from "express";
import pLimit from "p-limit";
import { runInChild } from "../child/run-in-child.js";
import { makeScratch, removeScratch } from "../imports/scratch.js";
import { receiveUpload } from "../imports/upload.js";
import { whenAbandoned } from "../waiting.js";
import type { Predictor } from "./predictor.js";
import type { ScoringJob } from "./score-upload.js";

/** Proxies commonly allow 4 KiB for all of an answer's headers. */
const NOTES_BYTES = 2500;

/** Each has a process and a copy of its model. */
const inTurn = pLimit(2);

interface Call {
  id: string;
  query: ScoreFileQuery;
  request: Request;
  response: Response;
}

/** As JSON that has only ASCII, which is all that a header may hold. */
function notesHeader(notes: string[]): string {
  for (let shown = notes.length; ; shown--) {
    const left = notes.length - shown;
    const header = JSON.stringify([
      ...notes.slice(0, shown),
      ...(left > 0 ? [`Not shown: ${counted(left, "more note")}.`] : []),
    ]).replace(
      /[^ -~]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
    if (header.length <= NOTES_BYTES) return header;
  }
}

async function scoreInTime(
  job: ScoringJob,
  abandoned: AbortSignal,
  predictor: Predictor,
  modelId: string,
) {
  const deadline = AbortSignal.timeout(1000 * limits.scoringSeconds);
  try {
    const signal = AbortSignal.any([abandoned, deadline]);
    return await runInChild("scoreUpload", job, signal, {
      predict: (request) => predictor.predict(modelId, request, signal),
    });
  } catch (error) {
    if (!deadline.aborted) throw error;
    throw new Refusal(
      `Scoring took over ${limits.scoringSeconds} seconds. Send fewer rows, or use \`gridfold predict\`.`,
      "too-large",
    );
  }
}

/** The answer starts only when every row is scored, so a bad value gives an error and never half a file. */
export async function answerWithPredictions(
  { db, pool, settings }: Services,
  predictor: Predictor,
  { id, query, request, response }: Call,
): Promise<void> {
  const abandoned = whenAbandoned(response);
  if (query.keep && query.keepAll) {
    throw Refusal.at("keep", "cannot be given with `keepAll`.");
  }
  if (!(await modelExists(db, id))) throw noSuchModel(id);
  const folder = await makeScratch(settings.dataDir);
  try {
    const { files, stations, options } = await receiveUpload(
      request,
      folder,
      limits.scoredBytes,
    );
    const modelPath = path.join(folder, "model");
    const outputPath = path.join(folder, "predictions.csv");
    const sources = { files, stations, options };
    const { rows, notes } = await inTurn(async () => {
      abandoned.throwIfAborted();
      await writeFile(modelPath, await readModelFile(pool, id));
      const job = { modelPath, sources, query, folder, outputPath };
      return scoreInTime(job, abandoned, predictor, id);
    });
    response.attachment("predictions.csv").set({
      "Content-Length": String((await stat(outputPath)).size),
      "Gridfold-Rows": String(rows),
      "Gridfold-Notes": notesHeader(notes),
    });
    await pipeline(createReadStream(outputPath), response);
  } finally {
    await removeScratch(folder);
  }
}
