// Searches, the result cache, verdicts and classification, through the API and real workers.
import { beforeAll, describe, expect, test } from "vitest";
import { useStack } from "./support/deployment.js";
import { simulatedCsv } from "./support/simulated.js";

const stack = useStack();
const base = { name: "n", dataset: "simulated", target: "y" };
const RANGES = {
  type: "gbt",
  grid: {
    maxDepth: { min: 1, max: 5 },
    stepSize: { min: 0.01, max: 0.5, log: true },
    maxIter: [5, 15],
  },
};
const run = (config) => stack.api.run({ ...base, ...config });
const resultsOf = async (config) => stack.api.resultsOf(await run(config));
const scoreTasksOf = ({ id }) =>
  stack.deployment.sql(
    "SELECT * FROM tasks WHERE experiment_id = $1 AND kind = 'score'",
    [id],
  );

beforeAll(() => stack.api.upload(simulatedCsv(1200), { name: "simulated" }));

describe("a search", () => {
  test.for(["random", "halving", "tpe"])(
    "by %s tries each of six points once when 50 are asked for",
    async (method) => {
      const models = [
        { type: "tree", grid: { maxDepth: [1, 2, 3, 3], maxBins: [8, 16] } },
        { type: "linear" },
      ];
      const { status, leaderboard, winners } = await run({
        models,
        search: { method, trials: 50 },
      });
      expect([status, leaderboard.length, winners.length]).toEqual([
        "completed",
        7,
        2,
      ]);
      expect(
        new Set(leaderboard.map(({ params }) => JSON.stringify(params))).size,
      ).toBe(7);
    },
  );

  test("gives the same scores, ranks and pruning on one worker, on two, and from the cache", async () => {
    // The tree is halved by rows, and the boosting by trees.
    const tree = {
      type: "tree",
      grid: { minInstancesPerNode: { min: 1, max: 99 } },
    };
    const configs = ["random", "halving", "tpe"].map((method) => ({
      models: [RANGES, tree],
      search: { method, trials: 15 },
    }));
    const first = [];
    for (const config of configs) first.push(await resultsOf(config));
    const more = await stack.deployment.startWorker(2);
    expect(
      await Promise.all(
        configs.map((config) => resultsOf({ ...config, cache: false })),
      ),
    ).toMatchObject(
      first.map(({ leaderboard, models }) => ({ leaderboard, models })),
    );
    await more.stop();
    for (const [index, config] of configs.entries()) {
      const again = await run(config);
      expect([again.leaderboard, again.reused]).toEqual([
        first[index].leaderboard,
        { candidates: 30, winners: 2 },
      ]);
      expect(await scoreTasksOf(again)).toEqual([]);
    }
  });

  test("by halving never ranks a pruned candidate, however well it scored", async () => {
    const { id, leaderboard } = await run({
      models: [RANGES],
      search: { method: "halving", trials: 12 },
    });
    expect(leaderboard.map(({ status }) => status)).toEqual([
      ...Array(4).fill("completed"),
      ...Array(8).fill("pruned"),
    ]);
    await stack.deployment.sql(
      "UPDATE candidates SET mean = 0 WHERE experiment_id = $1 AND status = 'pruned'",
      [id],
    );
    const { items } = await stack.api.get(`/experiments/${id}/leaderboard`);
    expect(items.slice(0, 4)).toEqual(leaderboard.slice(0, 4));
    expect(items[4]).toMatchObject({
      rank: null,
      mean: 0,
      share: 1 / 3,
      tiedWithBest: null,
    });

    const { leaderboard: alone } = await run({
      models: [{ type: "gbt", params: leaderboard[0].params }],
      cache: false,
    });
    expect(alone[0].folds).toEqual(leaderboard[0].folds);
  });

  test("that lost a task stops, and after a retry finds what an undisturbed one does", async () => {
    const config = {
      models: [RANGES],
      search: { method: "tpe", trials: 16 },
      cache: false,
    };
    const undisturbed = await resultsOf(config);
    await stack.deployment.sql(`
      CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''disk full''; END';
      CREATE TRIGGER refuse BEFORE INSERT ON fold_scores FOR EACH ROW
        WHEN (NEW.candidate_index = 13 AND NEW.fold = 1) EXECUTE FUNCTION refuse()`);
    const failed = await run(config).finally(() =>
      stack.deployment.sql("DROP FUNCTION refuse CASCADE"),
    );
    expect(failed).toMatchObject({
      status: "failed",
      error: expect.stringContaining("disk full"),
    });
    expect(failed.leaderboard.length).toBeLessThan(16);
    await stack.api.post(`/experiments/${failed.id}/retry`);
    expect(
      await stack.api.resultsOf(await stack.api.finish(failed.id)),
    ).toEqual(undisturbed);
  });

  test("with a time budget keeps what has finished, and drops the rest", async () => {
    // One candidate stops early, after its first tree. The other would grow 10,000 deep ones.
    const params = {
      maxDepth: 30,
      maxBins: 255,
      maxIter: 10_000,
      stepSize: 1e-4,
      subsamplingRate: 0.9,
    };
    const models = [
      { type: "gbt", params, grid: { validationFraction: [0.5, 0] } },
    ];
    const { status, leaderboard, winners, warnings } = await run({
      models,
      validation: { method: "holdout" },
      search: { maxSeconds: 0.2 },
    });
    expect([status, winners[0].params.validationFraction]).toEqual([
      "completed",
      0.5,
    ]);
    expect(leaderboard[1]).toMatchObject({
      status: "cancelled",
      error: expect.stringContaining("time ran out"),
    });
    expect(warnings.join()).toContain("time budget of 0.2 s");
  });

  test.for(["halving", "tpe"])(
    "by %s that is out of time still has a fully fitted winner",
    async (method) => {
      const { status, leaderboard, winners } = await run({
        models: [RANGES],
        search: { method, trials: 40, maxSeconds: 1e-6 },
        cache: false,
      });
      const ranked = leaderboard.filter(({ rank }) => rank !== null);
      expect([status, winners[0].params]).toEqual([
        "completed",
        ranked[0].params,
      ]);
      expect(ranked.length).toBeLessThanOrEqual(method === "halving" ? 1 : 10);
    },
  );
});

