import { saveModel } from "@gridfold/learn";
import { describe, expect, test } from "vitest";
import { runOnnx } from "../../onnx/test/run-onnx.js";
import { Model } from "../src/index.js";

/** It predicts its one input, or its category's place from 1. A missing number is 7, and an unseen category 0. */
function echo(type, reading, categories) {
  const weights = categories?.map((_, at) => at + 1) ?? [1];
  return {
    type: "linear",
    params: {},
    target: "y",
    inputs: [{ name: "x", type }],
    remembered: reading && [{ name: "x", type, reading }],
    derived: [],
    encodings: [
      { name: "x", type, ...(categories ? { categories } : { median: 7 }) },
    ],
    state: {
      intercept: 0,
      weights,
      scalers: weights.map(() => ({ offset: 0, scale: 1 })),
    },
  };
}

const modelOf = (...parts) => new Model(saveModel(echo(...parts)));
const rowsOf = (cells) => cells.map((x) => ({ x }));
const read = (type, reading, x) =>
  modelOf(type, reading).predict([{ x }]).predictions[0];

describe("a category", () => {
  const categories = [
    null,
    "10.0",
    "20",
    "007",
    "7",
    "True",
    "?",
    "0.5",
    "-0.0",
    "12345678901234567890",
  ];
  const model = modelOf(
    "text",
    { missingValues: ["unknown", -999] },
    categories,
  );

  test.each([
    ["10.0", [10, "10", "010", "1e1", "+10.00", " 10 "]],
    ["20", [20, "20.0", "2E+1"]],
    ["007", ["007"]],
    ["7", [7, "7"]],
    ["True", [true, "true", "TRUE"]],
    ["?", ["?"]],
    ["0.5", [".50", 0.5, "5e-1"]],
    ["-0.0", [0, "00"]],
    [null, ["NA", "unknown", -999, "-999.0", " "]],
  ])("%j is matched by %j, with no warning", (category, cells) => {
    expect(model.predict(rowsOf(cells))).toEqual({
      predictions: cells.map(() => categories.indexOf(category) + 1),
    });
  });

  test.each([
    "07",
    "7.0",
    "100",
    "-10",
    "1",
    "0x14",
    "12345678901234567891",
    "e1",
    ".",
  ])("is not matched by %j, which is warned of", (x) => {
    expect(model.predict([{ x }])).toEqual({
      predictions: [0],
      warnings: [expect.stringContaining(`values of "x": "${x}".`)],
    });
  });

  test("that training spelled in two ways is not guessed", () => {
    expect(model.predict([{ x: "07" }]).warnings[0]).toContain(
      'Did you mean "007" or "7" for "07"?',
    );
  });

  test("is matched in ONNX by its common spellings", async () => {
    const rows = rowsOf([
      "10",
      "10.0",
      "20.0",
      "007",
      "7",
      "7.0",
      "true",
      "?",
      "NA",
      "unknown",
      "-999.0",
      "",
      "new",
      "12345678901234567000",
    ]);
    const { prediction } = await runOnnx(model.toOnnx(), model.inputs, rows);
    expect(prediction).toEqual(model.predict(rows).predictions);
  });
});

