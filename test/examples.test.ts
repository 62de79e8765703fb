// Each folder of examples/ gets a worker of its own, and runs its study on a smaller grid.
import { spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { DEFAULTS, fitForest, predictRow } from "../examples/node/forest.mjs";
import { Deployment } from "./support/deployment.js";
import { hasProgram, need } from "./support/needs.js";
import { canListProcesses, ROOT, until } from "./support/processes.js";
import { needPython, PATH_WITH_PYTHON } from "./support/python.js";

// Spark's work here is nearly all start-up, which these make cheaper.
const QUICK_JVM = [
  "-XX:TieredStopAtLevel=1",
  "-XX:+UseSerialGC",
  "-Xms512m",
  "-XX:+UnlockDiagnosticVMOptions",
  "-XX:-BytecodeVerificationRemote",
  "-Dspark.sql.codegen.wholeStage=false",
  "-Dspark.sql.codegen.factoryMode=NO_CODEGEN",
  "-Dspark.sql.adaptive.enabled=false",
].join(" ");

const STATIONS = ["sim01", "sim02", "sim03", "sim04", "sim05", "sim06"];

const deployment = new Deployment();
let api;
beforeAll(async () => {
  await deployment.prepare("postgres");
  api = await deployment.startApi();
});
afterAll(() => deployment.close());

const inExample = (...names) => path.join(ROOT, "examples", ...names);
const read = (...names) => parse(readFileSync(inExample(...names), "utf8"));

const startWorker = (file) =>
  deployment.startWorker(1, {
    GRIDFOLD_TRAINERS: file,
    PATH: PATH_WITH_PYTHON,
  });

/** The winners by name, of an example's study on six stations, one split and one point of each grid. */
async function runStudy(example, params = {}) {
  const study = read(example, "study.yaml");
  const { files, stations } = study.dataset;
  const contentOf = (file) => readFileSync(inExample(example, file));
  const { id } = await api.upload(
    files.map(contentOf),
    {},
    contentOf(stations),
  );
  for (const model of study.models) {
    if (model.params) Object.assign(model.params, params);
    for (const values of Object.values(model.grid ?? {})) values.length = 1;
  }
  const { winners, leaderboard } = await api.run({
    ...study,
    dataset: id,
    where: [{ column: "station", in: STATIONS }],
    validation: { method: "holdout" },
  });
  expect(winners, JSON.stringify(leaderboard)).toHaveLength(
    study.models.length,
  );
  return Object.fromEntries(winners.map((winner) => [winner.model, winner]));
}

/** The simulation has July 20 degrees warmer than January. The last row has gaps and a new station. */
async function expectSeasons({ modelId }) {
  const at = { station: "sim01", latitude: 57.89 };
  const { predictions } = await api.post(`/models/${modelId}/predict`, {
    rows: [
      { ...at, time: "2024-01-20T12:00" },
      { ...at, time: "2024-07-20T12:00" },
      { station: "new", latitude: null, time: null },
    ],
  });
  expect(predictions[1] - predictions[0]).toBeGreaterThan(13);
  expect(predictions[2]).toEqual(expect.any(Number));
}

const onPar = (builtIn) => 1.15 * builtIn.test.rmse;

async function expectSound(file) {
  const { code, stdout, stderr } = await deployment.gridfold(
    ["trainers", "check"],
    { GRIDFOLD_TRAINERS: file },
  ).ended;
  expect(code, stdout + stderr).toBe(0);
}

test("XGBoost, LightGBM and a pipeline do about as well as boost", async (context) => {
  needPython(context, "xgboost", "lightgbm", "sklearn", "pandas", "pyarrow");
  const worker = await startWorker(inExample("python/trainers.yaml"));
  const winners = await runStudy("python");
  for (const name of ["xgboost", "lightgbm", "splines"]) {
    expect(winners[name].test.rmse).toBeLessThan(onPar(winners.boost));
    await expectSeasons(winners[name]);
  }
  await worker.stop();
});

test("the Node trainer passes the check, and does about as well as extraTrees", async () => {
  await expectSound(inExample("node/trainers.yaml"));
  const worker = await startWorker(inExample("node/trainers.yaml"));
  const winners = await runStudy("node");
  expect(winners["node-forest"].test.rmse).toBeLessThan(
    onPar(winners.extraTrees),
  );
  await expectSeasons(winners["node-forest"]);
  await worker.stop();
});

test("the Node forest learns from categories, gaps and weights", () => {
  const cases = [
    { values: ["a", 1], outputs: [1, 0], weight: 3 },
    { values: ["a", 1], outputs: [0, 1], weight: 1 },
    { values: ["b", 1], outputs: [0, 1], weight: 1 },
    { values: ["b", 1], outputs: [1, 0], weight: 0 },
    { values: ["b", null], outputs: [1, 0], weight: 1 },
  ];
  const rows = cases.flatMap((row) => Array(5).fill(row));
  const forest = fitForest(rows, DEFAULTS, 1);
  const chances = cases.map(({ values }) => predictRow(forest, values)[0]);
  expect(chances).toEqual(
    [0.75, 0.75, 0, 0, 1].map((p) => expect.closeTo(p, 6)),
  );
  expect(() => fitForest(rows, { ...DEFAULTS, depth: 2.5 }, 1)).toThrow(
    "depth must be a whole number",
  );
});

test("the R trainer passes the check, and does about as well as tree", async (context) => {
  const packages = "library(arrow); library(jsonlite); library(rpart)";
  const hasR = spawnSync("Rscript", ["-e", packages]).status === 0;
  need(context, hasR, "needs R with arrow, jsonlite and rpart");
  await expectSound(inExample("r/trainers.yaml"));
  const worker = await startWorker(inExample("r/trainers.yaml"));
  const winners = await runStudy("r");
  expect(winners.rpart.test.rmse).toBeLessThan(onPar(winners.tree));
  await expectSeasons(winners.rpart);
  await worker.stop();
});

/** The JVMs that were started with this flag. One that has ended has no command line. */
function jvmsWith(flag) {
  return readdirSync("/proc").filter((pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8").includes(flag);
    } catch {
      return false;
    }
  });
}