describe("the cache", () => {
  const config = {
    seed: 7,
    models: [
      { type: "gbt", params: { maxDepth: 2 }, grid: { maxIter: [2, 4, 8] } },
    ],
  };
  let first;
  beforeAll(async () => void (first = await run(config)));

  test("lets a widened grid compute only what is new", async () => {
    expect(first.reused).toEqual({ candidates: 0, winners: 0 });
    expect(first.verdict.warnings.map(({ code }) => code)).toContain(
      "edge-of-grid",
    );
    const widened = await stack.api.finish(
      (await stack.api.post(`/experiments/${first.id}/widen`)).id,
    );
    const computed = new Set(
      (await scoreTasksOf(widened)).flatMap(({ candidates }) => candidates),
    );
    expect([widened.reused.candidates, computed.size]).toEqual([
      3,
      widened.leaderboard.length - 3,
    ]);
    expect(widened.best.mean).toBeLessThan(first.best.mean);

    const fresh = await run({ ...widened.config, cache: false });
    expect([
      fresh.reused.candidates,
      fresh.leaderboard,
      fresh.verdict.summary,
    ]).toEqual([0, widened.leaderboard, widened.verdict.summary]);
  });

  test("serves another name, metric or spelling, and outlives the experiment that filled it", async () => {
    const models = [
      {
        name: "renamed",
        type: "gbt",
        params: { maxDepth: 2, stepSize: 0.1 },
        grid: { maxIter: [8, 4] },
      },
    ];
    const again = await run({
      ...config,
      name: "other",
      metric: "mae",
      target: "Y",
      validation: { folds: 3 },
      models,
    });
    expect(again.reused).toEqual({ candidates: 2, winners: 1 });
    expect(again.leaderboard[0].folds).toEqual(
      first.leaderboard[0].metrics.mae,
    );

    const rows = [{ a: 1, b: 2, kind: "north", noise: 0 }];
    const predict = ({ winners }) =>
      stack.api.post(`/models/${winners[0].modelId}/predict`, { rows });
    const expected = await predict(first);
    await stack.api.ok("DELETE", `/experiments/${first.id}`);
    expect(await predict(again)).toEqual(expected);
    expect((await run(config)).reused).toEqual({ candidates: 3, winners: 1 });
  });

  test.for([
    { seed: 8 },
    { target: "a" },
    { features: ["a", "b"] },
    { missing: "drop" },
    { scaling: "minmax" },
    { where: [{ column: "a", gt: 1 }] },
    { derived: [{ name: "c", type: "log", column: "a" }] },
    { validation: { testFraction: 0.1 } },
    { validation: { method: "stratified" } },
    { validation: { repeats: 2 } },
    { models: [{ ...config.models[0], params: { maxDepth: 2, maxBins: 9 } }] },
  ])("is not used after a change of %j", async (change) => {
    expect(await run({ ...config, ...change })).toMatchObject({
      status: "completed",
      reused: { candidates: 0, winners: 0 },
    });
  });

  test("is not used for other rows under the same name", async () => {
    const reusedOn = async (seed) => {
      await stack.api.upload(simulatedCsv(1200, seed), { name: "changing" });
      return (await run({ ...config, dataset: "changing" })).reused.candidates;
    };
    // The first upload has the very rows that filled the cache.
    expect([await reusedOn(1), await reusedOn(2)]).toEqual([3, 0]);
  });
});

