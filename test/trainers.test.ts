// Custom models in a mixed fleet: what a trainer is told, where its tasks go, and how its winners predict.
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { loadModel } from "@gridfold/library";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { formOf } from "./support/api.js";
import { Deployment } from "./support/deployment.js";
import { until } from "./support/processes.js";
import { simulatedCsv } from "./support/simulated.js";
import { allEnd, offersOf, ScriptedTrainers } from "./support/trainers.js";

const deployment = new Deployment();
const CSV = simulatedCsv(600);
const ROWS = [
  { a: 1, b: 2, kind: "north", noise: 0 },
  { a: 9, b: null, kind: "east", noise: 0 },
];
let api, dataset, trainers, worker, plain, offers;

const configOf = (models, more = {}) => ({
  name: "own",
  dataset,
  target: "y",
  validation: { folds: 3 },
  models: [models]
    .flat()
    .map((model) =>
      model.type ? model : { type: "custom", trainer: "steps", ...model },
    ),
  ...more,
});
const fitsIn = (entries) => entries.filter(({ request }) => request?.fit);
const refusalOf = async (config) => {
  const { status, body } = await api.send("POST", "/experiments", config);
  return `${status} ${body.detail}`;
};

beforeAll(async () => {
  await deployment.prepare("postgres");
  trainers = new ScriptedTrainers(deployment.folder(), [
    { name: "steps", resource: "rounds", files: ["code.txt"] },
    {
      name: "picky",
      threads: 2,
      params: { bins: 4 },
      describe: {
        problems: ["binary", "multiclass"],
        weights: false,
        params: ["bins", "fault"],
      },
    },
    { name: "lost", command: ["./no-such-program"] },
  ]);
  trainers.write("code.txt", "first");
  [api, worker, plain] = await Promise.all([
    deployment.startApi(),
    deployment.startWorker(2, trainers.env),
    deployment.startWorker(1),
  ]);
  ({ id: dataset } = await api.upload(CSV));
  offers = await offersOf(api, worker);
});
afterAll(() => deployment.close());

