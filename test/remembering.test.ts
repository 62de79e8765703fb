import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { parse } from "csv-parse/sync";
import { GridfoldClient, loadModel } from "gridfold";
import { beforeAll, expect, test, vi } from "vitest";
import { readAndPropose } from "../apps/cli/src/init/read-and-propose.js";
import { runOnnx } from "../packages/onnx/test/run-onnx.js";
import { start } from "../packages/stream/test/start.js";
import { useStack } from "./support/deployment.js";
import { predictHere } from "./support/predict.js";

const stack = useStack();

function save(name, content) {
  const file = path.join(stack.deployment.root, name);
  writeFileSync(file, content);
  return file;
}

function csvOf(rows) {
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)];
  return lines
    .map((cells) => `${cells.map((cell) => `"${cell}"`).join()}\n`)
    .join("");
}

/** Simulated, with a column for each spelling that a row alone does not explain. */
const TRAINING = Array.from({ length: 200 }, (_, at) => {
  const day = new Date(Date.UTC(2023, 0, 1 + ((at * 37) % 300))).toISOString();
  const due = new Date(Date.UTC(2021, 0, 1 + ((at * 53) % 200))).toISOString();
  const [rate, price, heat] = [
    5 + (at % 13) / 4,
    1000 + ((at * 7) % 900),
    (at * 3) % 25,
  ];
  return {
    day: day.slice(0, 10).split("-").reverse().join("/"),
    date: due.slice(0, 10).replaceAll("-", ""),
    rate: `${rate}%`,
    price: `$${price.toLocaleString("en-US")}`,
    heat: at % 20 === 0 ? -999 : heat,
    store: at % 9 === 0 ? "unknown" : `${10 + 10 * (at % 3)}.0`,
    y:
      (Date.parse(day) + Date.parse(due)) / 1e9 +
      rate +
      price / 100 +
      heat +
      5 * (at % 3),
  };
});

const WRITTEN = [
  {
    day: "01/07/2023",
    date: 20210301,
    rate: "8.49%",
    price: "$1,200",
    heat: -999,
    store: 10,
  },
  {
    day: "02/03/2023",
    date: 20210402,
    rate: "5%",
    price: "$1,050",
    heat: 12,
    store: "unknown",
  },
  {
    day: "04/05/2023",
    date: 20210503,
    rate: "NA",
    price: "$1,999",
    heat: 3,
    store: "030",
  },
];
const MEANT = [
  {
    day: "2023-07-01",
    date: "2021-03-01",
    rate: 8.49,
    price: 1200,
    heat: null,
    store: "10.0",
  },
  {
    day: "2023-03-02",
    date: "2021-04-02",
    rate: 5,
    price: 1050,
    heat: 12,
    store: null,
  },
  {
    day: "2023-05-04",
    date: "2021-05-03",
    rate: null,
    price: 1999,
    heat: 3,
    store: "30.0",
  },
];

let client, id, file, model, right;

beforeAll(async () => {
  client = new GridfoldClient(stack.api.url);
  const dataset = await stack.api.upload(csvOf(TRAINING), {
    types: { text: ["store"] },
    missingValues: ["unknown"],
  });
  const { winners } = await stack.api.run({
    name: "remembering",
    dataset: dataset.id,
    target: "y",
    features: Object.keys(WRITTEN[0]),
    models: [{ type: "linear" }],
  });
  id = winners[0].modelId;
  file = save("model", await client.downloadModel(id));
  model = await loadModel(file);
  right = model.predict(MEANT).predictions;
});

test("the API and the library read rows as the training file was read", async () => {
  expect(await client.predict(id, WRITTEN)).toEqual({ predictions: right });
  const columns = model.inputs.map(({ name }) => [
    name,
    WRITTEN.map((row) => row[name]),
  ]);
  expect([...model.predictColumns(Object.fromEntries(columns))]).toEqual(right);
  expect((await client.getModel(id)).remembered).toContainEqual({
    name: "day",
    type: "time",
    reading: expect.objectContaining({ dateOrder: "day-first" }),
  });
});