describe("an experiment's results", () => {
  const name = '=1+1 "x"; <b>';
  let experiment;
  const page = (query) =>
    stack.api.get(`/experiments/${experiment.id}/leaderboard?${query}`);
  beforeAll(async () => {
    experiment = await run({
      name,
      metric: "r2",
      validation: { folds: 5 },
      models: [
        {
          name,
          type: "gbt",
          params: { maxIter: 40 },
          grid: { maxDepth: [4, 5, 6], stepSize: [0.1, 0.15] },
        },
        {
          type: "linear",
          params: { elasticNetParam: 1 },
          grid: { regParam: [0, 1000] },
        },
      ],
    });
  });

  test("have a verdict that agrees with the leaderboard", () => {
    const { verdict, leaderboard, winners } = experiment;
    const tied = leaderboard.filter(({ tiedWithBest }) => tiedWithBest);
    expect(verdict).toMatchObject({
      best: { mean: leaderboard[0].mean },
      tied: tied.length - 1,
      runnerUp: { model: "linear", tiedWithBest: false },
    });
    for (const { difference, tiedWithBest, mean } of leaderboard) {
      const best = leaderboard[0].mean;
      const isSlight = 1 - best - difference.low <= 1.01 ** 2 * (1 - best);
      expect(difference.high >= 0 || isSlight).toBe(tiedWithBest);
      expect(difference.mean).toBeCloseTo(mean - leaderboard[0].mean, 12);
    }
    // A lasso that keeps no coefficient predicts the mean.
    expect(verdict.baseline.mean).toBeCloseTo(leaderboard.at(-1).mean, 10);
    for (const { test: scores, testInterval } of winners) {
      expect([
        testInterval.low < scores.r2,
        scores.r2 < testInterval.high,
      ]).toEqual([true, true]);
    }
  });

  test("can be filtered and sorted as the whole list would be", async () => {
    const { leaderboard } = experiment;
    const expectations = {
      "tied=true": leaderboard.filter(({ tiedWithBest }) => tiedWithBest),
      "tied=false&model=linear": leaderboard.filter(
        ({ model }) => model === "linear",
      ),
      "param=maxDepth=5&param=stepSize=0.10": leaderboard.filter(
        ({ params }) => params.maxDepth === 5 && params.stepSize === 0.1,
      ),
      "status=failed": [],
      "order=desc": leaderboard.toReversed(),
      "sort=std": leaderboard.toSorted((a, b) => a.std - b.std),
      "sort=params.maxDepth&order=desc": leaderboard.toSorted(
        (a, b) => (b.params.maxDepth ?? 0) - (a.params.maxDepth ?? 0),
      ),
    };
    for (const [query, items] of Object.entries(expectations)) {
      expect(
        await stack.api.all(
          `/experiments/${experiment.id}/leaderboard?${query}&limit=3`,
        ),
        query,
      ).toEqual(items);
      expect((await page(`${query}&limit=1`)).total).toBe(items.length);
    }
    const times = (await page("sort=fitMs&timings=true")).items.map(
      ({ fitMs }) => fitMs,
    );
    expect([times[0] > 0, times]).toEqual([
      true,
      times.toSorted((a, b) => a - b),
    ]);
  });

  test("are exported with text that no spreadsheet runs, and numbers that stay numbers", async () => {
    const answer = await fetch(
      `${stack.api.url}/api/v1/experiments/${experiment.id}/export`,
    );
    expect(answer.headers.get("Content-Disposition")).toBe(
      `attachment; filename=_1_1_x_b_-${experiment.id}.csv`,
    );
    const lines = (await answer.text()).trimEnd().split("\n");
    expect(lines).toHaveLength(9);
    expect(lines[1]).toContain(`1,"'=1+1 ""x""; <b>",gbt,40,`);
    expect(lines[8]).toContain(
      `,completed,r2,${experiment.leaderboard[7].mean},`,
    );
    expect(experiment.leaderboard[7].mean).toBeLessThan(0);
    const whole = await stack.api.get(
      `/experiments/${experiment.id}/export?format=json`,
    );
    expect(whole).toMatchObject({
      name,
      verdict: experiment.verdict,
      leaderboard: experiment.leaderboard,
    });
  });

  test("can be found by part of a name, in which % is no wildcard", async () => {
    const find = async (text) =>
      (
        await stack.api.get(`/experiments?search=${encodeURIComponent(text)}`)
      ).items.map(({ id }) => id);
    expect(await find('"X"; <')).toEqual([experiment.id]);
    expect([await find("%"), await find("\\")]).toEqual([[], []]);
    expect(await find("SIMUL")).toContain(experiment.id);
  });
});

