// Whatever a trainer does wrong costs its own candidate, and leaves nothing behind.
import { existsSync, readdirSync, rmSync } from "node:fs";
import path from "node:path";
import { splitLog } from "@gridfold/spec";
import { beforeEach, expect, test } from "vitest";
import { onBothBackends } from "./support/deployment.js";
import { need } from "./support/needs.js";
import { canListProcesses, until } from "./support/processes.js";
import { simulatedCsv } from "./support/simulated.js";
import { allEnd, isRunning, ScriptedTrainers } from "./support/trainers.js";

const FAULTS = {
  raises: "failed: no such luck",
  exits: "exited with code 3 before it answered.",
  exitsWithChildren: "exited with code 3 before it answered.",
  answersRubbish: 'answered "<html>\\u0000", which is not a JSON object.',
  floods: "printed more than 64 MiB for one request.",
  eatsMemory: "ran out of memory at 200 MB. Its `memoryMb` sets that limit.",
  givesNaN: "predicted NaN for row 3 of 20.",
  givesTooFew:
    "wrote 19 numbers for 20 rows, and must write 1 64-bit number for each.",
};
const HARMLESS = ["none", "chatters", "diesOnce"];

onBothBackends(({ deployment, setUp, backend }) => {
  let api, trainers, worker, dataset, ended, journal;

  const configOf = (...models) => ({
    name: "faults",
    dataset,
    target: "y",
    cache: false,
    validation: { method: "holdout", validationFraction: 0.25 },
    models: models.map((model) => ({
      type: "custom",
      trainer: "steps",
      ...model,
    })),
  });
  const startWorker = () =>
    deployment.startWorker(2, {
      ...trainers.env,
      GRIDFOLD_TOKEN: "the API's secret",
      PGPASSWORD: "the database's secret",
      AWS_SECRET_ACCESS_KEY: "somebody's secret",
      // Each executor passes the calls on in its own way.
      GRIDFOLD_EXECUTOR: backend === "redis" ? "process" : "thread",
    });
  const candidate = (fault) =>
    ended.leaderboard.find(({ params }) => params.fault === fault);
  const familiesIn = (entries) =>
    entries.flatMap(({ pid, children }) =>
      children ? [pid, ...children] : [],
    );

  setUp(async () => {
    if (!canListProcesses) return;
    trainers = new ScriptedTrainers(deployment.folder(), [
      { name: "steps", memoryMb: 200 },
      { name: "hasty", timeoutSeconds: 2 },
    ]);
    [api, worker] = await Promise.all([deployment.startApi(), startWorker()]);
    ({ id: dataset } = await api.upload(simulatedCsv(100)));
    ended = await api.run(
      configOf(
        { grid: { fault: [...HARMLESS, ...Object.keys(FAULTS)] } },
        { trainer: "hasty", params: { fault: "hangs" } },
        { type: "linear", trainer: undefined },
      ),
    );
    journal = trainers.entries();
  });
  beforeEach((context) => need(context, canListProcesses, "needs /proc"));

  test("the experiment completes, with the candidates that went well", () => {
    expect(ended).toMatchObject({
      status: "completed",
      tasks: { failed: 0 },
      winners: [
        { model: "steps", params: { fault: "none" } },
        { model: "linear" },
      ],
    });
  });

  test.each(Object.entries(FAULTS))(
    "a trainer that %s fails that candidate, with the end of its log",
    (fault, reason) => {
      const { status, error } = candidate(fault);
      const { text, log } = splitLog(error);
      expect(status).toBe("failed");
      expect(text).toBe(`It failed on fold 1. The trainer "steps" ${reason}`);
      expect(log).toMatch(
        fault === "floods"
          ? /^[spam \n]{1000,2000}$/
          : new RegExp(`^about to go wrong: ${fault}$`),
      );
    },
  );

  test("a trainer that hangs is ended at its time limit", async () => {
    expect(splitLog(candidate("hangs").error).text).toBe(
      'It failed on fold 1. The trainer "hasty" did not answer within 2 s. Its `timeoutSeconds` sets that limit.',
    );
    const hung = journal.filter(
      ({ request }) => request?.fit?.params.fault === "hangs",
    );
    expect(hung).toHaveLength(1);
    await allEnd(hung.map(({ pid }) => pid));
  });

  test.each(HARMLESS.slice(1))(
    "a trainer that %s gives the same score as an undisturbed one",
    (fault) => {
      expect(candidate(fault)).toMatchObject({
        status: "completed",
        folds: candidate("none").folds,
      });
    },
  );

  test("the children of a trainer that exits are ended with it", async () => {
    expect(familiesIn(journal)).toHaveLength(3 * 4);
    await allEnd(familiesIn(journal));
  });

  test("the command and bull-board show the log", async () => {
    const { stdout } = await deployment.gridfold([
      "show",
      ended.id,
      "--url",
      api.url,
    ]).ended;
    expect(stdout).toContain("no such luck");
    expect(stdout).toContain("about to go wrong: raises");

    const board = async (rest) =>
      (await fetch(`${api.url}/admin/queues/api/queues${rest}`)).json();
    const { version } = ended.trainers.find(({ name }) => name === "steps");
    const queue = encodeURIComponent(`steps@${version}`);
    const { queues } = await board(
      `?activeQueue=${queue}&status=completed&jobsPerPage=100`,
    );
    const { jobs } = queues.find(({ name }) => name === `steps@${version}`);
    const logs = await Promise.all(
      jobs.map(({ id }) => board(`/${queue}/${id}/logs`)),
    );
    expect(logs.flat().join("\n")).toContain(
      '{"fault":"raises"} failed on fold 1. The trainer "steps" failed: no such luck\nThe end of its log:\nabout to go wrong: raises',
    );
  });

  test("a trainer is told its threads, and inherits no secret", () => {
    const { env } = journal.find((entry) => entry.env);
    expect(env).toMatchObject({ OMP_NUM_THREADS: "1", PATH: process.env.PATH });
    expect(JSON.stringify(env)).not.toMatch(/secret|postgres(ql)?:|redis:/);
    expect(journal.find(({ request }) => request).request.threads).toBe(1);
  });

  test("children that a good fit leaves are ended soon after the work", async () => {
    const since = trainers.mark();
    const { status } = await api.run(
      configOf({ params: { fault: "leavesChildren" } }),
    );
    expect(status).toBe("completed");
    expect(familiesIn(since())).not.toEqual([]);
    await allEnd(familiesIn(since()));
  });

  async function startHanging() {
    const since = trainers.mark();
    const { id } = await api.post(
      "/experiments",
      configOf({ params: { fault: "hangsWithChildren" } }),
    );
    await until(() => familiesIn(since()).length > 0);
    const family = familiesIn(since());
    expect(family.filter(isRunning)).toHaveLength(4);
    return { id, family };
  }

  test("cancelling leaves no process", async () => {
    const { id, family } = await startHanging();
    await api.post(`/experiments/${id}/cancel`);
    await expect(allEnd(family)).resolves.toBe(true);
  });

  test.each(["SIGKILL", "SIGTERM"])(
    "%s to the worker leaves no process and no file, and another worker gives the same result",
    async (signal) => {
      rmSync(`${trainers.journal}.go`, { force: true });
      const { id: hanging, family } = await startHanging();
      const since = trainers.mark();
      const { id } = await api.post(
        "/experiments",
        configOf({ params: { fault: "waits" } }),
      );
      await until(() => since().some(({ request }) => request));
      const { TMPDIR } = trainers.entries().findLast(({ env }) => env).env;
      const scratch = path.join(worker.dataDir, "trainers");
      expect(readdirSync(scratch)).toHaveLength(1);

      await worker.stop(signal);
      await allEnd([...family, ...trainers.entries().map(({ pid }) => pid)]);
      await until(
        () =>
          readdirSync(scratch).length === 0 &&
          !existsSync(path.dirname(TMPDIR)),
      );

      await api.post(`/experiments/${hanging}/cancel`);
      // Its job is lost too, and must be put back on the trainer's own queue.
      if (signal === "SIGTERM") await deployment.flushQueue();
      trainers.write("journal.go");
      worker = await startWorker();
      expect((await api.finish(id)).leaderboard).toMatchObject([
        { folds: candidate("none").folds },
      ]);
    },
  );
});
