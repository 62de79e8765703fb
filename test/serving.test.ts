import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { parse } from "csv-parse/sync";
import { GridfoldClient, loadModel } from "gridfold";
import { beforeAll, describe, expect, test } from "vitest";
import { parse as parseYaml } from "yaml";
import { runOnnx } from "../packages/onnx/test/run-onnx.js";
import { start } from "../packages/stream/test/start.js";
import { useStack } from "./support/deployment.js";
import { hasKcat, startBroker } from "./support/kafka.js";
import { killWhenHeldUp } from "./support/killed-stream.js";
import { need, outsideData } from "./support/needs.js";
import { predictHere } from "./support/predict.js";
import { ROOT } from "./support/processes.js";
import { csvOf, ROWS, TRAINING } from "./support/scored-rows.js";

const stack = useStack();
const sandbox = stack.deployment;
const inSandbox = (name) => path.join(sandbox.root, name);

const gridfold = (args) => sandbox.gridfold(args).ended;

function save(name, content) {
  writeFileSync(inSandbox(name), content);
  return name;
}

/** The types whose graphs round otherwise than Gridfold does, and the decimals that must agree. */
const ONNX_DIGITS = { boost: 9, mlp: 3 };
const asInOnnx = (type) => (prediction) =>
  type in ONNX_DIGITS
    ? expect.closeTo(prediction, ONNX_DIGITS[type])
    : prediction;

let client;
const models = {};

beforeAll(async () => {
  client = new GridfoldClient(stack.api.url);
  const { id: dataset } = await client.uploadDataset({
    files: [inSandbox(save("training.csv", csvOf(TRAINING)))],
  });
  await client.waitForDataset(dataset);
  const common = {
    name: "serving",
    dataset,
    derived: [{ name: "hour", type: "timePart", column: "time", part: "hour" }],
    features: ["station", "grade", "hour", "x", "open"],
  };
  const configs = [
    {
      ...common,
      target: "y",
      scaling: "minmax",
      models: [
        { name: '../é"\r\n;', type: "linear" },
        { type: "gbt" },
        { type: "boost", params: { nEstimators: 40, learningRate: 0.2 } },
        { type: "extraTrees", params: { numTrees: 10 } },
        { type: "mlp", params: { maxEpochs: 10 } },
      ],
    },
    {
      ...common,
      target: "wet",
      positiveLabel: "=yes",
      models: [{ type: "logistic", params: { regParam: 0.1 } }],
    },
  ];
  for (const config of configs) {
    const { winners } = await client.waitForExperiment(
      (await client.submitExperiment(config)).id,
    );
    for (const [at, { modelId }] of winners.entries()) {
      const { type } = config.models[at];
      models[type] = modelId;
      save(type, await client.downloadModel(modelId));
    }
  }
  save("rows.csv", csvOf(ROWS));
});

test.each(["linear", "gbt", "logistic", "boost", "extraTrees", "mlp"])(
  "the API, the library, a file, a stream and ONNX agree on a %s model",
  async (type) => {
    const answer = await client.predict(models[type], ROWS);
    const scores = answer.probabilities ?? answer.predictions;
    const scoreOf = (row) => Number(row.probability ?? row.prediction);
    expect(new Set(scores).size).toBeGreaterThan(10);

    const model = await loadModel(inSandbox(type));
    expect(model.predict(ROWS)).toEqual(answer);
    expect(model.describe()).toEqual(await client.getModel(models[type]));

    const file = await predictHere(inSandbox(type), inSandbox("rows.csv"), {
      output: inSandbox("scored.csv"),
    });
    expect(parse(file.text, { columns: true }).map(scoreOf)).toEqual(scores);
    expect(file.notes).toContain('never met these values of "station": "99"');

    const stream = await start(
      ROWS.map((row) => JSON.stringify(row)).join("\n"),
      { model },
    );
    const delimited = await start(csvOf(ROWS), {
      model,
      format: { delimited: { delimiter: "," } },
    });
    for (const { output } of [stream, delimited]) {
      const records = output.map((line) => JSON.parse(line));
      expect(records.map(scoreOf)).toEqual(scores);
      expect(records.map((record) => record.prediction)).toEqual(
        answer.predictions,
      );
    }
    const squares = ROWS.map(
      (row, at) =>
        (scores[at] - (model.classes ? row.wet === "=yes" : row.y)) ** 2,
    );
    expect(stream.reports.at(-1).error).toMatchObject({
      rmse: expect.closeTo(
        Math.sqrt(squares.reduce((sum, each) => sum + each) / ROWS.length),
        10,
      ),
      testRmse: model.describe().test.rmse,
    });

    const onnx = await runOnnx(
      await client.downloadOnnx(models[type]),
      model.inputs,
      ROWS,
    );
    expect(onnx.prediction).toEqual(answer.predictions.map(asInOnnx(type)));
  },
);