test("Spark fits in one JVM, which ends with the worker", async (context) => {
  needPython(context, "pyspark", "pandas", "pyarrow");
  need(context, hasProgram("java") && canListProcesses, "needs Java and /proc");
  const shared = deployment.folder();
  const abandoned = path.join(shared, "gridfold-spark-abandoned");
  const inUse = path.join(shared, "gridfold-spark-in-use");
  for (const folder of [abandoned, inUse]) mkdirSync(folder);
  utimesSync(abandoned, 0, 0);
  const mark = `-Dtest=${shared}`;
  const [trainer] = read("spark/trainers.yaml").trainers;
  cpSync(inExample("spark"), deployment.root, { recursive: true });
  trainer.env = {
    SHARED_FOLDER: shared,
    SPARK_LAUNCHER_OPTS: "-XX:TieredStopAtLevel=1",
    SPARK_SUBMIT_OPTS: `${QUICK_JVM} ${mark}`,
  };
  const file = path.join(deployment.root, "trainers.yaml");
  writeFileSync(file, JSON.stringify({ trainers: [trainer] }));
  const worker = await startWorker(file);

  const winners = await runStudy("spark", { numTrees: 5 });
  const jvms = jvmsWith(mark);
  expect(jvms).toHaveLength(1);
  expect(winners["spark-forest"].test.rmse).toBeLessThan(onPar(winners.forest));
  await expectSeasons(winners["spark-forest"]);
  expect(jvmsWith(mark)).toEqual(jvms);

  await worker.stop();
  await until(() => jvmsWith(mark).length === 0, 10_000);
  expect([abandoned, inUse].map(existsSync)).toEqual([false, true]);
});
