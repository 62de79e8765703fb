import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ruleOn, shapeOf } from "../../src/import/values/codes.js";
import { parquetOf } from "./make-files.js";
import { lines, load, repeat, tableOf } from "./run-import.js";

/** Evenly spread values in no order. */
const spread = (count, low, high, digits = 1) =>
  repeat(count, (at) =>
    Number((low + ((at * 0.618034) % 1) * (high - low)).toFixed(digits)),
  );
const temperatures = spread(40, -12, 28);
const read = (x, options) => load(tableOf({ x }), options);

describe("a repeated code far from the rest is empty", () => {
  test.each([
    [-999, temperatures],
    [-9999, spread(40, 0, 90_000)],
    [-99.9, temperatures],
    [-99, temperatures],
    [9999.9, spread(40, 980, 1040)],
    [999, spread(40, 0, 360, 0)],
    [99.99, spread(40, 0, 3, 2)],
    [99, spread(40, 1, 5, 0)],
    [-200, spread(40, 0.1, 12)],
    [-9, spread(40, 0, 3, 0)],
    [-999.25, spread(40, 20, 150)],
    [-9900, spread(40, 0, 16_000)],
    [-6999, temperatures],
    [-32768, spread(40, -400, 3000, 0)],
    [9.96921e36, temperatures],
  ])("%d", async (code, rest) => {
    const dataset = await read([...rest, code, code]);
    expect(dataset.values("x")).toEqual([...rest, null, null]);
    expect(dataset.warnings).toEqual([
      `${code} in column "x" (2 rows) is taken for a missing-value code and is empty. If it is a real value, set the option "keepValues" to [${code}].`,
    ]);
    expect(dataset.summary("x")).toMatchObject({
      notes: dataset.warnings,
      reading: { missingValues: [code] },
    });
    expect(dataset.report.emptied).toEqual([
      { column: "x", reason: "marked as missing", count: 2 },
    ]);
  });

  test("in any spelling, and behind other codes", async () => {
    const dataset = await read([
      ...temperatures,
      "-999",
      "-999.00",
      -9999,
      -9999,
      9998,
      9998,
      9999,
      9999,
    ]);
    expect(dataset.summary("x").missing).toBe(8);
  });

  test("after a stay in a 32-bit float", async () => {
    const file = await parquetOf(
      "SELECT (CASE WHEN range < 3 THEN -999.9 ELSE range END)::FLOAT AS x FROM range(30)",
    );
    expect((await load(file)).summary("x")).toMatchObject({
      missing: 3,
      min: 3,
    });
    expect(
      (await load(file, { keepValues: [-999.9] })).summary("x").missing,
    ).toBe(0);
  });

  test("when it first shows late in a large file", async () => {
    const dataset = await read([...spread(60_000, -12, 28), -999, -999]);
    expect(dataset.summary("x")).toMatchObject({ missing: 2, min: -12 });
  });

  test("in the temperature of station data", async () => {
    const x = [...temperatures, -999, -999];
    const dataset = await load(
      tableOf({ date: x.map(() => "2024-01-01"), x }),
      { columns: { temperature: "x" } },
    );
    expect(dataset.summary("temperature").missing).toBe(2);
  });

  test("and so is a lone or nearer one in the next column, but not one among its values", async () => {
    const dataset = await load(
      tableOf({
        clear: [...spread(40, 0, 10), -200, -200],
        lone: [...spread(41, 0, 2000), -200],
        all: repeat(42, () => -200),
        losses: [...spread(40, -900, 900), -200, -200],
      }),
    );
    expect(dataset.columns.map(({ missing }) => missing)).toEqual([
      2, 1, 42, 0,
    ]);
    expect(dataset.warnings).toHaveLength(1);
  });

  test("unless the option keeps it", async () => {
    const dataset = await read([...temperatures, -999, -999], {
      keepValues: [-999],
    });
    expect([dataset.summary("x").min, dataset.warnings]).toEqual([-999, []]);
  });
});

describe("a doubtful one is kept, with a warning", () => {
  test.each([
    ["seen once", -999, 1, temperatures],
    ["not very far", 99, 3, spread(40, 18, 62, 0)],
    [
      "beyond a long tail",
      99999,
      5,
      [...repeat(300, () => 0), 4000, 9000, 41310],
    ],
    ["beside one other value", 999, 5, repeat(20, () => 0)],
  ])("%s", async (_, code, count, rest) => {
    const dataset = await read([...rest, ...repeat(count, () => code)]);
    expect(dataset.summary("x").missing).toBe(0);
    expect(dataset.warnings).toEqual([
      expect.stringMatching(
        `^${code} in column "x" .* was kept.*"missingValues"`,
      ),
    ]);
  });
});

