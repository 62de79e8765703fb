import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import {
  hasEnded,
  isWaitingWarning,
  METRICS,
  plainDuration,
  plainScoreFormat,
  Refusal,
  SeenLogs,
  splitLog,
  type CandidateStatus,
  type CheckedConfig,
  type ExperimentView,
  type Forecasts,
  type Leaderboard,
  type LeaderboardItem,
} from "@gridfold/spec";
import type { Client } from "../client/client.js";
import { withClient } from "../client/connect.js";
import { findDiagnostics } from "../client/find-diagnostics.js";
import { uploadDataset, uploadForUse } from "../client/upload.js";
import { readConfigFile, type ConfigFile } from "../config-file.js";
import { classBlocks } from "../output/classes.js";
import { experimentBlocks } from "../output/experiment.js";
import { forecastBlocks } from "../output/forecasts.js";
import {
  explainingRefusal,
  fileWarnings,
  printNotes,
} from "../output/import-notes.js";
import { importanceLines } from "../output/importance.js";
import { bestModelLines } from "../output/model.js";
import { ProgressBar } from "../output/progress.js";
import { noteLines, printBlocks, printJson } from "../output/terminal.js";
import { verdictLines } from "../output/verdict.js";

const QUICKEST_POLL_MS = 30;
const SLOWEST_POLL_MS = 500;
const LONG_WAIT_MS = 10_000;
const MOST_FAILURES_READ = 200;

/** The config as the server takes it, with its files uploaded. */
export async function uploadFiles(
  client: Client,
  { config, local }: ConfigFile,
): Promise<CheckedConfig> {
  return local
    ? { ...config, dataset: await uploadForUse(client, local) }
    : config;
}

/** Sending it twice with one key makes one experiment. */
export function submit(
  client: Client,
  config: CheckedConfig,
  key: string = randomUUID(),
): Promise<ExperimentView> {
  return client.start("/experiments", config, key);
}

async function submitFile(
  client: Client,
  { config, local }: ConfigFile,
): Promise<ExperimentView> {
  if (!local) return submit(client, config);
  const dataset = await uploadDataset(client, local);
  printNotes(fileWarnings(dataset));
  return explainingRefusal(
    dataset,
    submit(client, { ...config, dataset: dataset.id }),
  );
}

function progressText(
  { status, tasks, progress, best, metric, warnings }: ExperimentView,
  waitedMs: number,
): string {
  if (warnings.some(isWaitingWarning)) {
    return `${tasks.completed + tasks.failed} of ${tasks.total} tasks, waiting for a trainer`;
  }
  if (status === "queued") {
    return waitedMs > LONG_WAIT_MS ? "queued; is a worker running?" : "queued";
  }
  const left =
    progress.secondsLeft === null
      ? ""
      : `, about ${plainDuration(progress.secondsLeft)} left`;
  const failed = tasks.failed > 0 ? ` (${tasks.failed} failed)` : "";
  const score = best
    ? `, best ${METRICS[metric].title} ${plainScoreFormat(best.mean)(best.mean)}`
    : "";
  return `${tasks.completed + tasks.failed} of ${tasks.total} tasks${failed}${score}${left}`;
}

/** Says when tasks begin to wait for a trainer, which may be for ever. */
function waitReporter(bar: ProgressBar) {
  const seen = new SeenLogs();
  let told: string[] = [];
  return ({ warnings }: ExperimentView) => {
    const waits = warnings.filter(isWaitingWarning);
    const sentenceOf = (wait: string) => splitLog(wait).text;
    const fresh = waits.filter((wait) => !told.includes(sentenceOf(wait)));
    told = waits.map(sentenceOf);
    if (fresh.length === 0) return;
    bar.close();
    console.error(noteLines(fresh, seen).join("\n"));
  };
}

