import { writeFileSync } from "node:fs";
import path from "node:path";
import { DuckDBConnection } from "@duckdb/node-api";
import { measure } from "@gridfold/learn";
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { GridfoldClient, loadModel } from "gridfold";
import { beforeAll, describe, expect, test } from "vitest";
import {
  outcomeOf,
  uniformFrom,
} from "../packages/learn/test/support/tables.js";
import { runOnnx } from "../packages/onnx/test/run-onnx.js";
import { start } from "../packages/stream/test/start.js";
import { useStack } from "./support/deployment.js";
import { predictHere } from "./support/predict.js";

const stack = useStack();
const inSandbox = (name) => path.join(stack.deployment.root, name);

function save(name, content) {
  writeFileSync(inSandbox(name), content);
  return inSandbox(name);
}

async function gridfold(...args) {
  const { stdout } = await stack.deployment.gridfold([
    ...args,
    "--url",
    stack.api.url,
  ]).ended;
  return stdout;
}

const NAMES = {
  "007": "007",
  "=1+1": "1+1",
  "red, soil": "red_soil_2",
  red_soil: "red_soil",
};
const LABELS = Object.keys(NAMES);

/** Simulated. Each target follows `x`, with noise. */
const random = uniformFrom(3);
const TRAINING = Array.from({ length: 1000 }, (_, at) => {
  const x = at / 1000;
  const blurred = Math.min(0.999, Math.max(0, x + (random() - 0.5) / 3));
  return {
    x,
    side: random() < 0.5 ? "left" : "right",
    size: 0.5 + (at % 3),
    soil: LABELS[Math.floor(blurred * 4)],
    wet: blurred > 0.7 ? "yes" : "no",
    zone: `z${Math.floor(at / 10)}`,
  };
});
const ROWS = TRAINING.filter((_, at) => at % 17 === 0);

const CONFIGS = {
  logistic: {
    target: "soil",
    weight: "size",
    classWeight: "balanced",
    models: [{ type: "logistic", params: { regParam: 0.01 } }],
  },
  forest: {
    target: "soil",
    models: [{ type: "forest", params: { numTrees: 5 } }],
  },
  boost: {
    target: "soil",
    weight: "size",
    models: [{ type: "boost", params: { nEstimators: 20, learningRate: 0.2 } }],
  },
  extraTrees: {
    target: "soil",
    models: [{ type: "extraTrees", params: { numTrees: 5 } }],
  },
  mlp: {
    target: "wet",
    models: [{ type: "mlp", params: { maxEpochs: 10 } }],
  },
  linear: {
    target: "wet",
    threshold: 0.2,
    refitOnAllRows: true,
    models: [{ type: "linear" }],
  },
  hundred: {
    target: "zone",
    models: [{ type: "tree", params: { maxDepth: 8 } }],
  },
};

let client;
const trained = {};

beforeAll(async () => {
  client = new GridfoldClient(stack.api.url);
  const files = [save("training.csv", stringify(TRAINING, { header: true }))];
  const { id: dataset } = await client.uploadDataset({ files });
  await client.waitForDataset(dataset);
  save("rows.csv", stringify(ROWS, { header: true }));
  for (const [name, config] of Object.entries(CONFIGS)) {
    const submitted = await client.submitExperiment({
      name,
      dataset,
      features: ["x", "side"],
      ...config,
    });
    const { bestModelId: id } = await client.waitForExperiment(submitted.id);
    const file = save(name, await client.downloadModel(id));
    const [model, answer] = [
      await loadModel(file),
      await client.predict(id, ROWS),
    ];
    trained[name] = { id, file, model, answer };
  }
});

/** What a file or a stream adds to each row. */
function addedBy({ model, answer }) {
  return answer.predictions.map((prediction, row) => ({
    prediction,
    ...(answer.probabilities
      ? { probability: answer.probabilities[row] }
      : Object.fromEntries(
          model.classes.map((label, at) => [
            `probability_${NAMES[label] ?? label}`,
            answer.classProbabilities[row][at],
          ]),
        )),
  }));
}

