import type { Provenance } from "@gridfold/learn";
import {
  modelExists,
  noSuchModel,
  readModel,
  readModelFile,
  THREAD_FLAGS,
  type PredictionRequest,
  type Services,
} from "@gridfold/scheduler";
import {
  problemOf,
  receiveError,
  type Predictions,
  type TrainerRef,
} from "@gridfold/spec";
import { LRUCache } from "lru-cache";
import { Piscina } from "piscina";
import { checkRowCount } from "./check-size.js";
import { predictOnWorker } from "./predict-on-worker.js";
import type {
  ExportFormat,
  ModelReply,
  ModelRequest,
  ModelWork,
} from "./predict-thread.js";

const IDLE_MS = 300_000;

interface Needs {
  trainers: TrainerRef[] | undefined;
  outputs: number;
}

export class Predictor {
  private readonly threads: Piscina<ModelRequest, ModelReply>;
  private readonly needs = new LRUCache<string, Needs>({ max: 1000 });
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

  async predict(
    modelId: string,
    request: PredictionRequest,
    signal: AbortSignal,
  ): Promise<Predictions> {
    const { rows, ...options } = request;
    const { trainers, outputs } = await this.needsOf(modelId);
    if (!trainers) {
      return this.run(
        modelId,
        { rows, options },
        signal,
      ) as Promise<Predictions>;
    }
    checkRowCount(outputs, rows.length);
    return predictOnWorker(
      this.services,
      { modelId, trainers },
      request,
      signal,
    );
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

  /** A model never changes, but it may be deleted. For one without trainers, `run` checks that. */
  private async needsOf(modelId: string): Promise<Needs> {
    const known = this.needs.get(modelId);
    const { db } = this.services;
    if (known && (!known.trainers || (await modelExists(db, modelId)))) {
      return known;
    }
    const model = await readModel(db, modelId);
    const needs = {
      trainers: model.trainers,
      outputs: problemOf(model).outputs,
    };
    this.needs.set(modelId, needs);
    return needs;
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
