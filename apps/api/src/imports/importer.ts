import { mkdir, stat } from "node:fs/promises";
import path from "node:path";
import {
  beginImport,
  failImport,
  finishImport,
  IMPORT_INTERRUPTED,
  repeat,
  reportImport,
  type ImportClaim,
  type Services,
} from "@gridfold/scheduler";
import { messageOf, Refusal, type ImportProgress } from "@gridfold/spec";
import type { Request } from "express";
import pLimit from "p-limit";
import { runInChild } from "../child/run-in-child.js";
import { ServerFault } from "../problems.js";
import { makeScratch, removeScratch } from "./scratch.js";
import { receiveUpload, type Upload } from "./upload.js";

const IMPORTS_AT_ONCE = 2;
const REPORT_MS = 250;
/** The part of the progress bar that reading fills. Storing fills the rest. */
const READING_SHARE = 0.9;

const IMPORT_WENT_WRONG =
  "The import went wrong in the server, whose log has the cause.";

/** What to throw for a failed import, which need not be the files' fault. */
export function importFailure(error: string): Error {
  if (error === IMPORT_INTERRUPTED) return new ServerFault(error, 503);
  return error === IMPORT_WENT_WRONG
    ? new ServerFault(error, 500)
    : Refusal.at("", error);
}

export interface Accepted {
  id: string;
  /** Settles when the import has ended. Absent when this content needs none, or has one already. */
  ended?: Promise<void>;
}

/** Receives uploads, and turns them into datasets in the background. */
export class Importer {
  private readonly limit = pLimit(IMPORTS_AT_ONCE);
  private readonly running = new Map<AbortController, Promise<void>>();

  constructor(private readonly services: Services) {}

  async accept(request: Request): Promise<Accepted> {
    const folder = await makeScratch(this.services.settings.dataDir);
    let ended: Promise<void> | undefined;
    try {
      const upload = await receiveUpload(request, folder);
      const claim = await beginImport(this.services.db, upload.id, upload.name);
      ended = claim && this.start(claim, upload, folder);
      return { id: upload.id, ended };
    } finally {
      if (!ended) await removeScratch(folder);
    }
  }

  async close(): Promise<void> {
    for (const stop of this.running.keys()) stop.abort();
    await Promise.all(this.running.values());
  }

  private start(
    claim: ImportClaim,
    upload: Upload,
    folder: string,
  ): Promise<void> {
    const { db, log } = this.services;
    const warn = (error: unknown) =>
      log.warn(
        { dataset: claim.id, error: messageOf(error) },
        "import trouble",
      );
    const stop = new AbortController();
    let progress: ImportProgress = { stage: "waiting", fraction: 0 };
    const stopReporting = repeat(
      REPORT_MS,
      async () => (await reportImport(db, claim, progress)) || stop.abort(),
      () => undefined,
    );

    const ended = this.limit(() =>
      this.run(claim, upload, folder, stop.signal, (now) => (progress = now)),
    )
      .catch((error: unknown) => {
        if (error instanceof Refusal) {
          return failImport(db, claim, error.message);
        }
        if (stop.signal.aborted) {
          return failImport(db, claim, IMPORT_INTERRUPTED);
        }
        warn(error);
        return failImport(db, claim, IMPORT_WENT_WRONG);
      })
      .finally(() => {
        stopReporting();
        this.running.delete(stop);
        return removeScratch(folder);
      })
      .catch(warn);
    this.running.set(stop, ended);
    return ended;
  }

  private async run(
    claim: ImportClaim,
    { files, stations, options }: Upload,
    folder: string,
    signal: AbortSignal,
    report: (progress: ImportProgress) => void,
  ): Promise<void> {
    const outputPath = path.join(folder, "dataset.parquet");
    const scratchDir = path.join(folder, "scratch");
    await mkdir(scratchDir);
    const onProgress = ({ stage, fraction }: ImportProgress) =>
      report({ stage, fraction: fraction * READING_SHARE });
    const contents = await runInChild(
      "importFiles",
      { files, stations, options, outputPath, scratchDir },
      signal,
      { onProgress },
    );

    const { size } = await stat(outputPath);
    await finishImport(this.services, claim, outputPath, contents, (bytes) => {
      signal.throwIfAborted();
      report({
        stage: "storing",
        fraction: READING_SHARE + ((1 - READING_SHARE) * bytes) / size,
      });
    });
  }
}
