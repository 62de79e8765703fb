// Ensembles as tasks on the queue, through the API and real workers.
import { createHash } from "node:crypto";
import { tidy } from "@gridfold/scheduler";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { useStack } from "./support/deployment.js";
import { failing, intercepting } from "./support/intercept.js";
import { until } from "./support/processes.js";
import { ENDLESS, simulatedCsv } from "./support/simulated.js";

const stack = useStack();
const BOOST = {
  type: "boost",
  params: { nEstimators: 40, earlyStopping: false, numLeaves: 6 },
};
const TREE = { type: "tree", grid: { maxDepth: [1, 5] } };
const MEMBERS = [{ type: "linear" }, BOOST, TREE];
const configOf = (foldModels, more = {}, members = MEMBERS) => ({
  name: "n",
  dataset: "simulated",
  target: "y",
  cache: false,
  models: [{ type: "ensemble", params: { foldModels } }, ...members],
  ...more,
});
const rows = [
  { a: 1, b: 2, kind: "north", noise: 0.5 },
  { a: 9, b: null, kind: "new", noise: 0.1 },
];
const predict = async (modelId) =>
  (await stack.api.post(`/models/${modelId}/predict`, { rows })).predictions;
const tasksOf = ({ id }) => stack.api.all(`/experiments/${id}/tasks?limit=100`);
const retry = async ({ id }) => {
  await stack.api.post(`/experiments/${id}/retry`);
  return stack.api.finish(id);
};

/** All that must be the same from run to run. */
async function answerOf({ status, ensemble, leaderboard, verdict }) {
  const chunks = await stack.deployment.sql(
    "SELECT data FROM model_chunks WHERE model_id = $1 ORDER BY index",
    [ensemble.modelId],
  );
  const file = Buffer.concat(chunks.map(({ data }) => data));
  return {
    status,
    members: ensemble.members,
    means: leaderboard.map(({ model, mean }) => [model, mean]),
    expected: verdict.expected,
    file: createHash("sha256").update(file).digest("hex"),
  };
}

let undisturbed;
beforeAll(async () => {
  await stack.api.upload(simulatedCsv(400), { name: "simulated" });
  undisturbed = await answerOf(await stack.api.run(configOf(true)));
});

describe("an ensemble of winners", () => {
  test("predicts their weighted mean, and beats each of them here", async () => {
    const ended = await stack.api.run(configOf(false));
    const { status, tasks, work, ensemble, winners, bestModelId } = ended;
    expect([status, tasks.total, bestModelId]).toEqual([
      "completed",
      work.tasks,
      ensemble.modelId,
    ]);
    const wanted = [0, 0];
    for (const { model, weight } of ensemble.members) {
      const { modelId } = winners.find((each) => each.model === model);
      (await predict(modelId)).forEach((y, at) => (wanted[at] += weight * y));
    }
    expect(await predict(bestModelId)).toEqual(
      wanted.map((y) => expect.closeTo(y, 9)),
    );
    expect(ensemble.bestMember.mean).toBe(ended.leaderboard[1].mean);
    expect(ensemble.cost.bytes).toBeGreaterThan(ensemble.bestMember.cost.bytes);
  });

  test("can be refitted on all rows, with the same weights", async () => {
    const config = configOf(false, { refitOnAllRows: true });
    const { ensemble, bestModelId } = await stack.api.run(config);
    const scored = await stack.api.get(`/models/${ensemble.modelId}`);
    expect(await stack.api.get(`/models/${bestModelId}`)).toMatchObject({
      trainedOnAllRows: true,
      refittedFrom: ensemble.modelId,
      members: scored.members,
    });
    expect(await predict(bestModelId)).not.toEqual(await predict(scored.id));
  });

  test.each([
    { search: { method: "halving" } },
    { search: { method: "tpe", trials: 2 } },
    { validation: { method: "holdout" } },
    { validation: { folds: 2, repeats: 2 } },
  ])("is made with %j", async (more) => {
    const { status, ensemble } = await stack.api.run(configOf(false, more));
    expect([status, ensemble.members.length]).toEqual(["completed", 3]);
  });
});

