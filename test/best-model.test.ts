// The best model, its refit on all rows, and the metrics that results hold, through the API and a real worker.
import { loadModel } from "@gridfold/library";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { Deployment, useStack } from "./support/deployment.js";
import { failing, intercepting } from "./support/intercept.js";
import { until } from "./support/processes.js";
import { simulatedCsv } from "./support/simulated.js";

const stack = useStack();
const base = {
  name: "n",
  dataset: "simulated",
  target: "y",
  models: [{ type: "tree", params: { maxDepth: 1 } }, { type: "linear" }],
};
const refitting = { ...base, refitOnAllRows: true, cache: false };
const classifying = {
  ...base,
  dataset: "labelled",
  models: [{ type: "logistic", params: { regParam: 0.1 } }],
};
const modelOf = (id) => stack.api.get(`/models/${id}`);
const retry = async ({ id }) => {
  await stack.api.post(`/experiments/${id}/retry`);
  return stack.api.finish(id);
};
const countModels = async ({ id }) =>
  (await stack.api.get(`/models?experiment=${id}`)).items.length;

beforeAll(async () => {
  const csv = simulatedCsv(300);
  await stack.api.upload(csv, { name: "simulated" });
  const labelled = csv.replace(/[\d.-]+$/gm, (y) =>
    Number(y) > 20 ? "yes" : "no",
  );
  await stack.api.upload(labelled, { name: "labelled" });
});

describe("the best model", () => {
  test("is the winner of the best entry", async () => {
    const { bestModelId, winners } = await stack.api.run(base);
    expect(bestModelId).toBe(winners[1].modelId);
    expect(await modelOf(bestModelId)).toMatchObject({
      trainedOnAllRows: false,
      refittedFrom: null,
    });
  });

  test("refitted on all rows is the model of an experiment without test rows, with its winner's scores", async () => {
    const { bestModelId, winners, tasks, work } =
      await stack.api.run(refitting);
    expect([winners.length, work.refits]).toEqual([2, 3]);
    expect(tasks).toEqual({
      total: work.tasks,
      completed: work.tasks,
      failed: 0,
    });
    const [best, scored] = [
      await modelOf(bestModelId),
      await modelOf(winners[1].modelId),
    ];
    expect(best).toMatchObject({
      trainedOnAllRows: true,
      refittedFrom: scored.id,
      train: scored.train,
      test: scored.test,
    });

    const file = await fetch(`${stack.api.url}/api/v1/models/${best.id}/file`);
    expect((await loadModel(await file.bytes())).describe()).toEqual(best);
    const { stdout } = await stack.deployment.gridfold([
      "show",
      best.experiment,
      "--url",
      stack.api.url,
    ]).ended;
    expect(stdout).toContain(
      `The model to use\n${best.id} (${best.model}, refitted on all rows after it was scored)`,
    );

    const whole = await stack.api.run({
      ...refitting,
      validation: { testFraction: 0 },
    });
    expect([
      whole.bestModelId,
      whole.work.refits,
      await countModels(whole),
    ]).toEqual([whole.winners[1].modelId, 2, 2]);
    const expected = await modelOf(whole.bestModelId);
    expect(expected).toMatchObject({
      trainedOnAllRows: true,
      refittedFrom: null,
    });
    expect(best.coefficients.a).toBeCloseTo(expected.coefficients.a, 9);
    expect(best.coefficients.a).not.toBeCloseTo(scored.coefficients.a, 4);
  });

  test("is refitted from cached results, and its refit is cached too", async () => {
    const config = { ...base, seed: 3 };
    await stack.api.run(config);
    const first = await stack.api.run({ ...config, refitOnAllRows: true });
    const second = await stack.api.run({ ...config, refitOnAllRows: true });
    expect([first.reused, second.reused]).toEqual([
      { candidates: 2, winners: 2 },
      { candidates: 2, winners: 3 },
    ]);
    expect(await modelOf(second.bestModelId)).toMatchObject({
      refittedFrom: second.winners[1].modelId,
      coefficients: (await modelOf(first.bestModelId)).coefficients,
    });
    const plain = await stack.api.run(config);
    expect((await modelOf(plain.bestModelId)).trainedOnAllRows).toBe(false);
  });

  test("is awaited, and its refit can be cancelled and retried", async () => {
    const { api } = stack;
    const isClaim = "NEW.kind = 'refitAll' AND NEW.status = 'running'";
    const cancelled = await intercepting(
      stack,
      ["UPDATE ON tasks", isClaim, "RETURN NULL"],
      async () => {
        const { id } = await api.post("/experiments", refitting);
        const waiting = await api.when(
          `/experiments/${id}`,
          ({ winners }) => winners.length === 2,
        );
        const { status, bestModelId, tasks, progress } = await api.get(
          `/experiments/${waiting.id}`,
        );
        expect([status, bestModelId, tasks.total - tasks.completed]).toEqual([
          "running",
          null,
          1,
        ]);
        expect(progress.fraction).toBeLessThan(1);
        await api.post(`/experiments/${id}/cancel`);
        return api.finish(id);
      },
    );
    expect(cancelled.bestModelId).toBe(cancelled.winners[1].modelId);
    const { status, bestModelId } = await retry(cancelled);
    expect([status, (await modelOf(bestModelId)).refittedFrom]).toEqual([
      "completed",
      cancelled.bestModelId,
    ]);
  });

  test("is refitted again when a retry finds a better one", async () => {
    const failed = await failing(
      stack,
      "fold_scores",
      "NEW.candidate_index = 1",
      refitting,
    );
    expect(failed.status).toBe("failed");
    expect(await modelOf(failed.bestModelId)).toMatchObject({
      type: "tree",
      trainedOnAllRows: true,
    });
    const mended = await retry(failed);
    expect([
      mended.status,
      mended.tasks.completed,
      await countModels(mended),
    ]).toEqual(["completed", mended.work.tasks, 3]);
    expect(await modelOf(mended.bestModelId)).toMatchObject({
      type: "linear",
      trainedOnAllRows: true,
    });
  });

  test("is null when no entry has a winner, and the experiment ends all the same", async () => {
    const failed = await failing(stack, "models", "true", refitting);
    expect([failed.status, failed.bestModelId, failed.tasks.failed]).toEqual([
      "failed",
      null,
      3,
    ]);
    expect(
      (await modelOf((await retry(failed)).bestModelId)).trainedOnAllRows,
    ).toBe(true);
  });
});