describe("a number", () => {
  test.each([
    [{ unit: "%" }, "8.49%", 8.49],
    [{ unit: "%" }, "8.49", 8.49],
    [{ unit: "%", decimalMark: "," }, "−8,49 %", -8.49],
    [{ unit: "$" }, "$1,200", 1200],
    [{ unit: "$" }, "-$1,200.50", -1200.5],
    [{ unit: "$" }, "$-3", -3],
    [{ unit: "€", decimalMark: "," }, "1.200,5 €", 1200.5],
    [{ decimalMark: "," }, "1,5", 1.5],
    [{ decimalMark: "," }, "1.5", 1.5],
    [{ decimalMark: "," }, 1.234, 1.234],
    [{ decimalMark: "." }, "1,234", 1234],
    [{ missingValues: [-999] }, -999, 7],
    [{ missingValues: ["-999"] }, "-999.0", 7],
    [{ missingValues: [-999] }, -998, -998],
    [{ missingValues: [-99.9], decimalMark: "," }, "-99,9", 7],
    [{ missingValues: ["unknown"] }, "unknown", 7],
    [undefined, -999, -999],
    [undefined, "n/a", 7],
  ])("after training on %j, %j is %d", (reading, cell, value) => {
    expect(read("number", reading, cell)).toBe(value);
  });

  test.each([
    [undefined, "8.49%"],
    [undefined, "1,234"],
    [{ unit: "$" }, "€5"],
    [{ unit: "$" }, "$"],
    [{ unit: "$" }, "-$-5"],
    [{ decimalMark: "." }, "1,5"],
    [{ decimalMark: "," }, "1,2,3"],
    [undefined, "unknown"],
  ])("after training on %j, %j is refused", (reading, cell) => {
    expect(() => read("number", reading, cell)).toThrow("x: must be a number");
  });

  test("that fits both decimal marks is read as in training, with a warning", () => {
    const model = modelOf("number", { decimalMark: "," });
    expect(model.predict([{ x: "1.234" }])).toEqual({
      predictions: [1234],
      warnings: [expect.stringContaining("decimal commas")],
    });
    expect(
      model.predict(rowsOf(["12", "1,5", "1.5"])).warnings,
    ).toBeUndefined();
  });

  test("that was a code is missing in typed arrays, which stay as they are, and in ONNX", async () => {
    const model = modelOf("number", { missingValues: [-999, -99.9, "none"] });
    const cells = [1, -999, -99.9, NaN, -99];
    const right = [1, 7, 7, 7, -99];
    const x = Float64Array.from(cells);
    expect([...model.predictColumns({ x })]).toEqual(right);
    expect([...x]).toEqual(cells);
    expect([...model.predictColumns({ x: Float32Array.from(cells) })]).toEqual(
      right,
    );
    expect(await runOnnx(model.toOnnx(), model.inputs, rowsOf(cells))).toEqual({
      prediction: right,
    });
  });
});

describe("a time", () => {
  const dayFirst = { dateOrder: "day-first" };
  const compact = { isCompactDate: true };

  test.each([
    [dayFirst, "01/07/2023", "2023-07-01"],
    [dayFirst, "1.7.2023 5:30", "2023-07-01T05:30Z"],
    [dayFirst, "2023-01-07", "2023-01-07"],
    [{ dateOrder: "month-first" }, "01/07/2023 12:15 AM", "2023-01-07T00:15Z"],
    [compact, 20210301, "2021-03-01"],
    [compact, "2021030114", "2021-03-01T14:00Z"],
    [undefined, "2023/7/1 1:00 pm +02:00", "2023-07-01T11:00Z"],
    [undefined, "July 1, 2023", "2023-07-01"],
  ])("after training on %j, %j is %s", (reading, cell, iso) => {
    expect(read("time", reading, cell)).toBe(Date.parse(iso));
  });

  test.each([
    [undefined, "01/07/2023", "12:00:00Z, not"],
    [undefined, 20210301, "12:00:00Z, not"],
    [dayFirst, "07/13/2023", "as in training, 17/05/2014"],
    [dayFirst, "30/02/2023", "as in training, 17/05/2014"],
    [compact, 20210230, "as in training, 20140517"],
  ])("after training on %j, %j is refused", (reading, cell, message) => {
    expect(() => read("time", reading, cell)).toThrow(message);
  });

  test("in a Float64Array may be a compact date, if training's were", () => {
    const time = Date.parse("2021-03-01");
    const x = Float64Array.of(20210301, time);
    expect([...modelOf("time", compact).predictColumns({ x })]).toEqual([
      time,
      time,
    ]);
  });
});

test("readings are described beside the inputs, and survive saving", () => {
  const reading = { unit: "%" };
  const model = new Model(modelOf("number", reading).toBytes());
  const { inputs, remembered } = model.describe();
  expect(inputs).toEqual([{ name: "x", type: "number" }]);
  expect(remembered).toEqual([{ name: "x", type: "number", reading }]);
});

test.each([
  [[{ name: "x", type: "text" }], "its inputs"],
  [
    [{ name: "x", type: "number", reading: { missingValues: 9 } }],
    "missingValues",
  ],
  ["x", "its remembered"],
])("a file that remembers %j is refused", (remembered, message) => {
  const file = saveModel({ ...echo("number"), remembered });
  expect(() => new Model(file)).toThrow(message);
});