test.each([
  ["boost", "round"],
  ["mlp", "epoch"],
])("`models show` says at which point %s stopped", async (type, step) => {
  const { learningCurve } = await client.getModel(models[type]);
  expect((await gridfold(["models", "show", type])).stdout).toContain(
    `Early stopping chose ${step} ${learningCurve.best} of `,
  );
});

test("a download has a safe name, and the commands list, show and save it", async () => {
  const response = await fetch(
    `${stack.api.url}/api/v1/models/${models.linear}/file`,
  );
  const name = `e-${models.linear}.gridfold`;
  expect(response.headers.get("content-disposition")).toBe(
    `attachment; filename=${name}`,
  );
  const remote = async (...args) =>
    (await sandbox.gridfold(["models", ...args, "--url", stack.api.url]).ended)
      .stdout;
  const [saved, listed] = await Promise.all([
    remote("download", models.linear),
    remote("list"),
  ]);
  expect(saved).toBe(`${name}\n`);
  expect(readFileSync(inSandbox(name))).toEqual(
    Buffer.from(await response.arrayBuffer()),
  );
  expect(listed.match(/mdl_\w+/g).sort()).toEqual(Object.values(models).sort());
  expect((await gridfold(["models", "show", name])).stdout).toContain(
    "station=007",
  );
  await expect(client.downloadOnnx("mdl_0")).rejects.toMatchObject({
    kind: "not-found",
  });
});

test("the neighbourhood study goes from training to a Kafka stream, and a kill loses no record", async (context) => {
  need(context, hasKcat, "needs kcat on PATH");
  const config = parseYaml(
    readFileSync(
      path.join(ROOT, "experiments/neighbourhood-income.yaml"),
      "utf8",
    ),
  );
  const { id: dataset } = await client.uploadDataset({
    files: config.dataset.files.map((file) => outsideData(context, file)),
  });
  await client.waitForDataset(dataset);
  const { id } = await client.submitExperiment({ ...config, dataset });
  const [{ modelId }] = (await client.waitForExperiment(id)).winners;

  const broker = await startBroker(sandbox);
  context.onTestFinished(() => broker.stop());
  const names = ["Sants", "Sarrià", "Pedralbes", "Atlantis"];
  const rows = Array.from({ length: 10_000 }, (_, at) => ({
    neigh_name: names[at % 4],
    price: 100_000 + at,
  }));
  const lines = rows.map((row) => `${row.neigh_name},${row.price}`);
  await broker.produce(
    "listings",
    lines.toSpliced(9000, 0, "Sants,on request"),
  );
  const args = [
    "stream",
    inSandbox(save("income", await client.downloadModel(modelId))),
    ...`--brokers ${broker.address} --topic listings --group listings --session-timeout 3s`.split(
      " ",
    ),
    ..."--fields neighbourhood,price --rename neighbourhood=neigh_name --dead-letter-topic unread".split(
      " ",
    ),
  ];

  const before = await killWhenHeldUp(args);
  const second = sandbox.gridfold([...args, "--output-topic", "incomes"]);
  await second.printed(/never met these values of "neigh_name": "Atlantis"/);
  await broker.untilCommitted("listings", rows.length + 1);
  expect((await second.stop()).code).toBe(0);

  const written = [...before, ...(await broker.read("incomes"))].map((line) =>
    JSON.parse(line),
  );
  const byPrice = new Map(
    written.map(({ price, prediction }) => [Number(price), prediction]),
  );
  expect(rows.map(({ price }) => byPrice.get(price))).toEqual(
    (await client.predict(modelId, rows)).predictions,
  );
  // It went on from the committed offsets: only the batch in hand was written twice.
  expect(before.length).toBeGreaterThan(0);
  expect(written.length - rows.length).toBeLessThanOrEqual(1000);
  expect(JSON.parse((await broker.read("unread"))[0])).toMatchObject({
    reason: 'price: must be a number, not "on request".',
    topic: "listings",
    record: "Sants,on request",
  });
});

