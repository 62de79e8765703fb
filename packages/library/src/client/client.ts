import { randomUUID } from "node:crypto";
import { createInterface } from "node:readline";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type * as api from "@gridfold/spec";
import type { z } from "zod";
import { Connection } from "./connection.js";
import { prepareUpload, type Upload } from "./upload.js";

const POLL_MS = 200;

/** An experiment's config as a file would have it, with the id or name of an uploaded dataset. */
export type ExperimentRequest = z.input<typeof api.experimentConfig>;

export interface ScoredFile {
  csv: Buffer;
  rows: number;
  /** What was guessed or emptied in the file, and the values that training never met. */
  notes: string[];
}

type Query = Record<string, string | number | boolean | string[] | undefined>;
type ForecastRequest = z.input<typeof api.forecastRequest>;

function address(
  collection: string,
  id: string | null,
  rest = "",
  query: Query = {},
): string {
  const pairs = Object.entries(query).flatMap(([key, value]) =>
    [value ?? []].flat().map((each): [string, string] => [key, String(each)]),
  );
  const search =
    pairs.length > 0 ? `?${new URLSearchParams(pairs).toString()}` : "";
  return `/${collection}${id === null ? "" : `/${encodeURIComponent(id)}`}${rest}${search}`;
}

/** JSON would drop what is undefined, throw at a bigint, and pass an infinity or an invalid date off as null. */
function sendable(row: unknown): unknown {
  if (typeof row !== "object" || row === null || Array.isArray(row)) return row;
  const cellOf = (cell: unknown) => {
    const isLost =
      typeof cell === "bigint" ||
      cell === Infinity ||
      cell === -Infinity ||
      (cell instanceof Date && Number.isNaN(cell.getTime()));
    return isLost ? String(cell) : (cell ?? null);
  };
  return Object.fromEntries(
    Object.entries(row).map(([name, cell]) => [name, cellOf(cell)]),
  );
}

/** The HTTP API, with a method for each route under its name in /openapi.json. A problem is thrown as a `Refusal`. */
export class GridfoldClient extends Connection {
  getServer(): Promise<api.ServerView> {
    return this.get("/");
  }

  listWorkers(): Promise<api.FleetView> {
    return this.get("/workers");
  }

  /** Resolves once the server is listening. The changes go on until the loop is left or the connection ends. */
  async watchChanges(): Promise<AsyncIterable<api.ChangeEvent>> {
    const input = await this.exchange(
      "/events",
      () => ({ method: "GET" }),
      (response) => response,
    );
    return (async function* () {
      try {
        for await (const line of createInterface({ input })) {
          if (line.startsWith("data: {")) {
            yield JSON.parse(line.slice(6)) as api.ChangeEvent;
          }
        }
      } finally {
        input.destroy();
      }
    })();
  }

  /** Answers when the files are sent. The import goes on: see `waitForDataset`. */
  async uploadDataset(
    upload: Upload,
    onSent: (share: number) => void = () => undefined,
  ): Promise<api.DatasetView> {
    return this.call("/datasets?wait=0", await prepareUpload(upload, onSent));
  }

  /** The dataset once it is ready or has failed. */
  waitForDataset(
    id: string,
    onProgress?: (dataset: api.DatasetView) => void,
  ): Promise<api.DatasetView> {
    return this.poll(() => this.getDataset(id), ["importing"], onProgress);
  }

  listDatasets(
    query: Partial<api.PageQuery> = {},
  ): Promise<api.Page<api.DatasetView>> {
    return this.get(address("datasets", null, "", query));
  }

  getDataset(id: string): Promise<api.DatasetView> {
    return this.get(address("datasets", id));
  }

  deleteDataset(id: string): Promise<void> {
    return this.delete(address("datasets", id));
  }

  previewDataset(
    id: string,
    query: { limit?: number } = {},
  ): Promise<api.QueryResult> {
    return this.get(address("datasets", id, "/preview", query));
  }

  profileDataset(id: string, columns?: string[]): Promise<api.Profile> {
    return this.get(address("datasets", id, "/profile", { column: columns }));
  }

  correlateDataset(id: string, columns?: string[]): Promise<api.Correlations> {
    return this.get(
      address("datasets", id, "/correlations", { column: columns }),
    );
  }

  queryDataset(
    id: string,
    query: z.input<typeof api.datasetQuery>,
  ): Promise<api.QueryResult> {
    return this.post(address("datasets", id, "/query"), query);
  }

  proposeConfig(
    id: string,
    query: api.ProposalQuery,
  ): Promise<api.ProposalView> {
    return this.get(address("datasets", id, "/proposal", query));
  }

  validateExperiment(config: ExperimentRequest): Promise<api.PlanView> {
    return this.post("/experiments/validate", config);
  }

