// Exports to a real `mlflow server`, and reads back through MLflow's own API.
import { writeFileSync } from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { parse } from "yaml";
import { Client } from "../apps/cli/dist/client/client.js";
import { readAddress } from "../apps/cli/dist/mlflow/address.js";
import { MlflowConnection } from "../apps/cli/dist/mlflow/connection.js";
import { readResults } from "../apps/cli/dist/mlflow/results.js";
import { sendResults } from "../apps/cli/dist/mlflow/send-results.js";
import { Deployment } from "./support/deployment.js";
import { failing } from "./support/intercept.js";
import {
  Mlflow,
  NO_MLFLOW_SETTINGS,
  throughGateway,
} from "./support/mlflow.js";
import { need } from "./support/needs.js";
import { freePort } from "./support/processes.js";
import { hasPython } from "./support/python.js";
import { simulatedCsv } from "./support/simulated.js";

const NAME = `it's "50%" \`x\` & ../温 #1?`;
const TREE = "../<b>tree</b>";

/** It predicts `level` for every row, and fails without one. */
const TRAINER = `
const { readFileSync, writeFileSync } = require("node:fs");
require("node:readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const { tag, describe, fit, load, save, predict } = JSON.parse(line);
  const level = load ? Number(readFileSync(load)) : fit?.params.level;
  if (save) writeFileSync(save, String(level));
  if (predict) writeFileSync(predict.output, new Float64Array(predict.rows).fill(level));
  const answer = describe ? { protocol: 1, library: "flat 1.0" } : level === null ? { error: "No level." } : {};
  console.log(tag + JSON.stringify(answer));
});`;

const hasMlflow = hasPython("mlflow");
const stack = { deployment: new Deployment() };
const mlflow = new Mlflow();
let base;
let study;
let small;
/** What an undisturbed export of `small` gives. */
let whole;

beforeAll(async () => {
  if (!hasMlflow) return;
  const { deployment } = stack;
  const trainers = [{ name: "flat", command: [process.execPath, "flat.cjs"] }];
  const file = path.join(deployment.root, "trainers.json");
  writeFileSync(file, JSON.stringify({ trainers }));
  writeFileSync(path.join(deployment.root, "flat.cjs"), TRAINER);
  await deployment.prepare("postgres");
  [stack.api] = await Promise.all([
    deployment.startApi(),
    deployment.startWorker(1, { GRIDFOLD_TRAINERS: file }),
    mlflow.start(deployment),
  ]);
  const { id } = await stack.api.upload(simulatedCsv(120));
  base = { dataset: id, target: "y" };
  study = await stack.api.run({
    ...base,
    name: NAME,
    refitOnAllRows: true,
    models: [
      { name: TREE, type: "tree", grid: { maxDepth: [1, 5] } },
      {
        type: "mlp",
        params: { hiddenLayerSizes: 8, maxEpochs: 8, learningRate: 1e7 },
      },
    ],
  });
  small = await stack.api.run({
    ...base,
    name: "small",
    models: [{ type: "linear" }],
  });
  await send(await resultsOf(small), "whole");
  whole = await contentsOf("whole");
});
beforeEach((context) => need(context, hasMlflow, "needs Python with mlflow"));
afterAll(() => mlflow.stop().finally(() => stack.deployment.close()));

const pass = (_request, forward) => forward();
const writes = ({ requests }) => requests.filter(({ isWrite }) => isWrite);

function command(args, env = {}) {
  return stack.deployment.gridfold(
    ["export", ...args, "--url", stack.api.url],
    { ...NO_MLFLOW_SETTINGS, ...env },
  ).ended;
}

function resultsOf(experiment) {
  const client = new Client({ locate: async () => stack.api.url });
  return readResults(client, experiment);
}

/** What the command does, without the cost of a process. */
function send(results, name, url = mlflow.url, stop = new AbortController()) {
  const connection = new MlflowConnection(readAddress(url, {}), stop.signal);
  return sendResults(connection, name, results, () => undefined);
}

