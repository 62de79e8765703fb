// The examples that need large installs.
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
import { expect, test } from "vitest";
import { inExample, onPar, read, useExamples } from "../support/examples.js";
import { hasProgram, need } from "../support/needs.js";
import { canListProcesses, until } from "../support/processes.js";
import { needPython } from "../support/python.js";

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

const { deployment, startWorker, runStudy, expectSeasons, expectSound } =
  useExamples();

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
