import { expandGrids, scoreFold, Study } from "@gridfold/learn";
import { parseConfig } from "@gridfold/spec";
import { describe, expect, test } from "vitest";
import { numbers, texts } from "../packages/learn/test/support/tables.js";
import { onBothBackends } from "./support/deployment.js";
import { until } from "./support/processes.js";
import { ENDLESS, EVERY_REGRESSOR, simulatedCsv } from "./support/simulated.js";

onBothBackends(({ deployment, setUp, backend }) => {
  const csv = simulatedCsv(1000);
  const config = {
    name: "main",
    dataset: "simulated",
    target: "y",
    models: EVERY_REGRESSOR,
  };
  let api;
  let done;

  setUp(async () => {
    [api] = await Promise.all([
      deployment.startApi(),
      deployment.startWorker(2),
    ]);
    await api.upload(csv, { name: "simulated" });
    done = await api.run(config);
  });

  describe("an experiment", () => {
    test("completes, and says which rows and features it used", () => {
      expect(done).toMatchObject({
        status: "completed",
        error: null,
        features: ["a", "b", "kind", "noise"],
        rows: { total: 1000, used: 1000, train: 800, test: 200, dropped: [] },
        tasks: {
          total: done.work.tasks,
          completed: done.work.tasks,
          failed: 0,
        },
        progress: { fraction: 1, secondsLeft: 0 },
      });
    });

    test("ranks every candidate by the mean of its folds", () => {
      const { leaderboard } = done;
      expect(leaderboard.map((item) => item.rank)).toEqual(
        [...Array(14).keys()].map((index) => index + 1),
      );
      expect(leaderboard.map((item) => item.mean)).toEqual(
        leaderboard
          .map(({ folds: [a, b, c] }) => (a + b + c) / 3)
          .sort((a, b) => a - b),
      );
      expect([
        leaderboard[0].tiedWithBest,
        leaderboard[13].tiedWithBest,
      ]).toEqual([true, false]);
    });

    test("stores every metric of every fold to the last bit", () => {
      const cells = csv
        .trim()
        .split("\n")
        .slice(1)
        .map((line) => line.split(","));
      const columns = ["a", "b", "kind", "noise", "y"].map((name, at) =>
        name === "kind"
          ? texts(
              name,
              cells.map((row) => row[at]),
            )
          : numbers(
              name,
              cells.map((row) => (row[at] ? Number(row[at]) : null)),
            ),
      );
      const design = {
        target: "y",
        features: columns.slice(0, 4),
        foldColumn: null,
        selection: { derived: [], required: [] },
      };
      const study = new Study(
        { rowCount: 1000, columns },
        design,
        parseConfig(config),
      );
      const candidates = expandGrids(parseConfig(config).models);
      for (const { candidate, fold, metrics } of [0, 1, 2].flatMap((each) =>
        scoreFold(study, candidates, each),
      )) {
        const { type, params } = candidates[candidate];
        const item = done.leaderboard.find(
          (each) =>
            each.type === type &&
            JSON.stringify(each.params) === JSON.stringify(params),
        );
        expect(
          Object.fromEntries(
            Object.entries(item.metrics).map(([name, folds]) => [
              name,
              folds[fold],
            ]),
          ),
        ).toEqual(metrics);
      }
    });

    test("has one winner for each entry: its best candidate, scored on train and test", () => {
      expect(done.winners.map((winner) => winner.model)).toEqual([
        "net",
        "tree",
        "forest",
        "gbt",
      ]);
      for (const { model, params, cv, train, test: held } of done.winners) {
        expect(
          done.leaderboard.find((item) => item.model === model),
        ).toMatchObject({ params, mean: cv.mean });
        expect(Math.min(train.r2, held.r2)).toBeGreaterThan(0.85);
        expect(held.rmse).not.toBe(train.rmse);
      }
    });

    test("can be ranked by r2, highest first, on a holdout with no test rows", async () => {
      const { leaderboard, winners } = await api.run({
        ...config,
        metric: "r2",
        validation: { method: "holdout", testFraction: 0 },
      });
      expect(leaderboard.map((item) => item.folds)).toEqual(
        leaderboard.map((item) => item.metrics.r2).sort((a, b) => b[0] - a[0]),
      );
      expect([
        leaderboard[1].std,
        leaderboard[1].tiedWithBest,
        winners[0].test,
      ]).toEqual([null, expect.any(Boolean), null]);
    });

    test("gives a tie to the earlier candidate", async () => {
      const { leaderboard, winners } = await api.run({
        ...config,
        models: [
          {
            type: "tree",
            params: { maxDepth: 0 },
            grid: { maxBins: [9, 3, 5] },
          },
        ],
      });
      expect(leaderboard.map((item) => item.params.maxBins)).toEqual([9, 3, 5]);
      expect(winners[0].params).toEqual({ maxDepth: 0, maxBins: 9 });
    });

    test("with a grid larger than any page or task has each point once", async () => {
      const regParam = Array.from({ length: 2500 }, (_, index) => index / 1000);
      const { leaderboard } = await api.run({
        ...config,
        models: [{ type: "linear", grid: { regParam } }],
      });
      expect(
        leaderboard.map((item) => item.params.regParam).sort((a, b) => a - b),
      ).toEqual(regParam);
      expect(leaderboard.at(-1).rank).toBe(2500);
    });

    test("whose scores are not finite ranks nothing, and says why", async () => {
      // Each value can be squared, but a prediction from the far x cannot.
      const rows = [1, 2, 3, 4, 5].map((x) => `${x},${x}e100`);
      const { id } = await api.upload(`x,y\n${rows.join("\n")}\n1e100,0`);
      const ended = await api.run({
        ...config,
        dataset: id,
        metric: "rmse",
        validation: { testFraction: 0 },
        models: [{ type: "linear" }],
      });
      expect(ended).toMatchObject({
        status: "failed",
        winners: [],
        error: expect.stringMatching(/no winner.*errors are too large/),
      });
      expect(ended.leaderboard).toMatchObject([
        {
          rank: null,
          status: "failed",
          mean: null,
          error: expect.stringContaining("not a finite number"),
        },
      ]);
    });

    test("is made once for one Idempotency-Key", async () => {
      const submit = (body) =>
        api.send("POST", "/experiments", body, { "Idempotency-Key": "once" });
      const answers = await Promise.all([1, 2, 3].map(() => submit(config)));
      expect(answers.map(({ status }) => status).sort((a, b) => a - b)).toEqual(
        [200, 200, 201],
      );
      expect(new Set(answers.map(({ body }) => body.id)).size).toBe(1);
      expect((await submit({ ...config, seed: 2 })).status).toBe(409);
    });

    test("can be cancelled in the middle of a fit, and the next one then runs", async () => {
      const { id: dataset } = await api.upload(simulatedCsv(20_000));
      const { id } = await api.post("/experiments", {
        ...config,
        dataset,
        models: [ENDLESS],
      });
      await until(
        async () =>
          (
            await deployment.sql(
              "SELECT FROM tasks WHERE experiment_id = $1 AND status = 'running'",
              [id],
            )
          ).length === 2,
      );
      const running = await api.when(
        `/experiments/${id}`,
        ({ status }) => status === "running",
      );
      expect(running.progress.secondsLeft).toBeGreaterThan(0);
      expect((await api.send("DELETE", `/experiments/${id}`)).status).toBe(409);

      expect((await api.post(`/experiments/${id}/cancel`)).status).toBe(
        "cancelled",
      );
      expect((await api.run(config)).leaderboard).toEqual(done.leaderboard);
      expect(await api.finish(id)).toMatchObject({
        status: "cancelled",
        tasks: { completed: 0, failed: 0 },
        winners: [],
        leaderboard: [
          { rank: null, status: "cancelled", folds: [null, null, null] },
        ],
      });
      expect((await api.post(`/experiments/${done.id}/cancel`)).status).toBe(
        "completed",
      );
    });
  });

  describe("a winner", () => {
    const rows = [
      { a: 5, b: 1, kind: "south", noise: 0.5 },
      { a: 5, b: null, kind: "east", noise: 0.5 },
    ];

    test("that is linear predicts by its coefficients", async () => {
      const { modelId } = done.winners[0];
      const { intercept, coefficients, features, params } = await api.get(
        `/models/${modelId}`,
      );
      expect(params).toMatchObject({
        ...done.winners[0].params,
        fitIntercept: true,
      });
      const base = intercept + 5 * coefficients.a + 0.5 * coefficients.noise;
      expect(
        (await api.post(`/models/${modelId}/predict`, { rows })).predictions,
      ).toEqual([
        expect.closeTo(base + coefficients.b + coefficients["kind=south"], 10),
        expect.closeTo(base + features[1].median * coefficients.b, 10),
      ]);
    });

    test("that is boosted has importances, and predicts near the truth", async () => {
      const { modelId } = done.winners[3];
      const {
        featureImportances: { a, b, kind, noise },
      } = await api.get(`/models/${modelId}`);
      expect(a + b + kind + noise).toBeCloseTo(1, 12);
      expect([a > Math.max(b, kind), noise < 0.02]).toEqual([true, true]);
      const { predictions } = await api.post(`/models/${modelId}/predict`, {
        rows,
      });
      expect(Math.abs(predictions[0] - 17)).toBeLessThan(1.5);
    });

    test("trims text as the import did, and says when a category is new", async () => {
      const padded = [rows[0], { ...rows[0], kind: " south " }, rows[1]];
      const { predictions, warnings } = await api.post(
        `/models/${done.winners[0].modelId}/predict`,
        { rows: padded },
      );
      expect([predictions[1], warnings]).toEqual([
        predictions[0],
        ['Training never met these values of "kind": "east".'],
      ]);
    });

    test("refuses a row that lacks a column", async () => {
      const { status, body } = await api.send(
        "POST",
        `/models/${done.winners[1].modelId}/predict`,
        { rows: [rows[0], { a: 1, b: 1, knid: "x", noise: 1 }] },
      );
      expect([status, body.errors]).toEqual([
        400,
        [
          {
            field: "rows[1].kind",
            message: expect.stringContaining('The row has "knid"'),
          },
        ],
      ]);
    });
  });

  test("lists come in pages, newest first, and can be filtered", async () => {
    const experiments = await api.all("/experiments?limit=2");
    expect(
      (await api.get(`/experiments/${done.id}/leaderboard?limit=&cursor=`))
        .items,
    ).toEqual(done.leaderboard);
    expect(experiments.map(({ id }) => id)).toEqual(
      (
        await deployment.sql(
          "SELECT id FROM experiments ORDER BY created_at DESC, id DESC",
        )
      ).map(({ id }) => id),
    );
    expect(await api.all("/experiments?status=completed")).toContainEqual(
      expect.objectContaining({ id: done.id }),
    );
    expect(
      (await api.all(`/models?limit=3&experiment=${done.id}`))
        .map(({ model }) => model)
        .sort(),
    ).toEqual(["forest", "gbt", "net", "tree"]);
    expect(
      await api.all(`/experiments/${done.id}/leaderboard?limit=3&model=forest`),
    ).toEqual(done.leaderboard.filter(({ model }) => model === "forest"));
  });

  test("odd names stay text everywhere", async () => {
    const names = [
      "a:b",
      "123",
      "<script>",
      "=1+1",
      'x"; --',
      "__proto__",
      "constructor",
    ];
    const header = [...names, "y"]
      .map((name) => `"${name.replaceAll('"', '""')}"`)
      .join();
    const lines = Array.from({ length: 40 }, (_, row) =>
      [...names.map((_name, at) => (row * (at + 2)) % 23), row].join(),
    );
    await api.upload([header, ...lines].join("\n"), { name: "__proto__" });
    const ended = await api.run({
      name: 'x"; --',
      dataset: "__proto__",
      target: "y",
      models: names.map((name) => ({ name, type: "linear" })),
    });
    expect([ended.status, ended.winners.map(({ model }) => model)]).toEqual([
      "completed",
      names,
    ]);
    const { modelId } = ended.winners[5];
    expect(
      Object.keys((await api.get(`/models/${modelId}`)).coefficients).sort(),
    ).toEqual(names.toSorted());
    const predict = async (value) =>
      (
        await api.post(`/models/${modelId}/predict`, {
          rows: [
            Object.fromEntries(
              names.map((name) => [name, name === "__proto__" ? value : 1]),
            ),
          ],
        })
      ).predictions;
    expect(await predict(1)).not.toEqual(await predict(100));
  });

  test("bull-board shows the queue, and jobs under readable names", async () => {
    const page = await fetch(`${api.url}/admin/queues`);
    expect(await page.text()).toContain("<title>Gridfold</title>");
    const board = await fetch(
      `${api.url}/admin/queues/api/queues?activeQueue=tasks&status=completed&jobsPerPage=500`,
    );
    const [queue] = (await board.json()).queues;
    expect(queue.jobs.map((job) => job.name)).toContain(
      "main: refit the best gbt",
    );
    const jobsInPostgres = await deployment.sql(
      "SELECT FROM pg_namespace WHERE nspname = 'bullmq'",
    );
    expect(jobsInPostgres.length).toBe(backend === "postgres" ? 1 : 0);
  });
});