/** All that does not depend on the ids which MLflow gave. */
async function contentsOf(name) {
  const runs = await mlflow.runs(name);
  const contents = [];
  for (const run of runs) {
    const { "mlflow.parentRunId": parentId, ...tags } = run.tags;
    contents.push({
      ...run,
      id: undefined,
      tags,
      parent: runs.find(({ id }) => id === parentId)?.name,
      folds: await mlflow.history(run, "fold_rmse"),
      files: await mlflow.files(run),
    });
  }
  return contents.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** A SQL store drops a point that it has and a file store does not, so this looks at what was sent. */
function expectNoPointTwice(requests) {
  const points = requests
    .filter(({ url, isDone }) => isDone && url.endsWith("log-batch"))
    .map(({ body }) => JSON.parse(body))
    .flatMap(({ run_id, metrics }) =>
      metrics.map(({ key, step }) => `${run_id} ${key} ${step}`),
    );
  expect(points.length).toBeGreaterThan(0);
  expect(new Set(points).size).toBe(points.length);
}

test("an experiment becomes a parent run with a run for each candidate, and a repeat writes nothing", async () => {
  const env = { GRIDFOLD_TOKEN: "ours", MLFLOW_TRACKING_TOKEN: "theirs" };
  const first = await throughGateway(mlflow.url, pass, (url) =>
    command([study.id, "--mlflow"], { ...env, MLFLOW_TRACKING_URI: url }),
  );
  expect(first).toMatchObject({ code: 0 });
  expect(
    new Set(first.requests.map(({ headers }) => headers.authorization)),
  ).toEqual(new Set(["Bearer theirs"]));

  const [parent, ...children] = await mlflow.runs(NAME);
  const [best, second, failed] = children;
  const [winner] = study.winners;
  expect(first.stdout).toContain("4 runs created.");
  expect(first.stdout).toContain(`/runs/${parent.id}`);
  expect(parent).toMatchObject({
    name: NAME,
    status: "FINISHED",
    params: { "config.target": "y", "config.dataset": base.dataset },
    metrics: {
      candidates: 3,
      best_cv_rmse: winner.cv.mean,
      best_test_rmse: winner.test.rmse,
      baseline_rmse: study.verdict.baseline.mean,
    },
    tags: { "gridfold.verdict": study.verdict.summary },
  });
  expect(parent.tags["mlflow.note.content"]).toContain("&#60;b&#62;tree");
  expect(children.map(({ tags }) => tags["mlflow.parentRunId"])).toEqual(
    Array(3).fill(parent.id),
  );
  expect(best).toMatchObject({
    name: `${TREE} maxDepth=5`,
    status: "FINISHED",
    params: { maxDepth: "5" },
    metrics: {
      rank: 1,
      cv_rmse: winner.cv.mean,
      cv_rmse_std: winner.cv.std,
      train_mae: winner.train.mae,
      test_r2: winner.test.r2,
    },
    tags: { "gridfold.model": TREE, "gridfold.best": "true" },
  });
  expect(await mlflow.history(second, "fold_mae")).toEqual(
    study.leaderboard[1].metrics.mae.map((score, fold) => [fold + 1, score]),
  );
  expect(second.metrics).not.toHaveProperty("test_rmse");
  expect([failed.status, failed.tags["gridfold.reason"]]).toEqual([
    "FAILED",
    expect.stringContaining("The fit diverged"),
  ]);
  expect(failed.metrics).not.toHaveProperty("rank");

  const download = async (route) =>
    Buffer.from(
      await (await fetch(`${stack.api.url}/api/v1${route}`)).arrayBuffer(),
    );
  for (const [run, file, route] of [
    [best, "model/model.gridfold", `/models/${winner.modelId}/file`],
    [best, "model/model.onnx", `/models/${winner.modelId}/onnx`],
    [
      best,
      "model-all-rows/model.gridfold",
      `/models/${study.bestModelId}/file`,
    ],
    [parent, "leaderboard.csv", `/experiments/${study.id}/export?format=csv`],
  ]) {
    const isSame = (await mlflow.file(run, file)).equals(await download(route));
    expect(isSame, file).toBe(true);
  }
  expect(parse(String(await mlflow.file(parent, "config.yaml")))).toEqual(
    study.config,
  );
  expect(await mlflow.files(second)).toEqual([]);

  const again = await throughGateway(mlflow.url, pass, (url) =>
    command([study.id, "--mlflow", url, "--json"]),
  );
  expect(JSON.parse(again.stdout)).toMatchObject({
    runId: parent.id,
    runs: { created: 0, updated: 0, unchanged: 4, deleted: 0 },
  });
  expect(writes(again)).toEqual([]);
});

test("exports that are interrupted after every single write add up to one whole export", async () => {
  const results = await resultsOf(small);
  const done = new Set();
  let stop;
  let interruptions = 0;
  const { requests } = await throughGateway(
    mlflow.url,
    async ({ isWrite, url, body }, forward) => {
      const answer = await forward();
      // A run's files are sent again until all have arrived.
      const write = url.includes("artifacts") ? url : `${url} ${body}`;
      if (!isWrite || done.has(write)) return answer;
      done.add(write);
      return stop.abort();
    },
    async (url) => {
      for (;;) {
        stop = new AbortController();
        try {
          return await send(results, "interrupted", url, stop);
        } catch (error) {
          if (!stop.signal.aborted) throw error;
          interruptions += 1;
        }
      }
    },
  );
  // The experiment; and for each of two runs its start, three files, its scores and its end.
  expect(interruptions).toBe(13);
  expectNoPointTwice(requests);
  expect(await mlflow.runs("interrupted", "ALL")).toHaveLength(2);
  expect(await contentsOf("interrupted")).toEqual(whole);
});

test("requests that are refused, or carried out with their answer lost, are tried again and duplicate nothing", async () => {
  const results = await resultsOf(small);
  const tries = new Map();
  const { requests } = await throughGateway(
    mlflow.url,
    async ({ isWrite, url, method }, forward) => {
      const kind = method === "PUT" ? method : url;
      tries.set(kind, (tries.get(kind) ?? 0) + 1);
      if (!isWrite || tries.get(kind) > 2) return forward();
      if (tries.get(kind) === 1) return { status: 429 };
      await forward();
      return url.endsWith("log-batch") ? undefined : { status: 502 };
    },
    (url) => send(results, "flaky", url),
  );
  expectNoPointTwice(requests);
  expect(await mlflow.runs("flaky", "ALL")).toHaveLength(2);
  expect(await contentsOf("flaky")).toEqual(whole);
});

test("runs are found on every page of a search", async () => {
  const results = await resultsOf(small);
  const repeat = await throughGateway(
    mlflow.url,
    (request, forward) => {
      request.body = String(request.body).replace(
        /"max_results":\d+/,
        '"max_results":1',
      );
      return forward();
    },
    (url) => send(results, "whole", url),
  );
  expect(repeat.runs).toMatchObject({ created: 0, unchanged: 2 });
  expect(String(repeat.requests.at(-1).body)).toContain("page_token");
});

test("a run that the server made after the gateway had given up is removed", async () => {
  const results = await resultsOf(small);
  let late;
  const { runs } = await throughGateway(
    mlflow.url,
    async ({ url }, forward) => {
      if (!url.endsWith("runs/create")) return forward();
      if (!late) return (late = forward) && { status: 504 };
      await late();
      late = () => undefined;
      return forward();
    },
    (url) => send(results, "late", url),
  );
  expect(runs).toMatchObject({ created: 2, deleted: 1 });
  expect(await mlflow.runs("late")).toMatchObject([
    { status: "FINISHED" },
    { status: "FINISHED" },
  ]);
});

test("deleted runs are made again, a deleted experiment is refused, and restored twins are removed", async () => {
  const results = await resultsOf(small);
  const { runId, experimentId } = await send(results, "deleted");
  await mlflow.call("runs/delete", { run_id: runId });
  expect((await send(results, "deleted")).runs).toMatchObject({
    created: 1,
    updated: 1,
  });
  expect(await contentsOf("deleted")).toEqual(whole);

  const experiment = { experiment_id: experimentId };
  await mlflow.call("experiments/delete", experiment);
  await expect(send(results, "deleted")).rejects.toThrow(
    `mlflow experiments restore -x ${experimentId}`,
  );
  await mlflow.call("experiments/restore", experiment);
  await mlflow.call("runs/create", { ...experiment, run_name: "~ not ours" });
  expect((await send(results, "deleted")).runs).toMatchObject({
    created: 0,
    deleted: 1,
  });
  expect(await contentsOf("deleted")).toMatchObject([
    ...whole,
    { name: "~ not ours" },
  ]);
});

test("after a retry MLflow shows what a first export would, and keeps the runs that are still true", async () => {
  const broken = await failing(
    stack,
    "fold_scores",
    "NEW.candidate_index = 0",
    {
      ...base,
      name: "retried",
      cache: false,
      models: [{ type: "linear" }, { type: "tree", params: { maxDepth: 1 } }],
    },
  );
  await send(await resultsOf(broken), "retried");
  const [parent, tree, linear] = await mlflow.runs("retried");
  expect([parent, tree, linear]).toMatchObject([
    { status: "FAILED", tags: { "gridfold.reason": broken.error } },
    { metrics: { rank: 1 }, tags: { "gridfold.best": "true" } },
    { name: "linear", status: "FAILED" },
  ]);

  await stack.api.post(`/experiments/${broken.id}/retry`);
  const results = await resultsOf(await stack.api.finish(broken.id));
  expect(await send(results, "retried")).toMatchObject({
    runId: parent.id,
    runs: { created: 1, updated: 2, deleted: 1 },
  });
  await send(results, "fresh");
  expect(await contentsOf("retried")).toEqual(await contentsOf("fresh"));
  expect(await mlflow.history(tree, "rank")).toEqual([
    [0, 1],
    [1, 2],
  ]);

  const note = { key: "mlflow.note.content", value: "My own words" };
  await mlflow.call("runs/set-tag", { run_id: parent.id, ...note });
  expect((await send(results, "retried")).runs.unchanged).toBe(3);
});

test("candidates that halving dropped are killed runs that say so", async () => {
  const halved = await stack.api.run({
    ...base,
    name: "halved",
    search: { method: "halving", factor: 2, resource: "trees" },
    models: [
      {
        type: "gbt",
        params: { maxIter: 10 },
        grid: { maxDepth: [1, 2, 3, 4] },
      },
    ],
  });
  await send(await resultsOf(halved), "halved");
  const item = halved.leaderboard.at(-1);
  const run = (await mlflow.runs("halved")).at(-1);
  expect(run).toMatchObject({
    status: "KILLED",
    metrics: { share: item.share, cv_rmse: item.mean },
    tags: {
      "gridfold.status": "pruned",
      "gridfold.reason": expect.stringContaining("Halving dropped it"),
    },
  });
  expect(run.metrics).not.toHaveProperty("rank");
});

test("a custom model has its trainer, its own parameters and its file, and no ONNX", async () => {
  const params = { layers: [8, "a", null], clf__C: null };
  const custom = await stack.api.run({
    ...base,
    name: "custom",
    models: [
      { type: "custom", trainer: "flat", params, grid: { level: [15, null] } },
    ],
  });
  expect(await send(await resultsOf(custom), "custom")).toMatchObject({
    filesFailure: undefined,
  });
  const [, winner, failed] = await mlflow.runs("custom");
  expect(winner).toMatchObject({
    name: "flat level=15",
    params: { layers: '[8,"a",null]', clf__C: "null", level: "15" },
    metrics: { test_rmse: custom.winners[0].test.rmse },
    tags: {
      "gridfold.trainer": "flat",
      "gridfold.trainer_version": custom.trainers[0].version,
      "gridfold.trainer_library": "flat 1.0",
    },
  });
  expect(await mlflow.files(winner)).toEqual([
    "model/model.gridfold",
    "model/model.json",
  ]);
  expect(failed).toMatchObject({
    status: "FAILED",
    tags: { "gridfold.reason": expect.stringContaining("No level.") },
  });
});

test("names, values and counts past MLflow's limits arrive, and what was changed is kept whole", async () => {
  const results = await resultsOf(small);
  const odd = {
    "a=b": 1,
    "a?b": 2,
    "../up": null,
    C: [1, null],
    c: "",
    ["k".repeat(300)]: true,
    long: "😀".repeat(7000),
  };
  const many = Array.from({ length: 110 }, (_, at) => [`p${at}`, at]);
  const folds = Array.from({ length: 1001 }, (_, fold) => fold / 7);
  const error = "log\n".repeat(3000);
  results.leaderboard = [
    {
      ...results.leaderboard[0],
      params: { ...odd, ...Object.fromEntries(many) },
      metrics: { rmse: folds },
      error,
    },
  ];
  await send(results, "limits");
  const [, run] = await mlflow.runs("limits");
  expect(Object.keys(run.params)).toHaveLength(117);
  expect(run.metrics.fold_rmse).toBe(folds.at(-1));
  const { params, tags } = JSON.parse(await mlflow.file(run, "originals.json"));
  expect(params.map(({ name, value }) => [name, value])).toEqual(
    Object.entries(odd),
  );
  expect(params.slice(0, -1).map(({ key }) => run.params[key])).toEqual([
    "1",
    "2",
    "null",
    "[1,null]",
    "",
    "true",
  ]);
  expect(tags).toMatchObject([{ key: "gridfold.reason", value: error }]);
  expect((await send(results, "limits")).runs.unchanged).toBe(2);
});

test("without the artifact proxy the scores arrive, the cause is named, and the files can follow", async () => {
  await mlflow.call("experiments/create", {
    name: "elsewhere",
    artifact_location: stack.deployment.folder(),
  });
  const flags = ["--mlflow", mlflow.url, "--mlflow-experiment", "elsewhere"];
  expect(await command([small.id, ...flags])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/files are missing[^]*--serve-artifacts/),
  });
  expect(await mlflow.runs("elsewhere")).toMatchObject([
    { status: "FINISHED" },
    { status: "FINISHED", metrics: { rank: 1 } },
  ]);

  const results = await resultsOf(small);
  // As a server says it that has been restarted with --no-serve-artifacts.
  const detail =
    "Artifact serving is disabled. Run `mlflow server` with `--serve-artifacts` to enable.";
  const text = JSON.stringify({ detail });
  const off = await throughGateway(
    mlflow.url,
    ({ method }, forward) =>
      method === "PUT" ? { status: 503, text } : forward(),
    (url) => send(results, "off", url),
  );
  expect(off.filesFailure).toContain(`503: ${detail}`);
  expect(off.requests.filter(({ method }) => method === "PUT")).toHaveLength(1);
  expect((await send(results, "off")).runs.updated).toBe(2);
  expect(await contentsOf("off")).toEqual(whole);
});