  /** Submissions with the same `key` make one experiment. */
  submitExperiment(
    config: ExperimentRequest,
    key: string = randomUUID(),
  ): Promise<api.ExperimentView> {
    return this.post("/experiments", config, { "Idempotency-Key": key });
  }

  /** The experiment once it has completed, failed or been cancelled. */
  waitForExperiment(
    id: string,
    onProgress?: (experiment: api.ExperimentView) => void,
  ): Promise<api.ExperimentView> {
    return this.poll(
      () => this.getExperiment(id),
      ["queued", "running"],
      onProgress,
    );
  }

  listExperiments(
    query: Partial<api.ExperimentsQuery> = {},
  ): Promise<api.Page<api.ExperimentView>> {
    return this.get(address("experiments", null, "", query));
  }

  getExperiment(id: string): Promise<api.ExperimentView> {
    return this.get(address("experiments", id));
  }

  cancelExperiment(id: string): Promise<api.ExperimentView> {
    return this.post(address("experiments", id, "/cancel"));
  }

  retryExperiment(id: string): Promise<api.ExperimentView> {
    return this.post(address("experiments", id, "/retry"));
  }

  widenExperiment(
    id: string,
    key: string = randomUUID(),
  ): Promise<api.ExperimentView> {
    return this.post(
      address("experiments", id, "/widen"),
      {},
      { "Idempotency-Key": key },
    );
  }

  deleteExperiment(id: string): Promise<void> {
    return this.delete(address("experiments", id));
  }

  getLeaderboard(
    id: string,
    query: Partial<api.LeaderboardQuery> = {},
  ): Promise<api.Leaderboard> {
    return this.get(address("experiments", id, "/leaderboard", query));
  }

  getScores(id: string): Promise<api.ScoreColumns> {
    return this.get(address("experiments", id, "/scores"));
  }

  listTasks(
    id: string,
    query: Partial<api.TasksQuery> = {},
  ): Promise<api.Page<api.TaskView>> {
    return this.get(address("experiments", id, "/tasks", query));
  }

  exportExperiment(
    id: string,
    format: "csv" | "json" = "csv",
  ): Promise<Buffer> {
    return this.download(address("experiments", id, "/export", { format }));
  }

  listForecasts(
    id: string,
    query: { forecast?: string } = {},
  ): Promise<api.Forecasts> {
    return this.get(address("experiments", id, "/forecasts", query));
  }

  requestForecasts(
    id: string,
    forecasts: ForecastRequest[],
    query: { wait?: number } = {},
  ): Promise<api.Forecasts & { ids: string[] }> {
    return this.post(address("experiments", id, "/forecasts", query), {
      forecasts,
    });
  }

  listModels(
    query: Partial<api.PageQuery> & { experiment?: string } = {},
  ): Promise<api.Page<api.ModelView>> {
    return this.get(address("models", null, "", query));
  }

  getModel(id: string): Promise<api.ModelView> {
    return this.get(address("models", id));
  }

  getDiagnostics(id: string): Promise<api.Diagnostics> {
    return this.get(address("models", id, "/diagnostics"));
  }

  predict(
    id: string,
    rows: readonly object[],
    options: api.PredictOptions = {},
  ): Promise<api.Predictions> {
    return this.post(address("models", id, "/predict"), {
      ...options,
      rows: Array.isArray(rows) ? rows.map(sendable) : rows,
    });
  }

  /** Sends files to be scored, as `gridfold predict` would score them here. */
  async predictFile(
    id: string,
    upload: Upload,
    query: Partial<api.ScoreFileQuery> = {},
  ): Promise<ScoredFile> {
    return this.exchange(
      address("models", id, "/predictions", query),
      await prepareUpload(upload, () => undefined),
      async (response) => ({
        csv: await buffer(response),
        rows: Number(response.headers["gridfold-rows"]),
        notes: JSON.parse(
          String(response.headers["gridfold-notes"]),
        ) as string[],
      }),
    );
  }

  /** The model file, for `loadModel`. */
  downloadModel(id: string): Promise<Buffer> {
    return this.download(address("models", id, "/file"));
  }

  downloadOnnx(id: string): Promise<Buffer> {
    return this.download(address("models", id, "/onnx"));
  }

  private async poll<View extends { status: string }>(
    read: () => Promise<View>,
    unfinished: View["status"][],
    onProgress?: (view: View) => void,
  ): Promise<View> {
    for (let pauseMs = 10; ; pauseMs = Math.min(POLL_MS, 2 * pauseMs)) {
      const view = await read();
      if (!unfinished.includes(view.status)) return view;
      onProgress?.(view);
      await sleep(pauseMs, undefined, { signal: this.options.signal });
    }
  }
}