test("so do streams of JSON and of CSV", async () => {
  const json = WRITTEN.map((row) => JSON.stringify(row)).join("\n");
  for (const { output } of [
    await start(json, { model }),
    await start(csvOf(WRITTEN), { model, format: { delimited: {} } }),
  ]) {
    expect(output.map((line) => JSON.parse(line).prediction)).toEqual(right);
  }
});

test("so does ONNX, for codes and categories", async () => {
  const rows = MEANT.map((row, at) => ({
    ...row,
    heat: WRITTEN[at].heat,
    store: ["10", "unknown", "30"][at],
  }));
  expect(
    await runOnnx(await client.downloadOnnx(id), model.inputs, rows),
  ).toEqual({ prediction: right });
});

async function predictFile(content, flags = {}) {
  const { text } = await predictHere(file, save("rows", content), {
    output: save("scored.csv", ""),
    ...flags,
  });
  return parse(text, { columns: true }).map((row) => Number(row.prediction));
}

test("so does a file, of CSV or of JSON, and under other names", async () => {
  expect(await predictFile(csvOf(WRITTEN))).toEqual(right);
  expect(await predictFile(JSON.stringify(WRITTEN))).toEqual(right);
  expect(await predictFile(csvOf(MEANT))).toEqual(right);
  expect(
    await predictFile(csvOf(WRITTEN).replace("day", "when"), {
      rename: new Map([["when", "day"]]),
    }),
  ).toEqual(right);
});

test("a file's code that training never had is told of once, and not if it is declared real", async () => {
  const rows = save("rows", csvOf([{ ...WRITTEN[1], price: -9999 }]));
  const mentions = async (flags) => {
    const { notes } = await predictHere(file, rows, {
      output: save("scored.csv", ""),
      ...flags,
    });
    vi.restoreAllMocks();
    return notes.split("-9999 in").length - 1;
  };
  expect(await mentions({})).toBe(1);
  expect(await mentions({ options: "{keepValues: [-9999]}" })).toBe(0);
});

test("a file's options overrule what the model remembers", async () => {
  const [first] = await predictFile(csvOf(WRITTEN), {
    options: "{dateOrder: month-first}",
  });
  expect([first]).toEqual(
    model.predict([{ ...MEANT[0], day: "2023-01-07" }]).predictions,
  );
});

test.each([
  [
    "airquality-sentinel.csv",
    "T",
    "Date",
    ";",
    ["CO(GT)", "PT08.S1(CO)", "Time"],
  ],
  ["dwd-sentinel.txt", "temperature", "STATIONS_ID", ";", ["FX", "FM", "RSK"]],
  [
    "ghcnh-zero-padded.psv",
    "temperature",
    "STATION",
    "|",
    ["Hour", "wind_direction", "time"],
  ],
  [
    "knmi-preamble.txt",
    "T",
    "# STN,",
    ",",
    ["HH", "T10N", "VV", "N", "U", "time"],
  ],
  [
    "percent.csv",
    "Interest.Rate",
    "",
    ",",
    ["Amount.Requested", "Debt.To.Income.Ratio"],
  ],
])(
  "the model that init proposes for %s scores its lines in a stream as in a file",
  async (name, target, header, delimiter, inputs) => {
    const source = path.join(import.meta.dirname, "fixtures/cases", name);
    const content = readFileSync(source, "utf8");
    const { keys } = await readAndPropose(
      { files: [source], stations: undefined, options: {} },
      target,
    );
    const { winners } = await stack.api.run({
      ...Object.fromEntries(keys.map(([key, value]) => [key, value])),
      name,
      dataset: (await stack.api.upload(content)).id,
      models: [{ type: "linear", params: { regParam: 0.1 } }],
    });
    const saved = save(
      "proposed",
      await client.downloadModel(winners[0].modelId),
    );
    const proposed = await loadModel(saved);
    expect(proposed.inputs.map((input) => input.name)).toEqual(inputs);

    const { text, notes } = await predictHere(saved, source, {
      output: save("scored.csv", ""),
    });
    const { output, deadLetters } = await start(
      content.slice(content.indexOf(header)),
      {
        model: proposed,
        format: { delimited: { delimiter } },
      },
    );
    expect(deadLetters).toEqual([]);
    expect(output.map((line) => JSON.parse(line).prediction)).toEqual(
      text.trim().split("\n").slice(1).map(Number),
    );
    expect(notes).not.toContain("never met");
  },
);