describe("a clock", () => {
  const saved = {
    ...echo("text", { missingValues: ["unknown"] }),
    derived: [{ name: "hours", type: "clock", column: "x", inputs: ["x"] }],
    encodings: [{ name: "hours", type: "number", median: 7 }],
  };
  const model = new Model(saveModel(saved));

  test("gives its hours, and the median for a word that means no value", () => {
    const rows = rowsOf([
      "18:30",
      "6:15 AM",
      "00.45.00",
      null,
      "NA",
      "unknown",
    ]);
    expect(model.predict(rows)).toEqual({
      predictions: [18.5, 6.25, 0.75, 7, 7, 7],
    });
  });

  test("that cannot be read is refused", () => {
    expect(() => model.predict(rowsOf(["18:30", "noon"]))).toThrow(
      'rows[1].x: must be a time of day such as 18:30 or 6:30 pm, not "noon".',
    );
  });

  test("is given to ONNX as its hours", async () => {
    const inputs = [{ name: "hours", type: "number" }];
    expect(
      await runOnnx(model.toOnnx(), inputs, [{ hours: 18.5 }, { hours: null }]),
    ).toEqual({ prediction: [18.5, 7] });
  });
});

describe("a time that the import put together", () => {
  function joining(parts, reading?) {
    const remembered = [{ name: "x", type: "time", parts, reading }];
    return new Model(saveModel({ ...echo("time"), remembered }));
  }
  const byDay = joining({ year: "Y", month: "M", day: "D", hour: "H" });
  const byCount = joining({ year: "Y", dayOfYear: "N" });
  const byDate = joining({ date: "D", hour: "H" }, { isCompactDate: true });

  test.each([
    [{ Y: 2021, M: "03", D: 1, H: 5 }, "2021-03-01T05:00Z", byDay],
    [{ y: "2021", m: "March", d: 31, h: 24 }, "2021-04-01", byDay],
    [{ Y: 2021, M: 3, D: 1, H: 5, x: "2020-01-01" }, "2020-01-01", byDay],
    [{ Y: 2020, N: 366 }, "2020-12-31", byCount],
    [{ D: 20210301, H: 7 }, "2021-03-01T07:00Z", byDate],
  ])("is read from %j as %s, in rows and in columns", (row, time, model) => {
    const columns = Object.entries(row).map(([name, cell]) => [name, [cell]]);
    expect(model.predict([row]).predictions).toEqual([Date.parse(time)]);
    expect([...model.predictColumns(Object.fromEntries(columns))]).toEqual([
      Date.parse(time),
    ]);
  });

  test("is missing if a part is", () => {
    expect(
      byDay.predict([{ Y: 2021, M: null, D: 1, H: 5 }]).predictions,
    ).toEqual([7]);
  });

  test.each([
    [
      { Y: 2021, M: 2, D: 30, H: 0 },
      "no time with Y 2021, M 2, D 30, H 0",
      byDay,
    ],
    [{ Y: 2021, M: 2, D: 3, H: 25 }, "There is no time", byDay],
    [{ Y: 2021, N: 366 }, "There is no time", byCount],
    [{ Y: "soon", N: 1 }, "rows[0].Y: must be a number", byCount],
    [{ Y: 2021 }, 'rows[0].x: is required, or else "Y", "N"', byCount],
  ])("is refused for %j", (row, message, model) => {
    expect(() => model.predict([row])).toThrow(message);
  });
});

test.each([
  ["number", { unit: "$" }, "$ (1,200.50)", -1200.5],
  ["number", { unit: "$" }, "$ -", 0],
  ["number", { unit: "$" }, "-", 7],
  ["time", { isCompactDate: true }, "20210301.0", Date.UTC(2021, 2, 1)],
  [
    "time",
    { isCompactDate: true },
    "2021030114:30",
    Date.UTC(2021, 2, 1, 14, 30),
  ],
  [
    "time",
    { isCompactDate: true },
    "17810301T1430Z",
    Date.UTC(1781, 2, 1, 14, 30),
  ],
])(
  "a %s trained as %j reads %j as an import does",
  (type, reading, cell, value) => {
    expect(read(type, reading, cell)).toBe(value);
  },
);

test("a code that training never had is used, with a warning, and an ordinary extreme with none", () => {
  const remembered = [{ name: "x", type: "number", range: [-20, 700] }];
  const model = new Model(saveModel({ ...echo("number"), remembered }));
  expect(model.predict(rowsOf([3, -9999]))).toEqual({
    predictions: [3, -9999],
    warnings: [
      expect.stringContaining('-9999 in "x" may be a missing-value code'),
    ],
  });
  expect(model.predict(rowsOf([-5000, 999, -99])).warnings).toBeUndefined();
});
