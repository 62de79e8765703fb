// What every executor must do, and then the faults that only a process can have.
import {
  growPart,
  packTree,
  refit,
  saveModel,
  scoreFold,
} from "@gridfold/learn";
import { Refusal } from "@gridfold/spec";
import {
  beforeAll,
  beforeEach,
  describe,
  expect,
  onTestFinished,
  test,
} from "vitest";
import {
  ExecutorFault,
  TaskFault,
} from "../apps/worker/dist/executors/executor.js";
import { openExecutor } from "../apps/worker/dist/executors/open-executor.js";
import { ProcessExecutor } from "../apps/worker/dist/executors/processes.js";
import { useStored } from "../packages/datasets/test/stored-fixture.js";
import { planOf } from "../packages/planning/test/support/planned.js";
import { need } from "./support/needs.js";
import {
  canListProcesses,
  computeProcessesOf,
  until,
} from "./support/processes.js";
import { ENDLESS, simulatedCsv } from "./support/simulated.js";

const storedFrom = useStored();
const FOREST = { type: "forest", params: { numTrees: 4 } };
let small, other, endless;

async function workOf(id, rows, model) {
  const dataset = await storedFrom(simulatedCsv(rows).trim().split("\n"));
  const { config, plan, candidates, open } = await planOf(dataset, {
    models: [model],
  });
  const study = await open();
  const task = {
    kind: "score",
    folds: [0],
    candidates,
    experiment: { id, config, plan },
  };
  const work = (changes = {}, table = study.table) => ({
    task: { ...task, ...changes },
    table,
    trees: [],
    handover: { fits: [], winners: [] },
  });
  const scored = () => ({
    kind: "score",
    scores: scoreFold(study, candidates, 0),
    fits: [],
  });
  return { work, scored, study, candidates };
}

/** A table with one more column, which is too much for a pipe's buffer or a small heap. */
function withLabels({ work, study: { table } }, megabytes) {
  const labels = Array.from(
    { length: 100 * megabytes },
    (_, at) => `${"g".repeat(10_000)}${at}`,
  );
  const column = {
    name: "long",
    type: "text",
    labels,
    codes: new Int32Array(table.rowCount),
  };
  return work({}, { ...table, columns: [...table.columns, column] });
}

function open(executor, megabytes = 1024) {
  const settings = { executor, memoryBytes: megabytes * 2 ** 20 };
  const opened = openExecutor({ settings, log: console }, 2);
  onTestFinished(() => opened.close());
  return opened;
}

function run(executor, work, control = {}) {
  return executor.run(work, {
    signal: new AbortController().signal,
    onProgress() {},
    ...control,
  });
}

/** Returns once the fit is under way. */
async function startEndless(executor) {
  const stop = new AbortController();
  let progress = 0;
  const ended = run(executor, endless.work(), {
    signal: stop.signal,
    onProgress: (fraction) => (progress = fraction),
  }).catch((error) => error);
  await until(() => progress > 0);
  return { stop, ended };
}

async function expectItWorks(executor, { work, scored } = small) {
  expect(await run(executor, work())).toEqual(scored());
}

beforeAll(async () => {
  small = await workOf("small", 300, FOREST);
  other = await workOf("other", 200, { type: "linear" });
  endless = await workOf("endless", 30_000, ENDLESS);
});

describe.each(["thread", "process"])("the %s executor", (kind) => {
  test("gives what a direct call gives, while experiments take turns or run together", async () => {
    const executor = open(kind);
    for (const each of [small, small, other, small]) {
      await expectItWorks(executor, each);
    }
    await Promise.all(
      [small, other].map((each) => expectItWorks(executor, each)),
    );

    const { work, study, candidates } = small;
    const { file } = await run(executor, work({ kind: "refit", folds: [] }));
    expect([...file]).toEqual([
      ...saveModel(refit(study, candidates[0]).model),
    ]);
    const { values } = await run(
      executor,
      work({ kind: "part", trees: [0, 2] }),
    );
    expect(values).toEqual(
      growPart(study, candidates, 0, [0, 2]).map(packTree),
    );
    expect(await run(executor, { ...work(), trees: values })).toEqual(
      small.scored(),
    );
  });

  test("blames the task for what it throws, keeps a refusal one, and goes on", async () => {
    const executor = open(kind);
    await expect(
      run(executor, small.work({ kind: "refit", candidates: [] })),
    ).rejects.toThrow(TaskFault);
    // Trees refuse a target that dwarfs all the others.
    const { table } = small.study;
    const columns = table.columns.map((column) =>
      column.name === "y"
        ? {
            ...column,
            values: column.values.map((y, row) => (row < 5 ? 1e30 : y)),
          }
        : column,
    );
    const experiment = { ...small.work().task.experiment, id: "extreme" };
    await expect(
      run(executor, small.work({ experiment }, { ...table, columns })),
    ).rejects.toThrow(Refusal);
    await expectItWorks(executor);
  });

  test("blames a task that runs out of memory, and goes on", async () => {
    const executor = open(kind, 32);
    const error = await run(executor, withLabels(small, 40)).catch(
      (error) => error,
    );
    expect(error).toBeInstanceOf(TaskFault);
    expect(error.message).toContain("ran out of memory at 32 MB");
    await expectItWorks(executor);
  });

  test("reports progress, and stops only the task that is cancelled", async () => {
    const executor = open(kind);
    const { stop, ended } = await startEndless(executor);
    const beside = expectItWorks(executor);
    stop.abort();
    expect(await ended).toBe(stop.signal.reason);
    await beside;
    await expect(
      run(executor, small.work(), { signal: stop.signal }),
    ).rejects.toBe(stop.signal.reason);
  });
});

describe("a compute process", () => {
  const children = () => computeProcessesOf(process.pid);
  beforeEach((context) =>
    need(context, canListProcesses, "lists processes in /proc"),
  );

  test("is gone once its task is cancelled, or the executor closed", async () => {
    const executor = open("process");
    const { stop, ended } = await startEndless(executor);
    await expectItWorks(executor);
    expect(children()).toHaveLength(2);
    stop.abort();
    await ended;
    expect(children()).toHaveLength(1);
    await executor.close();
    expect(children()).toEqual([]);
  });

  test("that dies while its table is being sent fails the task, and is replaced", async () => {
    const executor = open("process");
    await expectItWorks(executor);
    const [pid] = children();
    process.kill(pid, "SIGSTOP");
    const ended = run(executor, withLabels(small, 4)).catch((error) => error);
    process.kill(pid, "SIGKILL");
    expect(await ended).toBeInstanceOf(TaskFault);
    expect((await ended).message).toContain("Its process was ended by SIGKILL");
    await expectItWorks(executor);
  });

  test.each([
    [["./no-such-program"], "ENOENT"],
    [
      [process.execPath, "-e", "console.error('no module'); process.exit(3)"],
      "exited with code 3. Its last output: no module",
    ],
  ])(
    "that cannot start is the executor's fault: %j",
    async (command, words) => {
      const error = await run(new ProcessExecutor(command), small.work()).catch(
        (error) => error,
      );
      expect(error).toBeInstanceOf(ExecutorFault);
      expect(error.message).toContain(words);
    },
  );
});
