import {
  modelExists,
  noSuchModel,
  readModelFile,
  THREAD_FLAGS,
  type Services,
} from "@gridfold/scheduler";
import { receiveError, Refusal, type Predictions } from "@gridfold/spec";
import { Piscina } from "piscina";
import type { PredictReply, PredictRequest } from "./predict-thread.js";

const IDLE_MS = 300_000;

export class Predictor {
  private readonly threads = new Piscina<PredictRequest, PredictReply>({
    filename: new URL("./predict-thread.js", import.meta.url).href,
    execArgv: THREAD_FLAGS,
    minThreads: 0,
    maxThreads: 2,
    idleTimeout: IDLE_MS,
  });

  constructor(private readonly services: Services) {}

  async predict(
    modelId: string,
    rows: unknown[],
    signal: AbortSignal,
  ): Promise<Predictions> {
    const { db, pool } = this.services;
    // A thread may still hold a model that has been deleted.
    if (!(await modelExists(db, modelId))) throw noSuchModel(modelId);
    const reply =
      (await this.threads.run({ modelId, rows }, { signal })) ??
      (await this.threads.run(
        { modelId, rows, file: await readModelFile(pool, modelId) },
        { signal },
      ));
    if (!reply) throw noSuchModel(modelId);
    if ("error" in reply) throw receiveError(reply.error);

    const overflow = reply.predictions.findIndex(
      (value) => !Number.isFinite(value),
    );
    if (overflow >= 0) {
      throw Refusal.at(
        `rows[${overflow}]`,
        "Its values are too large to predict from.",
      );
    }
    const { predictions, warnings } = reply;
    return {
      predictions: [...predictions],
      ...(warnings.length > 0 && { warnings }),
    };
  }

  close(): Promise<void> {
    return this.threads.destroy();
  }
}
