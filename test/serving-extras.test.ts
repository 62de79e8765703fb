// Intervals, contributions and ensembles, by every way to predict.
import { readdirSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import path from "node:path";
import { limits } from "@gridfold/spec";
import { parse } from "csv-parse/sync";
import { GridfoldClient, loadModel, Model } from "gridfold";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { runOnnx } from "../packages/onnx/test/run-onnx.js";
import { start } from "../packages/stream/test/start.js";
import { useStack } from "./support/deployment.js";
import { predictHere } from "./support/predict.js";
import { ROOT, until } from "./support/processes.js";
import { csvOf, ROWS, TRAINING } from "./support/scored-rows.js";

const stack = useStack();
const sandbox = stack.deployment;
const inSandbox = (name) => path.join(sandbox.root, name);

function save(name, content) {
  writeFileSync(inSandbox(name), content);
  return inSandbox(name);
}

/** The names that a spreadsheet, JavaScript and Parquet would each get wrong. */
const ODD_NAMES = { grade: "=1+1 is", x: "__proto__", open: "Station" };
const rename = (row) =>
  Object.fromEntries(
    Object.entries(row).map(([name, cell]) => [ODD_NAMES[name] ?? name, cell]),
  );
const rows = ROWS.map(rename);
const BOTH = { interval: 0.9, explain: true };
const MEMBERS = [
  { type: "boost", params: { nEstimators: 30, earlyStopping: false } },
  { type: "extraTrees", params: { numTrees: 5 } },
];

const nearly = (label) =>
  typeof label === "number" ? expect.closeTo(label, 8) : label;

let client;
const ids = {};
const send = (model, content, query?, options?) =>
  client.predictFile(
    ids[model],
    { files: [save("sent.csv", content)], options },
    query,
  );

beforeAll(async () => {
  client = new GridfoldClient(stack.api.url);
  const { id: dataset } = await client.uploadDataset({
    files: [save("training.csv", csvOf(TRAINING.map(rename)))],
  });
  await client.waitForDataset(dataset);
  const ensemble = { type: "ensemble", params: { foldModels: true } };
  const configs = {
    number: { target: "y", models: [ensemble, ...MEMBERS] },
    refitted: {
      target: "y",
      models: [{ type: "linear" }],
      refitOnAllRows: true,
    },
    classes: {
      target: "station",
      task: "classification",
      features: ["y", "hour", "__proto__"],
      models: [ensemble, ...MEMBERS],
    },
  };
  for (const [name, config] of Object.entries(configs)) {
    const { id } = await client.submitExperiment({
      name,
      dataset,
      derived: [
        { name: "hour", type: "timePart", column: "time", part: "hour" },
      ],
      features: ["station", "hour", ...Object.values(ODD_NAMES)],
      validation: { folds: 3 },
      ...config,
    });
    ids[name] = (await client.waitForExperiment(id)).bestModelId;
    save(name, await client.downloadModel(ids[name]));
  }
  save("rows.csv", csvOf(rows));
});

/** An answer of the API as one record for each row. */
function recordsOf(answer) {
  const { predictions, lower, upper, baseValue, contributions } = answer;
  return predictions.map((prediction, at) => ({
    prediction,
    ...(lower && { lower: lower[at], upper: upper[at] }),
    baseValue: baseValue[at] ?? baseValue,
    contributions: contributions[at],
  }));
}

test.each([
  ["number", BOTH],
  ["refitted", BOTH],
  ["classes", { explain: true }],
])("every way to predict agrees on %s", async (name, extras) => {
  const answer = await client.predict(ids[name], rows, extras);
  const model = await loadModel(inSandbox(name));
  expect(model.predict(rows, extras)).toEqual(answer);
  const description = await client.getModel(ids[name]);
  expect(model.describe()).toEqual(description);
  expect(description.hasContributions).toBe(true);
  expect(description.hasIntervals).toBe(model.classes ? undefined : true);

  const records = recordsOf(answer);
  records.forEach(
    ({ prediction, baseValue, contributions, lower, upper }, at) => {
      const parts = Object.values<number>(contributions);
      expect(Object.keys(contributions)).toEqual(
        model.inputs.map((each) => each.name),
      );
      expect(parts.reduce((sum, part) => sum + part, baseValue)).toBeCloseTo(
        model.classes ? Math.max(...answer.classProbabilities[at]) : prediction,
        4,
      );
      expect(lower < prediction && prediction < upper).toBe(!model.classes);
    },
  );

  // As for a model that is slow to explain. The server scores all rows in one step.
  const steps = vi.spyOn(Model.prototype, "rowsPerStep").mockReturnValue(7);
  const written = (output) =>
    predictHere(inSandbox(name), inSandbox("rows.csv"), {
      ...extras,
      output: inSandbox(output),
    });
  const fromLines = (lines) => lines.map((line) => JSON.parse(line));
  const stream = await start(
    rows.map((row) => JSON.stringify(row)).join("\n"),
    { model, extras },
  );
  expect(fromLines(stream.output)).toMatchObject(records);
  expect(JSON.parse((await written("o.json")).text)).toMatchObject(records);
  expect(
    fromLines((await written("o.jsonl")).text.trim().split("\n")),
  ).toMatchObject(records);

  const { text } = await written("o.csv");
  const numbers = records.map(({ contributions, ...rest }) =>
    [rest, contributions].flatMap(Object.values).slice(1),
  );
  expect(
    parse(text, { from: 2 }).map((cells) =>
      cells.slice(-numbers[0].length).map(Number),
    ),
  ).toEqual(numbers.map((cells) => cells.map((cell) => cell + 0)));
  expect(steps.mock.calls.length).toBeGreaterThan(3);
  const sent = await send(name, csvOf(rows), extras);
  expect([String(sent.csv), sent.rows]).toEqual([text, rows.length]);

  const onnx = await runOnnx(
    await client.downloadOnnx(ids[name]),
    model.inputs,
    rows,
  );
  expect(onnx.prediction).toEqual(
    answer.predictions.map((each) => nearly(each)),
  );
});

describe("the commands", () => {
  test("predict gives contributions safe names, also in Parquet", async () => {
    const args = [
      "predict",
      "number",
      "rows.csv",
      "--interval",
      "0.8",
      "--explain",
      "--as",
      "p",
    ];
    const { stdout, stderr } = await sandbox.gridfold(args).ended;
    const [header, first] = parse(stdout);
    expect(header.toSorted()).toEqual(
      ["p", "p_lower", "p_upper", "p_baseValue"]
        .concat(
          ["station", "time", "1+1_is", "__proto__", "Station_2"].map(
            (each) => `p_contribution_${each}`,
          ),
        )
        .sort(),
    );
    expect(stderr).toContain(
      'p_contribution_1+1_is is the contribution of "=1+1 is".',
    );

    const output = inSandbox("o.parquet");
    const flags = { interval: 0.8, explain: true, as: "p", output };
    await predictHere(inSandbox("number"), inSandbox("rows.csv"), flags);
    const { id } = await client.uploadDataset({ files: [output] });
    await client.waitForDataset(id);
    const preview = await client.previewDataset(id, { limit: 1 });
    expect(Object.values(preview.rows[0])).toEqual(first.map(Number));
  });

  test("stream takes both flags", async () => {
    const running = sandbox.gridfold([
      "stream",
      "number",
      "--interval",
      "0.9",
      "--explain",
    ]);
    running.type(
      `${JSON.stringify(rows[0])}\n${JSON.stringify({ ...rows[1], upper: 1 })}\n`,
    );
    await running.printed(/already has/);
    const { stdout, stderr } = await running.stop();
    expect(JSON.parse(stdout)).toMatchObject(
      recordsOf(await client.predict(ids.number, rows.slice(0, 1), BOTH))[0],
    );
    expect(stderr).toContain('already has a field \\"upper\\"');
  });

  test("refuse an interval before they read anything", async () => {
    const model = await loadModel(inSandbox("classes"));
    const reason = "--interval: This model predicts a class";
    await expect(
      start("", { model, extras: { interval: 0.9 } }),
    ).rejects.toThrow(reason);
    await expect(
      predictHere(inSandbox("classes"), "absent.csv", {
        interval: 0.9,
        output: "-",
      }),
    ).rejects.toThrow(reason);
    const { code, stderr } = await sandbox.gridfold([
      "predict",
      "number",
      "rows.csv",
      "--interval",
      "90",
    ]).ended;
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining("such as 0.9 for 90%"),
    ]);
  });
});