describe("a grid beside a built-in type", () => {
  let ended, told, config;
  beforeAll(async () => {
    const since = trainers.mark();
    config = configOf([
      {
        params: {
          nothing: null,
          layers: [8, "x"],
          text: "$(touch no); `no`",
          alone: 1,
        },
        grid: { bins: [1, 2, 5, 10], rate: [0.5, 1] },
      },
      { type: "tree" },
    ]);
    ended = await api.run(config);
    told = since();
  });

  test("they share one leaderboard, and a score is that of the trainer's predictions", async () => {
    expect(ended).toMatchObject({
      status: "completed",
      trainers: [{ name: "steps", version: offers.steps.version }],
      winners: [
        { model: "steps", params: { bins: 10, rate: 0.5 } },
        { model: "tree" },
      ],
    });
    // One step is the mean, less what its rounds have not learned.
    const { mean } = ended.leaderboard.find(({ params }) => params.bins === 1);
    expect(mean).toBeCloseTo(ended.verdict.baseline.mean, 6);
  });

  test("its tasks go only to the worker that has it, whose processes stay warm", async () => {
    const { items } = await api.get(`/experiments/${ended.id}/tasks`);
    const workers = items
      .filter(({ label }) => label.includes("steps"))
      .map((task) => task.worker);
    expect(new Set(workers)).toEqual(new Set([worker.id]));
    expect(new Set(told.map(({ pid }) => pid)).size).toBeLessThanOrEqual(2);
    expect(await offersOf(api, plain)).toEqual({});
  });

  test("each fold's rows are written once, and the scored ones have no targets", () => {
    const folds = fitsIn(told).filter(({ request }) => request.predict);
    expect(folds).toHaveLength(8 * 3);
    expect(new Set(folds.map(({ request }) => request.fit.features)).size).toBe(
      3,
    );
    expect(new Set(folds.flatMap(({ written }) => written)).size).toBe(2 * 3);
    for (const { request, columns } of folds) {
      expect(request).toMatchObject({
        fit: { rows: 320, seed: 1 },
        predict: { rows: 160 },
      });
      expect(columns).toEqual(Array(2).fill(["a", "b", "kind", "noise"]));
    }
  });

  test("parameters arrive as data, and a 1 among fractions as 1.0", () => {
    const { request, line } = fitsIn(told).find(
      (each) => each.request.fit.params.rate === 1,
    );
    expect(request.fit).toMatchObject({
      params: config.models[0].params,
      ambiguous: ["alone"],
    });
    expect(line).toMatch(/"rate":1\.0\b/);
    expect(line).toMatch(/"bins":\d+[,}]/);
  });

  test("the winner predicts through a worker, the same for rows, a file and the command", async () => {
    const { modelId } = ended.winners[0];
    const since = trainers.mark();
    const answer = await api.post(`/models/${modelId}/predict`, {
      rows: ROWS,
      interval: 0.8,
    });
    const { predictions, lower, upper, warnings } = answer;
    expect(predictions[1] - predictions[0]).toBeGreaterThan(12);
    expect(
      predictions.map((each, at) => lower[at] < each && each < upper[at]),
    ).toEqual([true, true]);
    expect(warnings.join()).toContain('"east"');
    expect(since()).toMatchObject([
      { worker: worker.pid, request: { predict: { rows: 2 } } },
    ]);

    const file = "a,b,kind,noise\n1,2,north,0\n9,,east,0\n";
    const lines = predictions.map((each, at) =>
      [each, lower[at], upper[at]].join(),
    );
    const scored = await fetch(
      `${api.url}/api/v1/models/${modelId}/predictions?interval=0.8`,
      { method: "POST", body: formOf(file) },
    );
    expect((await scored.text()).trim().split("\n").slice(1)).toEqual(lines);
    const input = path.join(deployment.folder(), "rows.csv");
    writeFileSync(input, file);
    const command = [
      "predict",
      modelId,
      input,
      "--interval",
      "0.8",
      "--url",
      api.url,
    ];
    const { stdout } = await deployment.gridfold(command).ended;
    expect(stdout.trim().split("\n").slice(1)).toEqual(lines);
    expect(await deployment.sql("SELECT FROM predictions")).toEqual([]);
  });

  test("it is described and downloaded, and says what it cannot do", async () => {
    const address = `/models/${ended.winners[0].modelId}`;
    expect(await api.get(address)).toMatchObject({
      type: "custom",
      trainers: ended.trainers,
      featureImportances: { a: 1, b: 0 },
    });
    const { permutationImportance } = await api.get(`${address}/diagnostics`);
    expect(permutationImportance[0].column).toBe("a");
    const detailOf = async (...request) =>
      (await api.send(...request)).body.detail;
    expect(await detailOf("GET", `${address}/onnx`)).toContain(
      "only its trainer knows its form",
    );
    expect(
      await detailOf("POST", `${address}/predict`, {
        rows: ROWS,
        explain: true,
      }),
    ).toContain("cannot see inside");
    expect(
      await detailOf("POST", `${address}/predict`, {
        rows: [{ ...ROWS[0], a: "x" }],
      }),
    ).toMatch(/^rows\[0\]\.a: /);
    const model = await loadModel(
      await (await fetch(`${api.url}/api/v1${address}/file`)).arrayBuffer(),
    );
    expect(() => model.predict(ROWS)).toThrow('the trainer "steps"');
  });

  test("the cache gives all but failures back, until the code changes", async () => {
    const failing = configOf({ grid: { fault: ["none", "raises"] } });
    await api.run(failing);
    const since = trainers.mark();
    expect((await api.run(config)).reused).toEqual({
      candidates: 9,
      winners: 2,
    });
    expect(since()).toEqual([]);
    expect((await api.run(failing)).reused.candidates).toBe(1);

    trainers.write("code.txt", "second");
    await until(
      async () =>
        (await offersOf(api, worker)).steps.version !== offers.steps.version,
    );
    const again = await api.run(config);
    expect(again.reused).toEqual({ candidates: 1, winners: 1 });
    expect(again.trainers[0].version).not.toBe(offers.steps.version);

    const { warnings } = await api.post(
      `/models/${ended.winners[0].modelId}/predict`,
      { rows: [ROWS[0]] },
    );
    expect(warnings).toEqual([
      `Version ${offers.steps.version} of the trainer "steps" fitted this model, and no worker has it now. ` +
        `Version ${again.trainers[0].version} predicted, which may give other results.`,
    ]);
  });
});

