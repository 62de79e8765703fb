import type { Provenance } from "@gridfold/learn";
import {
  modelExists,
  noSuchModel,
  readModelFile,
  THREAD_FLAGS,
  type Services,
} from "@gridfold/scheduler";
import {
  receiveError,
  type Predictions,
  type PredictOptions,
} from "@gridfold/spec";
import { Piscina } from "piscina";
import type {
  ExportFormat,
  ModelReply,
  ModelRequest,
  ModelWork,
} from "./predict-thread.js";

const IDLE_MS = 300_000;

export class Predictor {
  private readonly threads: Piscina<ModelRequest, ModelReply>;
  private readonly reads = new Map<string, Promise<Uint8Array>>();

  constructor(
    private readonly services: Services,
    startsAhead: boolean,
  ) {
    this.threads = new Piscina({
      filename: new URL("./predict-thread.js", import.meta.url).href,
      execArgv: THREAD_FLAGS,
      minThreads: startsAhead ? 1 : 0,
      maxThreads: 2,
      idleTimeout: IDLE_MS,
    });
    // A request to a thread that dies gets the error itself.
    this.threads.on("error", () => undefined);
  }

  predict(
    modelId: string,
    { rows, ...options }: PredictOptions & { rows: unknown[] },
    signal: AbortSignal,
  ): Promise<Predictions> {
    return this.run(modelId, { rows, options }, signal) as Promise<Predictions>;
  }

  export(
    provenance: Provenance,
    format: ExportFormat,
    signal: AbortSignal,
  ): Promise<Uint8Array> {
    return this.run(
      provenance.id,
      { format, provenance },
      signal,
    ) as Promise<Uint8Array>;
  }

  close(): Promise<void> {
    return this.threads.destroy();
  }

  /** An ensemble may have tens of megabytes, so requests that arrive together share one read. */
  private readFile(modelId: string): Promise<Uint8Array> {
    const read =
      this.reads.get(modelId) ??
      readModelFile(this.services.pool, modelId).finally(() =>
        this.reads.delete(modelId),
      );
    this.reads.set(modelId, read);
    return read;
  }

  private async run(
    modelId: string,
    work: ModelWork,
    signal: AbortSignal,
  ): Promise<Predictions | Uint8Array> {
    const { db } = this.services;
    // A thread may still hold a model that has been deleted.
    if (!(await modelExists(db, modelId))) throw noSuchModel(modelId);
    const reply =
      (await this.threads.run({ modelId, work }, { signal })) ??
      (await this.threads.run(
        { modelId, work, file: await this.readFile(modelId) },
        { signal },
      ));
    if (!reply) throw noSuchModel(modelId);
    if ("error" in reply) throw receiveError(reply.error);
    return reply.answer;
  }
}