test("a request names the option at fault, and may not ask for too much", async () => {
  const ask = (name, body) =>
    stack.api.send("POST", `/models/${ids[name]}/predict`, { rows, ...body });
  for (const [name, body, status] of [
    ["number", { interval: 90 }, 400],
    ["number", { interval: 0.99999 }, 400],
    ["classes", { interval: 0.9 }, 400],
    ["number", { explain: "yes" }, 400],
  ]) {
    expect(await ask(name, body)).toMatchObject({
      status,
      body: { errors: [{ field: Object.keys(body)[0] }] },
    });
  }
});

test("too many rows to explain are refused before any is read, with the number that fits", async () => {
  const model = await loadModel(inSandbox("number"));
  const most = Math.floor(limits.explainSeconds / model.secondsToExplain(1));
  expect(most).toBeLessThan(limits.predictRows);
  const refusal = {
    kind: "too-large",
    message: expect.stringContaining(
      `explains at most ${most.toLocaleString("en-US")} rows`,
    ),
  };
  const ask = (count) =>
    client.predict(ids.number, Array(count).fill({}), { explain: true });
  await expect(ask(most + 1)).rejects.toMatchObject(refusal);
  await expect(ask(most)).rejects.toThrow("is required");
  await expect(
    send("number", csvOf(Array(most + 1).fill(rows[0])), { explain: true }),
  ).rejects.toMatchObject(refusal);
});