describe.each(Object.keys(CONFIGS))("the %s classifier", (name) => {
  const scoresOf = ({ probabilities, classProbabilities }) =>
    probabilities ?? classProbabilities.flat();

  test("answers with a probability for each class, as the library does", async () => {
    const { id, model, answer } = trained[name];
    expect(new Set(answer.predictions).size).toBeGreaterThan(1);
    expect("probabilities" in answer).toBe(model.classes.length === 2);
    for (const row of answer.classProbabilities) {
      expect(row).toHaveLength(model.classes.length);
      expect(Math.min(...row)).toBeGreaterThanOrEqual(0);
      expect(row.reduce((sum, each) => sum + each)).toBeCloseTo(1, 9);
    }
    expect(answer.predictions).toEqual(
      answer.classProbabilities.map(
        (row) =>
          model.classes[
            name === "linear"
              ? Number(row[1] > 0.2)
              : row.indexOf(Math.max(...row))
          ],
      ),
    );
    expect(model.predict(ROWS)).toEqual(answer);
    expect(model.describe()).toEqual(await client.getModel(id));
    const scores = model.predictColumns({
      x: Float64Array.from(ROWS, ({ x }) => x),
      side: ROWS.map(({ side }) => side),
    });
    expect([...scores]).toEqual(scoresOf(answer));
    expect(model.labelsOf(scores)).toEqual(answer.predictions);
  });

  test("writes the same to CSV and Parquet", async () => {
    const write = (output) =>
      predictHere(trained[name].file, inSandbox("rows.csv"), {
        output: inSandbox(output),
      });
    const added = addedBy(trained[name]);
    const cast = (cell, { header, index }) =>
      header || index === 0 ? cell : Number(cell);
    expect(
      parse((await write("out.csv")).text, { columns: true, cast }),
    ).toEqual(
      added.map((row) => ({
        ...row,
        prediction: row.prediction.replace(/^=/, "'="),
      })),
    );
    await write("out.parquet");
    const connection = await DuckDBConnection.create();
    const written = await connection.runAndReadAll("FROM read_parquet($1)", [
      inSandbox("out.parquet"),
    ]);
    connection.closeSync();
    expect(written.getRowObjectsJS()).toEqual(added);
  });

  test("streams the same, with running metrics equal to those of all rows at once", async () => {
    const { model, answer } = trained[name];
    const { classes, target } = model;
    const { output, reports } = await start(
      ROWS.map((row) => JSON.stringify(row)).join("\n"),
      { model },
    );
    expect(output.map((line) => JSON.parse(line))).toEqual(
      addedBy(trained[name]).map((added, at) => ({ ...ROWS[at], ...added })),
    );
    const { metrics, testMetrics, accuracy } = reports.at(-1).error;
    const outcome = {
      ...outcomeOf(
        ROWS.map((row) => classes.indexOf(row[target])),
        scoresOf(answer),
        { classes },
      ),
      called: Uint8Array.from(answer.predictions, (label) =>
        classes.indexOf(label),
      ),
    };
    expect(metrics).toMatchObject({
      accuracy,
      logLoss: expect.any(Number),
      f1: expect.any(Number),
    });
    expect(metrics).toEqual(measure(outcome, Object.keys(metrics)));
    expect(testMetrics).toEqual(model.describe().test);
  });

  test("predicts the same in ONNX Runtime", async () => {
    const { id, model, answer } = trained[name];
    const onnx = await runOnnx(
      await client.downloadOnnx(id),
      model.inputs,
      ROWS,
    );
    expect(onnx.prediction).toEqual(answer.predictions);
    expect(onnx.probability ?? onnx.classProbabilities).toEqual(
      scoresOf(answer).map((each) =>
        expect.closeTo(each, { boost: 9, mlp: 5 }[name] ?? 13),
      ),
    );
  });
});

test("one number gives a label by the model's threshold, but not of many classes", () => {
  expect([0.2, 0.21].map((each) => trained.linear.model.labelOf(each))).toEqual(
    ["no", "yes"],
  );
  expect(() => trained.forest.model.labelOf(0.9)).toThrow("has 4 classes");
});

test("a request for too many probabilities is refused", async () => {
  await expect(
    client.predict(
      trained.hundred.id,
      Array(20_001).fill({ x: 0, side: "left" }),
    ),
  ).rejects.toThrow("With 100 classes, a request takes at most 20,000 rows.");
});

describe("the command line", () => {
  const cellsOf = (text) => text.split("\n").map((line) => line.split(/ {2,}/));

  test("reports an experiment's weights, its confusion matrix and the model to use", async () => {
    const { id, model } = trained.logistic;
    const text = await gridfold("experiments", "show", "logistic");
    expect(text).toContain(
      'soil, with 4 classes: "007", "=1+1", "red, soil", "red_soil"',
    );
    expect(text).toContain(
      "size, in fitting and scoring; balanced classes, in fitting",
    );
    expect(text).toMatch(/Pooled log loss +Pooled accuracy/);
    expect(text).toMatch(/Class +Weight +Precision +Recall +F1/);
    const { confusion } = await client.getDiagnostics(id);
    for (const [at, row] of confusion.entries()) {
      expect(cellsOf(text)).toContainEqual([
        model.classes[at],
        ...row.map(String),
      ]);
    }
    expect(text).toContain(`The model to use\n${id} (logistic)\n`);
  });

  test("names the refit on all rows, with its threshold", async () => {
    expect(await gridfold("experiments", "show", "linear")).toContain(
      `${trained.linear.id} (linear, refitted on all rows after it was scored)\n` +
        "Threshold: yes is predicted when its probability is above 0.2\n",
    );
  });

  test("shows a logistic model's coefficients by class", async () => {
    const { id, model } = trained.logistic;
    const cells = cellsOf(await gridfold("models", "show", id));
    expect(cells).toContainEqual(["Feature", ...model.classes]);
    expect(
      cells
        .find(([name, type]) => name === "x" && type !== "number")
        .slice(1)
        .map(Number),
    ).toEqual(
      model
        .describe()
        .byClass.map(({ coefficients }) => expect.closeTo(coefficients.x, 3)),
    );
  });

  test("lists the worst of 100 classes instead of a matrix", async () => {
    const text = await gridfold("models", "show", trained.hundred.id);
    expect(text).toContain("Most often taken for");
    expect(text.match(/^z\d+ /gm)).toHaveLength(25);
  });
});
