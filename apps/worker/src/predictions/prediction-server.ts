import {
  answerPrediction,
  claimPrediction,
  isUnreachable,
  readModelFile,
  readPrediction,
  repeat,
  THREAD_FLAGS,
  trainerOfId,
  type ClaimedPrediction,
  type Services,
} from "@gridfold/scheduler";
import { idOfTrainer, messageOf, sendError } from "@gridfold/spec";
import { TrainerGone, withLine, type TrainerSet } from "@gridfold/trainers";
import { LRUCache } from "lru-cache";
import { Piscina } from "piscina";
import type { PredictionWork } from "./predict-with-trainers.js";

const PAUSE_MS = { lately: 10, idle: 150 };
const LATELY_MS = 5000;
const WATCH_MS = 400;
const IDLE_MS = 300_000;
const KEPT_BYTES = 2 ** 30;

/** Answers requests for predictions by this worker's trainers, one at a time and beside its tasks. */
export class PredictionServer {
  private readonly thread = new Piscina<PredictionWork, string>({
    filename: new URL("./predict-with-trainers.js", import.meta.url).href,
    execArgv: THREAD_FLAGS,
    minThreads: 0,
    maxThreads: 1,
    idleTimeout: IDLE_MS,
  }).on("error", () => undefined);
  private readonly files = new LRUCache<string, Uint8Array>({
    maxSize: KEPT_BYTES,
    sizeCalculation: ({ length }) => length,
    ttl: IDLE_MS,
    ttlAutopurge: true,
  });
  private lastAt = -Infinity;
  private underWay: AbortController | undefined;
  private readonly stopLooking: () => void;

  constructor(
    private readonly services: Services,
    private readonly workerId: string,
    private readonly trainers: TrainerSet,
  ) {
    this.stopLooking = repeat(
      () =>
        PAUSE_MS[
          performance.now() - this.lastAt < LATELY_MS ? "lately" : "idle"
        ],
      () => this.serveNext(),
      (error) =>
        services.log.debug({ error: messageOf(error) }, "could not predict"),
    );
  }

  /** Another worker takes over a request that is under way, once this one has left the fleet. */
  async close(): Promise<void> {
    this.stopLooking();
    this.underWay?.abort();
    await this.thread.destroy();
  }

  private async serveNext(): Promise<void> {
    const { services } = this;
    const ready = this.trainers.offers.flatMap((offer) =>
      offer.status === "ready" ? idOfTrainer(offer) : [],
    );
    const claimed = await claimPrediction(services, this.workerId, ready);
    if (!claimed) return;
    const stop = (this.underWay = new AbortController());
    const stopWatching = repeat(
      WATCH_MS,
      async () => {
        if ((await readPrediction(services, claimed.id)) !== null) stop.abort();
      },
      () => undefined,
    );
    const answer = await this.predict(claimed, stop.signal)
      .catch((error: unknown) =>
        stop.signal.aborted ||
        error instanceof TrainerGone ||
        isUnreachable(error)
          ? null
          : JSON.stringify({ error: sendError(error) }),
      )
      .finally(stopWatching);
    this.lastAt = performance.now();
    await answerPrediction(services, claimed.id, answer);
  }

  private async predict(
    { modelId, trainers, request }: ClaimedPrediction,
    signal: AbortSignal,
  ): Promise<string> {
    const file =
      this.files.get(modelId) ??
      (await readModelFile(this.services.pool, modelId));
    this.files.set(modelId, file);
    const versions = trainers.map(trainerOfId);
    return withLine(this.trainers.access(signal), signal, (line, ends) =>
      this.thread.run(
        { modelId, file, request, versions, line },
        { signal: ends, transferList: [line.port] },
      ),
    );
  }
}
