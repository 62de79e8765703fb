import { execFile, execFileSync } from "node:child_process";
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { DuckDBConnection } from "@duckdb/node-api";
import { parse } from "csv-parse/sync";
import { GridfoldClient, loadModel } from "gridfold";
import { beforeAll, describe, expect, test } from "vitest";
import { runOnnx } from "../packages/onnx/test/run-onnx.js";
import { useStack } from "./support/deployment.js";
import { GRIDFOLD, ROOT, until } from "./support/processes.js";
import { csvOf, ROWS, TRAINING } from "./support/scored-rows.js";

const stack = useStack();
const sandbox = stack.deployment;
const inSandbox = (name) => path.join(sandbox.root, name);

function gridfold(args, input = "") {
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      [GRIDFOLD, ...args],
      { cwd: sandbox.root },
      (_, stdout, stderr) =>
        resolve({ status: child.exitCode, stdout, stderr }),
    );
    child.stdin.end(input);
  });
}

function save(name, content) {
  writeFileSync(inSandbox(name), content);
  return name;
}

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
      models: [{ name: '../é"\r\n;', type: "linear" }, { type: "gbt" }],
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

test.each(["linear", "gbt", "logistic"])(
  "the API, the library, a file, a stream and ONNX agree on a %s model",
  async (type) => {
    const answer = await client.predict(models[type], ROWS);
    const scores = answer.probabilities ?? answer.predictions;
    const scoreOf = (row) => Number(row.probability ?? row.prediction);
    expect(new Set(scores).size).toBeGreaterThan(10);

    const model = await loadModel(inSandbox(type));
    expect(model.predict(ROWS)).toEqual(answer);
    expect(model.describe()).toEqual(await client.getModel(models[type]));

    const file = await gridfold(["predict", type, "rows.csv"]);
    expect(parse(file.stdout, { columns: true }).map(scoreOf)).toEqual(scores);
    expect(file.stderr).toContain('never met these values of "station": "99"');

    const stream = await gridfold(
      ["stream", type, "--json"],
      ROWS.map((row) => JSON.stringify(row)).join("\n"),
    );
    const records = stream.stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(records.map(scoreOf)).toEqual(scores);
    expect(records.map((record) => record.prediction)).toEqual(
      answer.predictions,
    );
    const squares = ROWS.map(
      (row, at) =>
        (scores[at] - (model.classes ? row.wet === "=yes" : row.y)) ** 2,
    );
    expect(JSON.parse(/^{.*/m.exec(stream.stderr)[0]).error).toMatchObject({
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
    expect(onnx.prediction).toEqual(answer.predictions);
  },
);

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

describe("predict", () => {
  test("keeps text as text and numbers as numbers, from standard input under other names", async () => {
    const input =
      "site;grade;time;x;open;=note\n007;2.50;31.01.2020 05:00;-1,5;yes;@cmd\n";
    const { stdout } = await gridfold(
      ["predict", "logistic", "-", "--rename", "site=station", "--keep-all"],
      input,
    );
    expect(stdout).toMatch(
      /^site,grade,time,x,open,'=note,prediction,probability\n007,2.50,2020-01-31T05:00:00Z,-1.5,true,'@cmd,(no|'=yes),0\.\d+\n$/,
    );
  });

  test("writes Parquet in the order of the rows, over many batches", async () => {
    const rows = Array.from({ length: 40_000 }, (_, at) => ({
      ...TRAINING[at % 600],
      'id"; --': at,
    }));
    save("many.jsonl", rows.map((row) => JSON.stringify(row)).join("\n"));
    expect(
      (
        await gridfold([
          "predict",
          "logistic",
          "many.jsonl",
          "--keep",
          'id"; --',
          "station",
          "-o",
          "many.parquet",
        ])
      ).status,
    ).toBe(0);
    const connection = await DuckDBConnection.create();
    const written = await connection.runAndReadAll("FROM read_parquet($1)", [
      inSandbox("many.parquet"),
    ]);
    connection.closeSync();
    const { predictions, probabilities } = (
      await loadModel(inSandbox("logistic"))
    ).predict(rows);
    expect(written.columnNames()).toEqual([
      'id"; --',
      "station",
      "prediction",
      "probability",
    ]);
    expect(written.currentRowCount).toBe(rows.length);
    const isWrong = (cells, at) =>
      !isDeepStrictEqual(cells, [
        at,
        rows[at].station,
        predictions[at],
        probabilities[at],
      ]);
    expect(written.getRowsJS().find(isWrong)).toBeUndefined();
  });

  test.each([
    [
      "a stray value",
      `${csvOf(ROWS)}7,1,2020-01-01,much,true,1,no\n`,
      `line ${ROWS.length + 2}`,
    ],
    [
      "a missing column",
      csvOf(ROWS).replace("grade", "grades"),
      '--rename "grades=grade"',
    ],
    [
      "a taken name",
      csvOf(ROWS).replace("wet", "prediction"),
      "Name the prediction with --as",
    ],
  ])(
    "refuses %s, and leaves the old output as it was",
    async (_, content, message) => {
      const output = path.join(sandbox.folder(), "out.csv");
      writeFileSync(output, "old");
      const { status, stderr } = await gridfold([
        "predict",
        "gbt",
        save("bad.csv", content),
        "--keep-all",
        "-o",
        output,
      ]);
      expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
      expect([
        readdirSync(path.dirname(output)),
        readFileSync(output, "utf8"),
      ]).toEqual([["out.csv"], "old"]);
    },
  );

  test("leaves nothing behind when it is interrupted", async () => {
    const folder = sandbox.folder();
    const command = sandbox.gridfold(
      ["predict", "gbt", "-", "-o", path.join(folder, "out.csv")],
      { TMPDIR: folder },
    );
    await until(() => readdirSync(folder, { recursive: true }).length > 1);
    await command.stop("SIGINT");
    expect(readdirSync(folder)).toEqual([]);
  });
});

test("predict names its probability, counts unseen rows, and refuses a name that promises JSON", async () => {
  const { stderr } = await gridfold(["predict", "logistic", "rows.csv"]);
  expect(stderr).toContain('that of "wet" being "=yes"');
  expect(stderr).toMatch(
    /"station" has a value that training never met in \d+ row/,
  );
  expect(
    await gridfold(["predict", "gbt", "rows.csv", "-o", "o.json"]),
  ).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("End it in .csv"),
  });
});

test("init leaves out row ids, names the positive label, and refuses three labels", async () => {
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
  expect((await init("three")).stderr).toContain("has 3 labels");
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

test.each([
  [["--topic", "in", "--group", "g"], "--topic needs --brokers"],
  [["--fields", "x,station"], 'The model also needs "grade"'],
  [["--rename", "site=statoin"], 'Did you mean "station"?'],
])("stream refuses %j before it reads anything", async (flags, message) => {
  expect(await gridfold(["stream", "gbt", ...flags])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(message),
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

  test("has types, and loads no database or broker client", () => {
    const project = sandbox.folder();
    mkdirSync(path.join(project, "node_modules"));
    symlinkSync(ROOT, path.join(project, "node_modules/gridfold"));
    const program = `
      import { createRequire } from "node:module";
      import { GridfoldClient, loadModel } from "gridfold";
      const model = await loadModel(${JSON.stringify(inSandbox("gbt"))});
      // @ts-expect-error A config needs a target.
      void (() => new GridfoldClient("").submitExperiment({ name: "a", dataset: "b", models: [] }));
      console.log(model.target, Object.keys(createRequire(import.meta.url).cache).join());`;
    writeFileSync(path.join(project, "use.mts"), program);
    const types = [
      "--types",
      "node",
      "--typeRoots",
      path.join(ROOT, "node_modules/@types"),
    ];
    execFileSync(
      path.join(ROOT, "node_modules/.bin/tsc"),
      [
        "use.mts",
        "--strict",
        "--skipLibCheck",
        "--module",
        "nodenext",
        ...types,
      ],
      { cwd: project },
    );
    const printed = execFileSync(process.execPath, ["use.mjs"], {
      cwd: project,
      encoding: "utf8",
    });
    expect(printed).toMatch(/^y .*node_modules/);
    expect(printed).not.toMatch(
      /node_modules\/(@duckdb|pg|@prisma|kafkajs|bullmq)/,
    );
  });
});