describe("a real value is left alone", () => {
  test.each([
    ["an extreme of no usual shape", [...temperatures, 5432, 5432]],
    ["-200 among losses", [...spread(40, -480, 300, 0), -200, -200]],
    ["-200 as the worst loss", [...spread(40, -185, 300, 0), -200, -200]],
    ["a humidity of 99.9", [...spread(40, 30, 99), 99.9, 99.9]],
    ["a pressure of 999.9", [...spread(40, 1005, 1030), 999.9, 999.9]],
    ["prices", [19, 29, 49, 59, 79, 129, 149, 999, 999]],
    ["labels -1 and 1", repeat(30, (at) => (at % 3 ? 1 : -1))],
    ["a constant", repeat(30, () => 99999)],
  ])("%s", async (_, values) => {
    const dataset = await read(values);
    expect([dataset.values("x"), dataset.warnings]).toEqual([values, []]);
  });

  test("as the number of a station", async () => {
    const dataset = await load(
      tableOf({
        station_number: repeat(30, (at) => [7, 12, 99][at % 3]),
        y: spread(30, 0, 5),
      }),
    );
    expect([dataset.columns[0].missing, dataset.warnings]).toEqual([0, []]);
  });

  test("in 300 clean columns of many shapes and scales", async () => {
    const normal = (u, v) =>
      Math.sqrt(-2 * Math.log(u)) * Math.cos(2 * Math.PI * v);
    const shapes = [
      (u) => u,
      (u) => u - 0.5,
      (u) => -Math.log(u),
      normal,
      (u, v) => Math.exp(normal(u, v)),
    ];
    const fractions = fc.sample(
      fc.noBias(fc.integer({ min: 1, max: 999_999 })),
      { seed: 13, numRuns: 120_000 },
    );
    const next = () => fractions.pop() / 1e6;
    const columns = repeat(300, (at) => {
      const scale = [3, 9, 40, 100, 400, 1000][at % 6];
      return [
        `x${at}`,
        repeat(200, () =>
          (scale * shapes[at % 5](next(), next())).toFixed(
            at % 4 === 0 ? 1 : 0,
          ),
        ),
      ];
    });
    const dataset = await load(tableOf(Object.fromEntries(columns)));
    expect(
      dataset.columns.filter(({ max, min }) => shapeOf(max) ?? shapeOf(min))
        .length,
    ).toBeGreaterThan(5);
    expect([dataset.warnings, dataset.report.emptied]).toEqual([[], []]);
  });
});

test("moving a code further away never makes it less of one", () => {
  const order = ["value", "doubtful", "code"];
  const rests = fc.tuple(
    fc.integer({ min: -90, max: 500 }),
    fc.integer({ min: 1, max: 400 }),
    fc.double({ min: 0.02, max: 0.5, noNaN: true }),
  );
  fc.assert(
    fc.property(
      rests,
      fc.integer({ min: 1, max: 3 }),
      fc.constantFrom(-1, 1),
      fc.boolean(),
      ([min, span, share], count, sign, isProven) => {
        const rest = {
          count: 50,
          min,
          max: min + span,
          mean: min + span / 2,
          std: share * span,
          nines: 0,
        };
        const ranks = [999, 9999, 99999].map((size) =>
          order.indexOf(ruleOn({ value: sign * size, count }, rest, isProven)),
        );
        expect(ranks).toEqual(ranks.toSorted((a, b) => a - b));
      },
    ),
    { seed: 13 },
  );
});

describe("a code that the header declares", () => {
  const table = ["a,b", "5,-88.8", "-88.8,-300", "-120,99", "7,4"];

  test.each([
    "# Missing values are denoted by -88.8",
    "-88.8 = no data",
    "# fill_value: -88.8",
  ])("is empty wherever it lies: %s", async (line) => {
    const dataset = await load(lines(line, "", ...table));
    expect(dataset.table.flat()).toEqual([5, null, null, -300, -120, 99, 7, 4]);
  });

  test("is empty only where it stands apart, if it may be a value too", async () => {
    const body = tableOf({
      age: [...spread(20, 18, 50, 0), 99],
      humidity: [...spread(20, 40, 98, 0), 99],
    });
    const dataset = await load(`# 99 = missing\n\n${body}`);
    expect(dataset.columns.map(({ missing }) => missing)).toEqual([1, 0]);
  });

  test("is not a count of missing values", async () => {
    const dataset = await load(lines("# Missing values: 7", "", ...table));
    expect(dataset.report.emptied).toEqual([]);
  });
});

describe("a column of money", () => {
  test.each([
    ["unit_price", 999, spread(40, 5, 300, 0), 0, 0],
    ["unit_price", 9999, spread(40, 20, 1200, 0), 0, 1],
    ["unit_price", 99999, spread(40, 5, 300, 0), 2, 1],
    ["unit_price", -999, spread(40, 5, 300, 0), 2, 1],
    ["amount", -200, spread(40, 5, 120), 0, 0],
    ["amount", -9999, spread(40, 5, 120), 2, 1],
  ])("%s with %d", async (name, value, rest, missing, warnings) => {
    const dataset = await load(tableOf({ [name]: [...rest, value, value] }));
    expect(dataset.summary(name).missing).toBe(missing);
    expect(dataset.warnings).toHaveLength(warnings);
  });
});