describe("an ensemble of fold models", () => {
  test("is the only model, and has a fit from each fold", async () => {
    const { winners, work, tasks, bestModelId } = await stack.api.run(
      configOf(true),
    );
    expect(winners.map(({ modelId }) => modelId)).toEqual([bestModelId]);
    expect(tasks.total).toBe(work.tasks);
    const { members } = await stack.api.get(`/models/${bestModelId}`);
    expect(new Set(members.map(({ fits }) => fits))).toEqual(
      new Set([work.folds]),
    );
  });

  test("takes its members' fits from the cache, even when more members join", async () => {
    const cached = { cache: true };
    const first = await stack.api.run(configOf(true, cached, [BOOST, TREE]));
    const second = await stack.api.run(configOf(true, cached));
    await stack.api.send("DELETE", `/experiments/${first.id}`);
    const started = (await tasksOf(second)).filter(({ starts }) => starts > 0);
    expect(started.filter(({ label }) => /boost|tree/.test(label))).toEqual([]);
    expect(second.reused.candidates).toBe(3);
    expect(await answerOf(second)).toEqual(undisturbed);

    // Once the fits have been let go, the scores alone will not do.
    await stack.deployment.sql(
      "UPDATE experiments SET finished_at = now() - interval '8 days'",
    );
    await tidy(await stack.deployment.openServices());
    expect(await stack.deployment.sql("SELECT FROM fit_chunks")).toEqual([]);
    const third = await stack.api.run(configOf(true, cached));
    expect(third.reused.candidates).toBe(2);
    expect(await answerOf(third)).toEqual(undisturbed);
  });

  test("does not take a plain fit's scores for those of a logarithm's", async () => {
    const logged = { ...BOOST, name: "logged", logTarget: true };
    const config = configOf(
      true,
      { cache: true, where: [{ column: "y", gte: 1 }] },
      [BOOST],
    );
    await stack.api.run(config);
    const { reused, ensemble } = await stack.api.run({
      ...config,
      models: [...config.models, logged],
    });
    expect(reused.candidates).toBe(1);
    expect(ensemble.members[0].mean).not.toBe(ensemble.members[1].mean);
  });

  test("leaves out a member that cannot be fitted, and says why if none can", async () => {
    const diverging = { type: "mlp", params: { learningRate: 1000 } };
    const some = await stack.api.run(configOf(true, {}, [diverging, BOOST]));
    expect([some.status, some.ensemble.members.length]).toEqual([
      "completed",
      1,
    ]);
    const none = await stack.api.run(configOf(true, {}, [diverging]));
    expect([none.status, none.bestModelId]).toEqual(["failed", null]);
    expect(none.error).toMatch(/nothing to combine. mlp: .* diverged/);
  });

  test("is made of the members that are done when time runs out", async () => {
    await stack.api.upload(simulatedCsv(20_000), { name: "long" });
    const more = { dataset: "long", search: { maxSeconds: 2 } };
    const endless = { ...ENDLESS, params: { ...ENDLESS.params, maxDepth: 9 } };
    const { status, ensemble, warnings, leaderboard } = await stack.api.run(
      configOf(true, more, [{ type: "linear" }, endless]),
    );
    expect([status, ensemble.members.map(({ model }) => model)]).toEqual([
      "completed",
      ["linear"],
    ]);
    expect(leaderboard.at(-1).status).toBe("cancelled");
    expect(warnings.join()).toContain("members that had finished");
  });
});

describe("an ensemble is the same to the bit", () => {
  test.each([
    ["a member's fold", "fits", "NEW.candidate_index = 2", 2],
    ["a winner's second fit", "fits", "NEW.candidate_index = 4", 2],
    ["its own task", "models", "true", undefined],
  ])("after %s failed and was retried", async (_, table, when, members) => {
    const failed = await failing(stack, table, when, configOf(true));
    expect([failed.status, failed.ensemble?.members.length]).toEqual([
      "failed",
      members,
    ]);
    expect(await answerOf(await retry(failed))).toEqual(undisturbed);
  });

  test("after it was cancelled and retried", async () => {
    const { api } = stack;
    const isClaim = "NEW.kind = 'ensemble' AND NEW.status = 'running'";
    const cancelled = await intercepting(
      stack,
      ["UPDATE ON tasks", isClaim, "RETURN NULL"],
      async () => {
        const { id } = await api.post("/experiments", configOf(true));
        await api.when(
          `/experiments/${id}`,
          ({ tasks }) => tasks.total - tasks.completed === 1,
        );
        await api.post(`/experiments/${id}/cancel`);
        return api.finish(id);
      },
    );
    expect(cancelled.bestModelId).toBeNull();
    expect(await answerOf(await retry(cancelled))).toEqual(undisturbed);
  });

  test("on more workers, of which one is killed", async () => {
    const { api, deployment } = stack;
    const [victim, other] = await Promise.all([
      deployment.startWorker(2),
      deployment.startWorker(1, { GRIDFOLD_EXECUTOR: "process" }),
    ]);
    onTestFinished(() => other.stop());
    const { id } = await api.post("/experiments", configOf(true));
    await until(async () =>
      (await tasksOf({ id })).some(({ starts }) => starts > 0),
    );
    await victim.stop("SIGKILL");
    expect(await answerOf(await api.finish(id))).toEqual(undisturbed);
  });
});
