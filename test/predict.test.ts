import { execFileSync, spawnSync } from "node:child_process";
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
import { saveModel } from "@gridfold/learn";
import { loadModel } from "gridfold";
import { afterAll, expect, test, vi } from "vitest";
import { predictHere } from "./support/predict.js";
import { GRIDFOLD, ROOT, Sandbox, until } from "./support/processes.js";
import { csvOf, ROWS, TRAINING } from "./support/scored-rows.js";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

function save(name, content) {
  const file = path.join(sandbox.folder(), name);
  writeFileSync(file, content);
  return file;
}

const encodings = [
  { name: "station", type: "text", categories: ["007", "12", "7"] },
  { name: "grade", type: "text", categories: ["1", "2.50", null] },
  { name: "time", type: "time", median: 0 },
  { name: "x", type: "number", median: 0 },
  { name: "open", type: "boolean", median: 0 },
];
const weights = [0.1, 0.2, 0.3, -0.1, -0.2, -0.3, 1e-13, 0.25, 0.5];
const MODEL = save(
  "wet.gridfold",
  saveModel({
    type: "logistic",
    params: {},
    target: "wet",
    classes: ["no", "=yes"],
    inputs: encodings.map(({ name, type }) => ({ name, type })),
    derived: [],
    encodings,
    state: {
      intercept: 0,
      weights,
      scalers: weights.map(() => ({ offset: 0, scale: 1 })),
    },
  }),
);
/** Two batches and a part of a third. */
const MANY = Array.from({ length: 40_000 }, (_, at) => ({
  ...TRAINING[at % 600],
  'id"; --': at,
}));

const predict = (content, flags = {}) =>
  predictHere(MODEL, save("rows", content), {
    output: path.join(sandbox.folder(), "out.csv"),
    ...flags,
  });

test("keeps text as text and numbers as numbers, from standard input under other names", () => {
  const { stdout } = spawnSync(
    process.execPath,
    [GRIDFOLD, "predict", MODEL, "-", "--rename", "site=station", "--keep-all"],
    {
      encoding: "utf8",
      input:
        "site;grade;time;x;open;=note\n007;2.50;31.01.2020 05:00;-1,5;yes;@cmd\n",
    },
  );
  expect(stdout).toMatch(
    /^site,grade,time,x,open,'=note,prediction,probability\n007,2.50,2020-01-31T05:00:00Z,-1.5,true,'@cmd,'=yes,0\.\d+\n$/,
  );
});

test("writes Parquet in the order of the rows, over more than one batch", async () => {
  const rows = MANY.slice(0, 20_000);
  const output = path.join(sandbox.folder(), "many.parquet");
  await predict(rows.map((row) => JSON.stringify(row)).join("\n"), {
    keep: ['id"; --', "station"],
    output,
  });
  const connection = await DuckDBConnection.create();
  const written = await connection.runAndReadAll("FROM read_parquet($1)", [
    output,
  ]);
  connection.closeSync();
  const { predictions, probabilities } = (await loadModel(MODEL)).predict(rows);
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

test("shows progress when it takes long, prints rows as they are scored, and stops when the reader has had enough", async () => {
  let clock = 0;
  vi.spyOn(performance, "now").mockImplementation(() => (clock += 60_000));
  const printed = vi
    .spyOn(process.stdout, "write")
    .mockImplementation((_, done) => {
      done(
        printed.mock.calls.length === 2
          ? Object.assign(new Error("Broken pipe"), { code: "EPIPE" })
          : null,
      );
      return true;
    });
  const rows = MANY.map(({ station, grade, time, x, open }) => ({
    station,
    grade,
    time,
    x,
    open,
  }));
  const { notes, progress } = await predict(csvOf(rows), { output: "-" });
  expect(notes).toBe("");
  const lines = printed.mock.calls
    .map(([piece]) => piece)
    .join("")
    .split("\n");
  expect(
    lines.filter((line) => line === "prediction,probability"),
  ).toHaveLength(1);
  expect(lines.length).toBeLessThan(MANY.length);
  expect(progress).toMatch(
    /Predicting: \d+%, reading[^]*Predicting: \d+%, [1-9][\d,]+ rows scored/,
  );
  expect(progress.match(/rows scored/g)).toHaveLength(2);
});

test("names its probability, and counts unseen rows", async () => {
  const { notes } = await predict(csvOf(ROWS));
  expect(notes).toContain('that of "wet" being "=yes"');
  expect(notes).toContain(
    '"station" has a value that training never met in 1 row.',
  );
});

test("is not stopped by doubtful values in a column that the model does not read, and keeps them as they are", async () => {
  const rows = ROWS.map((row, at) => ({
    ...row,
    due: "01/02/2024",
    size: at === 5 ? "large" : at,
  }));
  const lines = (
    await predict(csvOf(rows), { keep: ["due", "size"] })
  ).text.split("\n");
  expect(lines.slice(5, 7)).toEqual([
    expect.stringMatching(/^01\/02\/2024,4,/),
    expect.stringMatching(/^01\/02\/2024,large,/),
  ]);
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
    const output = save("out.csv", "old");
    await expect(
      predict(content, { keepAll: true, output }),
    ).rejects.toMatchObject({
      name: "Refusal",
      message: expect.stringContaining(message),
    });
    expect([
      readdirSync(path.dirname(output)),
      readFileSync(output, "utf8"),
    ]).toEqual([["out.csv"], "old"]);
  },
);

test("refuses a name that promises JSON", async () => {
  await expect(predict(csvOf(ROWS), { output: "o.xlsx" })).rejects.toThrow(
    "End it in .csv",
  );
});

test("leaves nothing behind when it is interrupted", async () => {
  const folder = sandbox.folder();
  const command = sandbox.gridfold(
    ["predict", MODEL, "-", "-o", path.join(folder, "out.csv")],
    { TMPDIR: folder },
  );
  await until(() =>
    readdirSync(folder, { recursive: true }).some((name) =>
      name.endsWith("input 1"),
    ),
  );
  await command.stop("SIGINT");
  expect(readdirSync(folder)).toEqual([]);
});

test("the library has types, and loads no database or broker client", () => {
  const project = sandbox.folder();
  mkdirSync(path.join(project, "node_modules"));
  symlinkSync(ROOT, path.join(project, "node_modules/gridfold"));
  const program = `
      import { createRequire } from "node:module";
      import { GridfoldClient, loadModel } from "gridfold";
      const model = await loadModel(${JSON.stringify(MODEL)});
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
    ["use.mts", "--strict", "--skipLibCheck", "--module", "nodenext", ...types],
    { cwd: project },
  );
  const printed = execFileSync(process.execPath, ["use.mjs"], {
    cwd: project,
    encoding: "utf8",
  });
  expect(printed).toMatch(/^wet .*node_modules/);
  expect(printed).not.toMatch(
    /node_modules\/(@duckdb|pg|@prisma|kafkajs|bullmq)/,
  );
});