describe("searches", () => {
  test("a grid is widened where its best is on the edge, and a fraction stays one", async () => {
    const grid = { bins: [1, 2, 4], rounds: [0.5, 1] };
    const { verdict } = await api.run(configOf({ grid }));
    expect(verdict.widenedConfig.models[0].grid).toEqual({
      ...grid,
      bins: [1, 2, 4, 8, 16],
    });
  });

  const grid = {
    bins: { min: 1, max: 30 },
    shift: { min: -1, max: 0 },
    shape: [[1, 2], [3], null],
  };

  test.each(["random", "tpe"])(
    "%s samples whole numbers, fractions and lists",
    async (method) => {
      const { status, leaderboard } = await api.run(
        configOf({ grid }, { search: { method, trials: 14 } }),
      );
      const tried = (key) => leaderboard.map(({ params }) => params[key]);
      expect([status, leaderboard.length]).toEqual(["completed", 14]);
      expect(tried("bins").every(Number.isInteger)).toBe(true);
      expect(tried("shift").every((shift) => shift > -1 && shift < 0)).toBe(
        true,
      );
      expect(new Set(tried("shape").map(JSON.stringify))).toEqual(
        new Set(["[1,2]", "[3]", "null"]),
      );
    },
  );

  test.each([
    ["trees", ({ params }) => params.rounds ?? 27, [9, 27]],
    ["rows", ({ rows }) => Math.round(rows / 107), [1, 3]],
  ])("halving cuts down the %s", async (resource, amountOf, amounts) => {
    const since = trainers.mark();
    const bins = [1, 2, 3, 4, 5, 6];
    const { winners } = await api.run(
      configOf(
        { grid: { bins } },
        { cache: false, search: { method: "halving", resource } },
      ),
    );
    const given = fitsIn(since())
      .filter(({ request }) => request.predict)
      .map(({ request }) => amountOf(request.fit));
    expect(given).toEqual([
      ...Array(18).fill(amounts[0]),
      ...Array(6).fill(amounts[1]),
    ]);
    expect(winners[0].params.bins).toBeGreaterThan(4);
  });
});

test("a classifier gets classes and its threads, and its fixed parameters", async () => {
  const lines = CSV.trim()
    .split("\n")
    .slice(1)
    .map((line) => Number(line.split(",")[0]));
  const { id } = await api.upload(
    `a,y\n${lines.map((a) => `${a},${Math.floor(a / 3.4)}`).join("\n")}`,
  );
  const since = trainers.mark();
  const ended = await api.run(configOf({ trainer: "picky" }, { dataset: id }));
  expect(ended).toMatchObject({
    status: "completed",
    classes: [0, 1, 2],
    metric: "logLoss",
  });
  expect(fitsIn(since())[0].request).toMatchObject({
    problem: "multiclass",
    classes: 3,
    threads: 2,
    fit: { params: { bins: 4 } },
  });
  // It takes both of the worker's places, so one process is enough.
  expect(new Set(since().map(({ pid }) => pid)).size).toBe(1);
  expect(
    await api.post(`/models/${ended.bestModelId}/predict`, {
      rows: [{ a: 1 }, { a: 9 }],
    }),
  ).toEqual({
    predictions: [0, 2],
    classProbabilities: [
      [1, 0, 0],
      [0, 0, 1],
    ],
  });
});

test.each([false, true])(
  "a winner joins an ensemble, with foldModels %s",
  async (foldModels) => {
    const ended = await api.run(
      configOf(
        [
          { type: "ensemble", params: { foldModels } },
          { grid: { bins: [2, 10] } },
          { type: "tree", params: { maxDepth: 2 } },
        ],
        { weight: "noise", refitOnAllRows: !foldModels },
      ),
    );
    expect(ended).toMatchObject({
      status: "completed",
      best: { model: "ensemble" },
    });
    expect(ended.ensemble.members.map(({ weight }) => weight > 0)).toEqual([
      true,
      true,
    ]);
    expect((await api.get(`/models/${ended.bestModelId}`)).trainers).toEqual(
      ended.trainers,
    );
    const { predictions } = await api.post(
      `/models/${ended.bestModelId}/predict`,
      { rows: ROWS },
    );
    expect(predictions[1] - predictions[0]).toBeGreaterThan(10);
  },
);