test("a classification of two words is ranked by ROC area, with curves and probabilities", async () => {
  const [header, ...lines] = simulatedCsv(1500).trimEnd().split("\n");
  const labelled = lines.map((line) =>
    line.replace(/[^,]+$/, (y) => (y > 20 ? "yes" : "no")),
  );
  await stack.api.upload([header, ...labelled].join("\n"), {
    name: "labelled",
    types: { text: ["y"] },
  });
  const experiment = await run({
    dataset: "labelled",
    validation: { method: "stratified" },
    models: ["logistic", "linear", "tree", "forest", "gbt"].map((type) => ({
      type,
    })),
  });
  expect(experiment).toMatchObject({
    status: "completed",
    metric: "areaUnderROC",
    classes: ["no", "yes"],
  });
  const means = experiment.leaderboard.map(({ mean }) => mean);
  expect([means.at(-1) > 0.9, means]).toEqual([
    true,
    means.toSorted((a, b) => b - a),
  ]);
  expect(experiment.verdict.baseline.mean).toBe(0.5);

  const { modelId } = experiment.winners[0];
  const { curves } = await stack.api.get(`/models/${modelId}/diagnostics`);
  expect([
    curves.roc.truePositiveRate[0],
    curves.roc.truePositiveRate.at(-1),
  ]).toEqual([0, 1]);
  const rows = [0, 10].map((a) => ({ a, b: 1, kind: "west", noise: 0 }));
  expect(await stack.api.post(`/models/${modelId}/predict`, { rows })).toEqual({
    predictions: ["no", "yes"],
    probabilities: [expect.closeTo(0, 1), expect.closeTo(1, 1)],
    classProbabilities: [
      [expect.closeTo(1, 1), expect.closeTo(0, 1)],
      [expect.closeTo(0, 1), expect.closeTo(1, 1)],
    ],
  });
});