test("init leaves out row ids, names the positive label, and takes three labels", async () => {
  const rows = Array.from({ length: 90 }, (_, at) => [
    at + 1,
    at % 7,
    "abc"[at % 3],
    at % 2 ? "yes" : "no",
  ]);
  save("ids.csv", ["RowId,x,three,two", ...rows].join("\n"));
  const init = (target) =>
    gridfold(["init", "ids.csv", "--target", target, "-o", "-"]);
  expect((await init("two")).stdout).toMatch(
    /positiveLabel: "?yes[^]*counting the rows: "RowId"[^]*features: \[x, three\]/,
  );
  expect((await init("three")).stdout).toMatch(
    /task: classification[^]*logLoss/,
  );
});

test("planning refuses idle early stopping, and advises time folds only where they can run", async () => {
  const rows = Array.from({ length: 90 }, (_, at) => [
    `2020-01-${10 + (at % 9)}`,
    at % 9,
    at % 7,
    at % 5,
  ]);
  const { id: dataset } = await client.uploadDataset({
    files: [inSandbox(save("days.csv", ["time,day,x,y", ...rows].join("\n")))],
  });
  await client.waitForDataset(dataset);
  const submit = (rest) =>
    client.submitExperiment({
      name: "days",
      dataset,
      target: "y",
      features: ["x"],
      models: [{ type: "linear" }],
      ...rest,
    });
  const codesOf = async (rest) =>
    (
      await client.waitForExperiment((await submit(rest)).id)
    ).verdict.warnings.map(({ code }) => code);
  await expect(
    submit({ models: [{ type: "gbt", params: { patience: 5 } }] }),
  ).rejects.toThrow("validationFraction");
  expect(await codesOf({})).toContain("shuffled-folds");
  expect(await codesOf({ where: [{ column: "day", lt: 3 }] })).not.toContain(
    "shuffled-folds",
  );
});

test("stream refuses a flag that it would have to ignore", async () => {
  expect(
    await gridfold(["stream", "gbt", "--topic", "in", "--group", "g"]),
  ).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("--topic needs --brokers"),
  });
});

describe("the package", () => {
  test("has a client with a method for every route", async () => {
    const { paths } = await (
      await fetch(`${stack.api.url}/openapi.json`)
    ).json();
    const names = Object.values(paths).flatMap((methods) =>
      Object.values(methods).map((each) => each.operationId),
    );
    expect(names).toContain("downloadModel");
    expect(names.filter((name) => typeof client[name] !== "function")).toEqual(
      [],
    );
  });

  test("sends rows so that the server reads them as the library does", async () => {
    const model = await loadModel(inSandbox("linear"));
    const rows = [undefined, NaN, 3n].map((x) => ({ ...ROWS[0], x }));
    expect(await client.predict(models.linear, rows)).toEqual(
      model.predict(rows),
    );
    await expect(
      client.predict(models.linear, [{ ...ROWS[0], x: Infinity }]),
    ).rejects.toThrow("must be a number");
  });

  test("hears of changes, and passes filters on", async () => {
    const changes = await client.watchChanges();
    const { id } = await client.uploadDataset({
      files: [inSandbox("rows.csv")],
    });
    for await (const change of changes) if (change.id === id) break;
    const { experiment } = await client.getModel(models.gbt);
    const { items } = await client.getLeaderboard(experiment, {
      model: "gbt",
      timings: true,
      param: [],
    });
    expect(items.map((item) => item.model)).toEqual(["gbt"]);
  });
});