test("what no worker can do is refused at once, by name", async () => {
  expect(await refusalOf(configOf({ trainer: "stepz" }))).toBe(
    '400 models[0].trainer: No running worker has the trainer "stepz". Did you mean "steps"?',
  );
  expect(await refusalOf(configOf({ trainer: "lost" }))).toMatch(
    /A worker has the trainer "lost", but cannot start it\. .*no-such-program: there is no such program/,
  );
  const picky = (model, more) =>
    refusalOf(
      configOf({ trainer: "picky", ...model }, { target: "kind", ...more }),
    );
  expect(await picky({ grid: { binz: [1] } })).toContain(
    'models[0].grid.binz: is not a parameter that "picky" takes. Did you mean "bins"?',
  );
  expect(await picky({}, { weight: "noise" })).toContain(
    '"picky" cannot weigh its rows',
  );
  expect(await picky({}, { target: "y", task: "regression" })).toContain(
    "and this config predicts a number",
  );
  for (const key of ["command", "estimator", "python"]) {
    expect(await refusalOf(configOf({ [key]: "sh" }))).toContain(
      `models[0].${key}: unknown key`,
    );
  }
});

test("two versions are told apart, and work waits for the one that it began with", async () => {
  const newer = new ScriptedTrainers(deployment.folder(), [
    { name: "steps", version: 2 },
    { name: "rare" },
  ]);
  const other = await deployment.startWorker(1, newer.env);
  const { steps } = await offersOf(api, other);
  expect(
    await refusalOf(
      configOf([
        { type: "ensemble" },
        { trainer: "rare" },
        { trainer: "picky" },
      ]),
    ),
  ).toContain(
    'An ensemble needs one worker that has the trainers "rare" and "picky"',
  );
  const { bestModelId } = await api.run(configOf({ trainer: "rare" }));

  const since = trainers.mark();
  const { id, warnings } = await api.post(
    "/experiments",
    configOf({ params: { fault: "waits" } }),
  );
  expect(warnings.join()).toContain(
    `This uses ${steps.version}, which 1 of 2 have.`,
  );
  await other.stop();
  const waiting = await api.when(
    `/experiments/${id}`,
    (view) => view.warnings.length > warnings.length,
  );
  expect(waiting.warnings.at(-1)).toContain(
    'no running worker has the trainer "steps" in the version that this experiment began with',
  );
  expect(
    await api.send("POST", `/models/${bestModelId}/predict`, { rows: ROWS }),
  ).toMatchObject({
    status: 409,
    body: {
      detail: expect.stringContaining(
        'No running worker has the trainer "rare"',
      ),
    },
  });

  // The same code in another folder is the same version.
  const moved = new ScriptedTrainers(deployment.folder(), [
    { name: "steps", version: 2 },
  ]);
  moved.write("journal.go");
  const last = await deployment.startWorker(1, moved.env);
  expect(await api.finish(id)).toMatchObject({ status: "completed", warnings });
  expect(since()).toEqual([]);
  await last.stop();
});

