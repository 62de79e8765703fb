import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { DuckDBConnection } from "@duckdb/node-api";
import { saveModel } from "@gridfold/learn";
import { afterAll, expect, test } from "vitest";
import { fitAll, numbers } from "../packages/learn/test/support/tables.js";
import { predictHere } from "./support/predict.js";
import { ROOT, Sandbox } from "./support/processes.js";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

function save(content) {
  const file = path.join(sandbox.folder(), "file");
  writeFileSync(file, content);
  return file;
}

function linear(encoding, weights, reading?) {
  const input = { name: encoding.name, type: encoding.type };
  return save(
    saveModel({
      type: "linear",
      params: {},
      target: "y",
      inputs: [input],
      remembered: reading && [{ ...input, reading }],
      derived: [],
      encodings: [encoding],
      state: {
        intercept: 0,
        weights,
        scalers: weights.map(() => ({ offset: 0, scale: 1 })),
      },
    }),
  );
}

const X = { name: "x", type: "number", median: 7 };
const ECHO = linear(X, [1]);
const KERNEL = save(
  saveModel(
    fitAll(
      [
        numbers("latitude", [55, 55, 55, 55]),
        numbers("longitude", [15, 15, 15, 15]),
        {
          ...numbers(
            "time",
            [0, 1, 2, 3].map((day) => 1e12 + day * 86_400_000),
          ),
          type: "time",
        },
        numbers("y", [4, 4, 4, 4]),
      ],
      "kernel",
    ).model,
  ),
);
const PLACES =
  "id,latitude,longitude,time\na,55,15,2001-09-20\nb,,,\nc,55,15,2001-09-21\n";

const predict = (model, content, flags = {}) =>
  predictHere(model, save(content), {
    output: path.join(sandbox.folder(), "out.csv"),
    ...flags,
  });

async function predictToParquet(model, content, flags) {
  const output = path.join(sandbox.folder(), "out.parquet");
  await predict(model, content, { ...flags, output });
  const connection = await DuckDBConnection.create();
  const written = await connection.runAndReadAll("FROM read_parquet($1)", [
    output,
  ]);
  connection.closeSync();
  return written.getRowsJS();
}

test("a model that the last release saved matches 10 to its category 10.0", async () => {
  const model = readFileSync(
    path.join(ROOT, "packages/library/test/codes-as-decimals.gridfold"),
  );
  const { text, notes } = await predict(
    save(model),
    "store,x\n10,0\n20,0\n30,0\n40,0\n50,0\n",
  );
  expect(text.split("\n").slice(1, 5).map(Number)).toEqual(
    [0, 50, -30, 100].map((value) => expect.closeTo(value, 1)),
  );
  expect(notes).toContain('"10" is read as "10.0"');
  expect(notes).toContain('never met these values of "store": "50".');
  expect(notes).toContain("never met in 1 row.");
});

test('"?" is missing, unless the model knows it as a category', async () => {
  const predictWith = async (categories) => {
    const model = linear({ name: "x", type: "text", categories }, [1, 2, 3]);
    return (await predict(model, "x\na\n?\nNA\n")).text;
  };
  expect(await predictWith([null, "?", "a"])).toBe("prediction\n3\n2\n1\n");
  expect(await predictWith([null, "b", "a"])).toBe("prediction\n3\n1\n1\n");
});

test("says what the import emptied in the model's columns, and in no others", async () => {
  const { notes } = await predict(ECHO, "x,other\n1,inf\ninf,2\n,3\n");
  expect(notes).toContain(
    '"x" is empty in 2 rows. The import emptied 1 value (not a finite number).',
  );
  expect(notes).not.toContain("other");
});

test("a kernel leaves the prediction empty in a row with no position", async () => {
  const four = expect.closeTo(4, 9);
  const { text, notes } = await predict(KERNEL, PLACES);
  expect(text).toMatch(/^prediction\n[\d.]+\n""\n[\d.]+\n$/);
  expect(notes).toContain("The prediction is empty in 1 row");
  expect(await predictToParquet(KERNEL, PLACES, { keep: ["id"] })).toEqual([
    ["a", four],
    ["b", null],
    ["c", four],
  ]);
});

test("a kernel refuses half a position by its row, also after an empty one", async () => {
  await expect(predict(KERNEL, `${PLACES}d,55,,2001-09-22\n`)).rejects.toThrow(
    "Row 4 of the values, longitude: A kernel cannot do without it.",
  );
});

test("says which text it took for no value", async () => {
  const model = linear(
    { name: "x", type: "text", categories: [null, "a"] },
    [1, 2],
  );
  expect((await predict(model, "x\na\n?\n?\n")).notes).toContain(
    '"x" has a word for no value, such as "?", in 2 rows.',
  );
});

test.each([
  ["CSV", "x,other\n1,a\n,\n3,c\n", [1, 7, 3]],
  ["CSV with a blank line", "x,other\n1,a\n\n3,c\n", [1, 7, 3]],
  ["one column", "x\n1\n\n3\n", [1, 7, 3]],
  ["one column with CRLF", 'x\r\n\r\n1\r\n""\r\n3\r\n', [7, 1, 7, 3]],
  ["nothing but empty rows", "x,other\n,\n,\n", [7, 7]],
  ["JSON", '[{"x":1},{},{"x":null},{"x":3}]', [1, 7, 7, 3]],
  ["JSON lines", '{"x":1}\n{}\n{"x":3}\n', [1, 7, 3]],
  ["a header alone", "x,other\n", []],
])("results line up with the rows of %s", async (_, content, predictions) => {
  expect((await predict(ECHO, content)).text).toBe(
    ["prediction", ...predictions, ""].join("\n"),
  );
});

test("a kernel gives a row for a row with nothing in it", async () => {
  const { text } = await predict(KERNEL, PLACES.replace("b,,,", ",,,"));
  expect(text).toMatch(/^prediction\n[\d.]+\n""\n[\d.]+\n$/);
});

test("--keep-all keeps the file's own columns, and --keep one that the import made", async () => {
  const model = linear({ name: "time", type: "time", median: 0 }, [1]);
  const file = "year,month,day\n2021,3,1\n2021,3,2\n";
  const firstLines = async (flags) =>
    (await predict(model, file, flags)).text.split("\n").slice(0, 2);
  expect(await firstLines({ keepAll: true })).toEqual([
    "year,month,day,prediction",
    `2021,3,1,${Date.UTC(2021, 2, 1)}`,
  ]);
  expect((await firstLines({ keep: ["time"] }))[0]).toBe("time,prediction");
});