test("a refit on all rows outlives a worker that is killed while it saves the model", async () => {
  const deployment = await new Deployment().prepare("postgres");
  onTestFinished(() => deployment.close());
  const [api, worker] = await Promise.all([
    deployment.startApi(),
    deployment.startWorker(),
  ]);
  await api.upload(simulatedCsv(300), { name: "simulated" });
  await deployment.sql(`
    CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_advisory_xact_lock(14, 14); RETURN NEW; END $$;
    CREATE TRIGGER hold BEFORE INSERT ON models FOR EACH ROW WHEN (NEW.on_all_rows) EXECUTE FUNCTION hold();
    SELECT pg_advisory_lock(14, 14)`);
  const { id } = await api.post("/experiments", refitting);
  await until(
    async () =>
      (
        await deployment.sql(
          "SELECT FROM pg_locks WHERE classid = 14 AND objid = 14 AND NOT granted",
        )
      ).length > 0,
  );
  await worker.stop("SIGKILL");
  await deployment.sql("SELECT pg_advisory_unlock_all()");

  await deployment.startWorker();
  const { status, tasks, work, bestModelId } = await api.finish(id);
  expect([status, tasks.completed]).toEqual(["completed", work.tasks]);
  expect(
    await deployment.sql("SELECT id FROM models WHERE on_all_rows"),
  ).toEqual([{ id: bestModelId }]);
  expect(
    await deployment.sql("SELECT starts FROM tasks WHERE kind = 'refitAll'"),
  ).toEqual([{ starts: 2 }]);
});

describe("a cached result", () => {
  const answersOf = async (experiment) => ({
    ...(await stack.api.resultsOf(experiment)),
    tasks: null,
    verdict: experiment.verdict,
  });

  test("serves only the metrics that it holds, and answers as a fresh run does", async () => {
    const config = { ...base, seed: 5 };
    for (const [metric, reused] of [
      ["mape", 0],
      ["rmse", 2],
      ["medianAbsoluteError", 0],
      ["mape", 2],
      ["medianAbsoluteError", 2],
    ]) {
      const experiment = await stack.api.run({ ...config, metric });
      expect(experiment.reused, metric).toEqual({
        candidates: reused,
        winners: reused,
      });
      if (reused === 0) continue;
      const fresh = await stack.api.run({ ...config, metric, cache: false });
      expect(await answersOf(experiment), metric).toEqual(
        await answersOf(fresh),
      );
    }
  });

  test("of a version that compared only folds is computed again, and no answer shows what it gained", async () => {
    const { api, deployment } = stack;
    const config = { ...base, seed: 6 };
    const first = await api.run(config);
    await deployment.sql(
      "UPDATE cached_results SET scores = replace(scores::text, 'influence:', 'absent:')::json",
    );
    const second = await api.run(config);
    expect([second.reused.candidates, second.verdict]).toEqual([
      0,
      first.verdict,
    ]);
    const third = await api.run(config);
    expect([third.reused.candidates, third.verdict]).toEqual([
      2,
      first.verdict,
    ]);
    expect(JSON.stringify(third)).not.toContain("influence");
  });

  test("is kept apart by weights, class weights, thresholds and the metric that a threshold is tuned for", async () => {
    for (const change of [
      {},
      { weight: "noise" },
      { classWeight: "balanced" },
      { threshold: 0.3 },
      { threshold: "tuned", metric: "f1" },
      { threshold: "tuned", metric: "balancedAccuracy" },
    ]) {
      const config = { ...classifying, features: ["a", "b"], ...change };
      expect(await stack.api.run(config), JSON.stringify(change)).toMatchObject(
        {
          status: "completed",
          reused: { candidates: 0, winners: 0 },
        },
      );
    }
  });
});

test("the CSV has the newer metrics after the columns of the first release", async () => {
  const { id } = await stack.api.run(classifying);
  const csv = await (
    await fetch(`${stack.api.url}/api/v1/experiments/${id}/export`)
  ).text();
  expect(csv.split("\n")[0]).toMatch(
    /,differenceHigh,rmse,mse,mae,r2,areaUnderPR,logLoss,accuracy,share,fitMs,error,balancedAccuracy,f1$/,
  );
});

test("a refit that tunes a threshold is expected to cost more", async () => {
  const costs = [];
  for (const threshold of [0.5, "tuned"]) {
    const { id } = await stack.api.run({
      ...classifying,
      metric: "f1",
      threshold,
    });
    const [{ cost }] = await stack.deployment.sql(
      "SELECT cost FROM tasks WHERE experiment_id = $1 AND kind = 'refit'",
      [id],
    );
    costs.push(cost);
  }
  expect(costs[1]).toBeGreaterThan(costs[0]);
});