test("a forecast is made by the trainer, on the worker that has it", async () => {
  const hours = Array.from({ length: 120 }, (_, hour) =>
    new Date(Date.UTC(2026, 0, 1, hour)).toISOString(),
  );
  const rows = hours.map(
    (time, at) => `${at % 2 ? 2 : 8},10,${time},${at % 2 ? 5 : 20}`,
  );
  const { id } = await api.upload(
    `latitude,longitude,time,y\n${rows.join("\n")}`,
  );
  const forecasts = [
    { latitude: 8, longitude: 10, date: "2026-01-05", hours: [12] },
  ];
  const ended = await api.run(
    configOf({}, { dataset: id, features: ["latitude"], forecasts }),
  );
  const { items } = await api.get(`/experiments/${ended.id}/forecasts`);
  expect(JSON.stringify(items)).toMatch(/"values":\[19\.99999/);
});

test("old queues are dropped", async () => {
  const services = await deployment.openServices();
  const { tidy } = await import("@gridfold/scheduler");
  const name = `picky@${offers.picky.version}`;
  const countJobs = async () =>
    (await deployment.sql("SELECT FROM bullmq.job WHERE queue = $1", [name]))
      .length;
  await tidy(services);
  expect(await countJobs()).toBeGreaterThan(0);
  await deployment.sql(
    "UPDATE trainer_queues SET used_at = now() - interval '8 days' WHERE name = $1",
    [name],
  );
  await tidy(services);
  expect(await countJobs()).toBe(0);
});

describe("gridfold trainers", () => {
  async function check(definitions, ...flags) {
    const { file } = new ScriptedTrainers(deployment.folder(), definitions);
    return deployment.gridfold(["trainers", "check", "--file", file, ...flags])
      .ended;
  }

  test("check says what is wrong with each", async () => {
    const describe = { problems: "regression" };
    const { code, stdout } = await check(
      [
        { name: "random", describe, env: { ALWAYS: "isRandom" } },
        { name: "short", describe, env: { ALWAYS: "givesTooFew" } },
        { name: "forgetful", describe, env: { ALWAYS: "savesNothing" } },
        { name: "future", describe: { protocol: 2 } },
        {
          name: "chatty",
          command: [process.execPath, "-e", "console.log('{}')"],
        },
      ],
      "--json",
    );
    const said = JSON.parse(stdout).map(({ findings }) =>
      findings
        .flatMap(({ status, detail }) =>
          status === "ok" ? [] : `${status}: ${detail}`,
        )
        .at(-1),
    );
    expect(code).toBe(1);
    expect(said).toEqual([
      expect.stringMatching(/^warning: .*Use the request's seed/),
      expect.stringMatching(/^failed: .*wrote 44 numbers for 45 rows/),
      expect.stringMatching(/^failed: .*did not write the model/),
      expect.stringMatching(
        /^failed: .*It speaks protocol 2, and this Gridfold speaks 1/,
      ),
      expect.stringMatching(
        /^failed: .*exited with code 0 before it answered.\nThe end of its log:\n\{\}$/,
      ),
    ]);
  });

  test("list shows each version, and why one is broken", async () => {
    const { stdout } = await deployment.gridfold([
      "trainers",
      "list",
      "--url",
      api.url,
    ]).ended;
    expect(stdout).toMatch(new RegExp(`picky +${offers.picky.version} +1`));
    expect(stdout).toMatch(/lost +broken +1 +.*no such program/);
  });

  test("a worker does not start on a trainers file that is wrong", async () => {
    const file = path.join(deployment.folder(), "trainers.yaml");
    writeFileSync(
      file,
      readFileSync(trainers.file, "utf8").replace("threads", "treads"),
    );
    const { code, stderr } = await deployment.gridfold(["worker"], {
      ...deployment.env,
      GRIDFOLD_TRAINERS: file,
    }).ended;
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining(
        'trainers[1].treads: unknown key. Did you mean "threads"?',
      ),
    ]);
  });
});

test("`run` brings its trainers to a local stack that lacks them", async () => {
  const folder = deployment.folder();
  const local = { ...deployment.env, GRIDFOLD_DATA_DIR: folder };
  await deployment
    .gridfold(["up", "--port", "0", "--concurrency", "1"], local)
    .printed(/Ctrl-C/);
  const own = new ScriptedTrainers(deployment.folder(), [{ name: "brought" }]);
  own.write("config.json", JSON.stringify(configOf({ trainer: "brought" })));
  const command = ["run", path.join(own.folder, "config.json"), "--json"];
  const { code, stdout } = await deployment.gridfold(command, {
    GRIDFOLD_DATA_DIR: folder,
    ...own.env,
  }).ended;
  expect([code, stdout]).toEqual([
    0,
    expect.stringContaining('"model": "brought"'),
  ]);
  await allEnd(own.entries().map(({ pid }) => pid));
});