/** Shows progress until the experiment ends. */
export async function follow(
  client: Client,
  submitted: ExperimentView,
): Promise<ExperimentView> {
  const bar = new ProgressBar("Training");
  const started = performance.now();
  const reportWaits = waitReporter(bar);
  let experiment = submitted;
  try {
    while (!hasEnded(experiment.status)) {
      const waitedMs = performance.now() - started;
      reportWaits(experiment);
      bar.update(
        experiment.progress.fraction,
        progressText(experiment, waitedMs),
      );
      // A request that waits is answered the moment that the experiment ends.
      const waits = (experiment.progress.secondsLeft ?? Infinity) <= 1;
      const pauseMs = Math.min(
        SLOWEST_POLL_MS,
        QUICKEST_POLL_MS + waitedMs / 20,
      );
      await sleep(waits ? QUICKEST_POLL_MS : pauseMs);
      experiment = await client.get(
        `/experiments/${experiment.id}${waits ? "?wait=1" : ""}`,
      );
    }
    return experiment;
  } finally {
    bar.close();
  }
}

export async function report(
  client: Client,
  experiment: ExperimentView,
  { json, top }: { json?: boolean; top: number },
  seen = new SeenLogs(),
): Promise<void> {
  const path = `/experiments/${experiment.id}/leaderboard`;
  const leaderboard = await client.list<LeaderboardItem>(
    path,
    json ? Infinity : top,
  );
  const forecasts = await client.get<Forecasts>(
    `/experiments/${experiment.id}/forecasts`,
  );
  if (json) {
    printJson({ ...experiment, leaderboard, forecasts: forecasts.items });
  } else {
    const count = async (status: CandidateStatus) =>
      (await client.get<Leaderboard>(`${path}?status=${status}&limit=1`)).total;
    const [completed, pruned, failed, cancelled, pending] = await Promise.all([
      count("completed"),
      count("pruned"),
      client.get<Leaderboard>(
        `${path}?status=failed&limit=${MOST_FAILURES_READ}`,
      ),
      count("cancelled"),
      count("pending"),
    ]);
    const tally = {
      completed,
      pruned,
      failed: failed.total,
      cancelled,
      pending,
    };
    const { bestModelId } = experiment;
    const best = bestModelId && (await client.getModel(bestModelId));
    const diagnostics = best ? await findDiagnostics(client, best) : undefined;
    printBlocks(
      ...experimentBlocks(experiment, leaderboard, {
        tally,
        failed: failed.items,
        seen,
      }),
      importanceLines(experiment, diagnostics),
      ...(best ? classBlocks(best, diagnostics) : []),
      ...forecastBlocks(forecasts),
      verdictLines(experiment, seen),
      best ? bestModelLines(best) : [],
    );
  }
}

/** Follows an experiment to its end. Ctrl-C cancels it. */
export function followOrCancel(
  client: Client,
  started: ExperimentView,
): Promise<ExperimentView> {
  return follow(client, started).catch(async (error: unknown) => {
    await client.undo(
      `/experiments/${started.id}/cancel`,
      "POST",
      `Cancelled ${started.id}.`,
    );
    throw error;
  });
}

export function checkCompleted(
  { status, error }: ExperimentView,
  seen = new SeenLogs(),
): void {
  if (status === "completed") return;
  if (error === null) throw new Refusal(`The experiment was ${status}.`);
  throw new Refusal(seen.isNew(error) ? error : splitLog(error).text);
}

/** Follows an experiment to its end and prints it. */
export async function seeThrough(
  client: Client,
  started: ExperimentView,
  options: { json?: boolean; top: number },
): Promise<void> {
  const experiment = await followOrCancel(client, started);
  const seen = new SeenLogs();
  await report(client, experiment, options, seen);
  checkCompleted(experiment, seen);
}

export async function run(
  file: string,
  options: { url?: string; data?: string; json?: boolean; top: number },
): Promise<void> {
  const configFile = await readConfigFile(file, options.data);
  await withClient(
    options.url,
    async (client) =>
      seeThrough(client, await submitFile(client, configFile), options),
    { computes: true, expects: { upload: configFile.local !== undefined } },
  );
}
