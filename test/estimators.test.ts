import { writeFileSync } from "node:fs";
import path from "node:path";
import { stringify } from "csv-stringify/sync";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { uniformFrom } from "../packages/learn/test/support/tables.js";
import { Deployment } from "./support/deployment.js";
import { need } from "./support/needs.js";
import { ROOT } from "./support/processes.js";
import { hasPython, PYTHON } from "./support/python.js";

const FIXTURES = path.join(ROOT, "test/fixtures/estimators");
const isAvailable = hasPython("sklearn", "xgboost", "pandas", "pyarrow");

/** Simulated. Some of `x`, `city` and `when` are missing. */
const random = uniformFrom(5);
const TABLE = Array.from({ length: 180 }, (_, at) => {
  const [x, z, city] = [random(), random(), Math.floor(random() * 3)];
  const amount = 1 + 3 * x + z + (city === 1 ? 2 : 0) + 2 * random();
  const when = new Date(Math.floor((random() - 0.2) * 1e12)).toISOString();
  return {
    x: at % 7 === 0 ? null : x,
    z,
    city: at % 11 === 0 ? null : ["Oslo", "Rome", "Zürich"][city],
    when: at % 13 === 0 ? null : when,
    opens: `${1 + (at % 12)}:${10 + (at % 50)} ${at % 5 ? "pm" : "am"}`,
    latitude: 40 + 10 * random(),
    longitude: 20 * random(),
    isNew: random() < 0.5 ? "true" : "false",
    size: 0.2 + 3 * random(),
    fold: at % 2,
    amount,
    sold: amount > 4.5 ? "yes" : "no",
    grade: ["low", "fair", "top"][Number(amount > 4) + Number(amount > 5.5)],
  };
});
const ROWS = [
  ...TABLE.slice(0, 30),
  { ...TABLE[1], city: "Bern", z: 0 },
  { ...TABLE[1], city: " Rome ", z: null, opens: "NA" },
];

const KINDS = ["linear", "xgboost", "histogram"];
const STUDIES = [
  { problem: "regression", target: "amount", kinds: KINDS },
  { problem: "binary", target: "sold", kinds: KINDS },
  { problem: "multiclass", target: "grade", kinds: KINDS },
  { problem: "regression", target: "amount", kinds: KINDS, weight: "size" },
  { problem: "multiclass", target: "grade", kinds: ["linear"], weight: "size" },
];

const PARTS = "year month day dayOfYear dayOfWeek hour minute".split(" ");
const DERIVED = [
  ...PARTS.map((part) => ({ type: "timePart", column: "when", part })),
  { type: "daysSince", column: "when", date: "1980-02-29" },
  { type: "clock", column: "opens" },
  { type: "sin", column: "when", period: "year" },
  { type: "cos", column: "x", period: 0.3 },
  { type: "distance", latitude: 48, longitude: 2 },
  { type: "log", column: "z" },
  { type: "power", column: "x", exponent: 1.5 },
  { type: "product", columns: ["x", "z", "isNew"] },
  { type: "sum", columns: ["x", "d0"] },
  { type: "difference", columns: ["x", "z"] },
  { type: "ratio", columns: ["x", "z"] },
].map((step, at) => ({ name: `d${at}`, ...step }));

const custom = (more) => [{ type: "custom", trainer: "mine", ...more }];
const SERVED = {
  "every derived feature and logTarget": {
    target: "amount",
    derived: DERIVED,
    features: ["city", "when", "isNew", ...DERIVED.map(({ name }) => name)],
    models: custom({ logTarget: true }),
  },
  "a threshold": {
    target: "sold",
    positiveLabel: "no",
    threshold: 0.8,
    models: custom({ params: { kind: "xgboost" } }),
  },
  "three classes": {
    target: "grade",
    models: custom({ params: { kind: "histogram" } }),
  },
};

const deployment = new Deployment();
const found = { scores: [], predictions: [] };
let expected;

function save(name, content) {
  writeFileSync(path.join(deployment.root, name), content);
  return path.join(deployment.root, name);
}

async function startStack() {
  await deployment.prepare("postgres");
  const estimator = path.join(FIXTURES, "models.py:make");
  const trainers = [{ name: "mine", estimator, python: PYTHON }];
  const file = save("trainers.json", JSON.stringify({ trainers }));
  const [api] = await Promise.all([
    deployment.startApi(),
    deployment.startWorker(1, { GRIDFOLD_TRAINERS: file }),
  ]);
  return api;
}

async function askPython(question) {
  const { code, stdout, stderr } = await deployment.spawn(
    PYTHON,
    [path.join(FIXTURES, "oracle.py"), JSON.stringify(question)],
    { PYTHONPATH: path.join(ROOT, "python/src"), OMP_NUM_THREADS: "1" },
  ).ended;
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

const CASES = STUDIES.flatMap(({ kinds, ...study }) =>
  kinds.map((kind) => ({ ...study, kind })),
);

beforeAll(async () => {
  if (!isAvailable) return;
  const api = await startStack();
  const csv = stringify(TABLE, { header: true });
  const { id: dataset } = await api.upload(csv);
  const run = async (config) => {
    const experiment = await api.run({
      name: "estimators",
      dataset,
      features: ["x", "z", "city"],
      validation: { method: "column", column: "fold", testFraction: 0 },
      ...config,
    });
    if (experiment.status !== "completed") throw new Error(experiment.error);
    return experiment;
  };
  for (const { target, weight, kinds } of STUDIES) {
    const models = custom({ grid: { kind: kinds } });
    const { leaderboard } = await run({ target, weight, models });
    for (const kind of kinds) {
      const row = leaderboard.find(({ params }) => params.kind === kind);
      found.scores.push(row.folds);
    }
  }
  const files = [];
  for (const config of Object.values(SERVED)) {
    const model = `/models/${(await run(config)).bestModelId}`;
    const { classes } = await api.get(model);
    const answer = await api.post(`${model}/predict`, { rows: ROWS });
    found.predictions.push({ classes, ...answer });
    const file = await fetch(`${api.url}/api/v1${model}/file`);
    files.push(save(`${files.length}.gridfold`, await file.bytes()));
  }
  const table = save("table.csv", csv);
  expected = await askPython({ table, cases: CASES, files, rows: ROWS });
});
beforeEach((context) =>
  need(context, isAvailable, "needs Python with sklearn, xgboost and pyarrow"),
);
afterAll(() => deployment.close());

const closeTo = (value, digits) =>
  Array.isArray(value)
    ? value.map((each) => closeTo(each, digits))
    : typeof value === "number"
      ? expect.closeTo(value, digits)
      : value;

test.each(CASES.map((each, at) => ({ weight: "none", ...each, at })))(
  "fold scores equal scikit-learn's: $kind, $problem, weight $weight",
  ({ kind, at }) => {
    expect(found.scores[at]).toHaveLength(2);
    // XGBoost predicts in 32 bits, and scikit-learn then scores in them.
    const digits = kind === "xgboost" ? 6 : 10;
    expect(found.scores[at]).toEqual(closeTo(expected.scores[at], digits));
  },
);

test.each(Object.keys(SERVED).map((name, at) => ({ name, at })))(
  "load_model predicts as the server does, with $name",
  ({ at }) => {
    const local = Object.entries(expected.predictions[at]);
    expect(found.predictions[at].predictions).toHaveLength(ROWS.length);
    for (const [key, values] of local) {
      expect(found.predictions[at][key], key).toEqual(closeTo(values, 10));
    }
  },
);