test("an ensemble with a kernel needs a position, and has no ONNX", async () => {
  const data = (name) =>
    path.join(ROOT, `experiments/data/simulated-${name}.csv`);
  const { id: dataset } = await client.uploadDataset({
    files: [data("readings")],
    stations: data("stations"),
  });
  await client.waitForDataset(dataset);
  const { id } = await client.submitExperiment({
    name: "stations",
    dataset,
    target: "temperature",
    features: ["latitude", "station"],
    where: [{ column: "time", lt: "2020-03-01" }],
    validation: { folds: 2 },
    models: [{ type: "ensemble" }, { type: "kernel" }, { type: "tree" }],
  });
  const { winners } = await client.waitForExperiment(id);
  ids.stations = winners.find(({ model }) => model === "ensemble").modelId;
  await expect(client.downloadOnnx(ids.stations)).rejects.toThrow(
    'member "kernel" is a kernel model',
  );

  const row = {
    latitude: 58,
    longitude: 15,
    time: "2020-01-20T12:00",
    station: "sim01",
  };
  await expect(
    client.predict(ids.stations, [row, { ...row, time: null }]),
  ).rejects.toThrow("rows[1].time: A kernel cannot do without it.");
  const { predictions, lower, upper } = await client.predict(
    ids.stations,
    [row],
    { interval: 0.9 },
  );
  const gappy = csvOf([row]).replace("\n", "\n,,,\n");
  const { csv, notes } = await send("stations", gappy, { interval: 0.9 });
  expect(String(csv)).toBe(
    `prediction,lower,upper\n,,\n${predictions},${lower},${upper}\n`,
  );
  expect(notes.join()).toContain("empty in 1 row with no position");
});

describe("a file that is sent to be scored", () => {
  test("is read as an upload is, and answered with notes", async () => {
    const text =
      "id;station;=1+1 is;time;size;Station\n@a;Örebro ☃;low;2020-01-02;1,5;true\n";
    const query = { keep: ["id", "size"], rename: ["size=__proto__"], as: "ŷ" };
    const { csv, notes } = await send("number", text, query);
    const row = {
      station: "Örebro ☃",
      grade: "low",
      time: "2020-01-02",
      x: 1.5,
      open: true,
    };
    const { predictions } = await client.predict(ids.number, [rename(row)]);
    expect(String(csv)).toBe(`id,size,ŷ\n'@a,1.5,${predictions[0]}\n`);
    expect(notes.join()).toContain(
      'never met these values of "station": "Örebro ☃"',
    );
  });

  test("is refused with the cause, in the words of a request, and leaves nothing behind", async () => {
    const lacking = csvOf(rows).replace("time", "tme");
    await expect(send("number", lacking)).rejects.toThrow(
      'give `rename` "tme=time"',
    );
    const taken = csvOf(rows).replace("wet", "lower");
    await expect(
      send("number", taken, { keepAll: true, interval: 0.9 }),
    ).rejects.toThrow(
      'already has a column "lower". Name the prediction with `as`.',
    );
    await expect(send("number", "", { interval: "most" })).rejects.toThrow(
      "interval: must be above 0",
    );
    await expect(send("absent", "a\n1\n")).rejects.toMatchObject({
      kind: "not-found",
    });
    const left = () =>
      readdirSync(sandbox.root, { recursive: true }).filter((name) =>
        String(name).includes("upload-"),
      );
    await until(() => left().length === 0);
  });

  test("may have only so many bytes", async () => {
    const headers = {
      "Content-Type": "multipart/form-data; boundary=b",
      "Content-Length": limits.scoredBytes + 1,
    };
    const url = `${stack.api.url}/api/v1/models/${ids.number}/predictions`;
    const sending = request(url, { method: "POST", headers });
    const status = await new Promise((resolve, reject) =>
      sending
        .on("response", (answer) => resolve(answer.statusCode))
        .on("error", reject)
        .flushHeaders(),
    );
    sending.destroy();
    expect(status).toBe(413);
  });
});