test("errors name their cause, and never a password", async () => {
  const results = await resultsOf(small);
  const failureAt = (url) =>
    send(results, "x", url.replace("//", "//me:hunter2@")).catch(
      ({ message }) => ({ message }),
    );
  const answering = (answer) =>
    throughGateway(mlflow.url, () => answer, failureAt);
  const failures = [
    await failureAt(`http://127.0.0.1:${await freePort()}`),
    await failureAt(`${mlflow.url}/wrong`),
    await failureAt(stack.api.url),
    await answering({ status: 200, text: "{}" }),
    await answering({ status: 401 }),
    await answering({ status: 403, text: "No access with hunter2" }),
    await answering({ status: 302, headers: { Location: "/login?s=1" } }),
  ].map(({ message }) => message);
  expect(failures).toEqual(
    [
      /^Cannot reach MLflow at http:\/\/127.0.0.1:\d+: .*ECONNREFUSED/,
      /Is it an MLflow tracking server\?/,
      /Is it an MLflow tracking server\?/,
      /Is it an MLflow tracking server\?/,
      /did not accept the credentials \(401\)/,
      /answered 403: No access with \*\*\*/,
      /redirects to \/login\. /,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(failures.join()).not.toContain("hunter2");
  await expect(resultsOf({ ...small, status: "running" })).rejects.toThrow(
    `gridfold cancel ${small.id}`,
  );
});
