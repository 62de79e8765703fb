import { datasetQuery, limits, parse } from "@gridfold/spec";
import { beforeAll, describe, expect, test } from "vitest";
import { correlate, profileColumns, runQuery } from "../src/index.js";
import { useStored } from "./stored-fixture.js";

const storedFrom = useStored();

let dataset;
beforeAll(async () => {
  dataset = await storedFrom([
    "place,time,latitude,longitude,heat,rain,flat",
    "a,2020-01-30T06:00:00Z,58.4,15.6,10,0,1",
    "a,2020-01-31T06:00:00Z,58.4,15.6,12,0,1",
    "a,2020-01-31T18:00:00Z,58.4,15.6,14,3,1",
    "a,2020-02-01T06:00:00Z,58.4,15.6,16,0,1",
    "a,2020-02-02T06:00:00Z,58.4,15.6,18,0,1",
    "a,2020-02-04T06:00:00Z,58.4,15.6,20,0,1",
    "b,2020-02-05T06:00:00Z,-33.9,151.2,30,0,1",
    "b,2020-02-06T06:00:00Z,-33.9,151.2,,0,1",
  ]);
});

const rowsOf = async (query) =>
  (await runQuery(dataset, parse(datasetQuery, query))).rows;

describe("a query", () => {
  test("lists rows in file order, and says when it cut some off", async () => {
    expect(
      await runQuery(
        dataset,
        parse(datasetQuery, { select: ["time", "heat"], limit: 1 }),
      ),
    ).toEqual({
      columns: [
        { name: "time", type: "time" },
        { name: "heat", type: "number" },
      ],
      rows: [{ time: "2020-01-30T06:00:00Z", heat: 10 }],
      truncated: true,
    });
  });

  test("sorts by a column that it does not show, with gaps last", async () => {
    expect(
      await rowsOf({
        select: ["place"],
        orderBy: [{ column: "heat", descending: true }],
        limit: 2,
      }),
    ).toEqual([{ place: "b" }, { place: "a" }]);
  });

  test("aggregates all rows", async () => {
    const aggregates = [
      "count",
      "distinct",
      "sum",
      "mean",
      "median",
      "min",
      "max",
      "std",
    ].map((op) => ({ op, column: "heat" }));
    expect(
      await rowsOf({
        where: [{ column: "heat", lt: 15 }],
        aggregates: [{ op: "count" }, ...aggregates],
      }),
    ).toEqual([
      {
        count: 3,
        count_heat: 3,
        distinct_heat: 3,
        sum_heat: 36,
        mean_heat: 12,
        median_heat: 12,
        min_heat: 10,
        max_heat: 14,
        std_heat: 2,
      },
    ]);
  });

  test("groups by columns, parts of the time and geohash prefixes", async () => {
    expect(
      await rowsOf({ groupBy: [{ geohash: 2 }, { part: "month" }] }),
    ).toEqual([
      { geohash: "r3", month: 2, count: 2 },
      { geohash: "u6", month: 1, count: 3 },
      { geohash: "u6", month: 2, count: 3 },
    ]);
    expect(
      await rowsOf({
        groupBy: [
          "place",
          { part: "dayOfYear" },
          { part: "hour" },
          { part: "date" },
        ],
        aggregates: [{ name: "wet", op: "sum", column: "rain" }],
        orderBy: [{ column: "wet", descending: true }],
        limit: 1,
      }),
    ).toEqual([
      { place: "a", dayOfYear: 31, hour: 18, date: "2020-01-31", wet: 3 },
    ]);
  });

  test("finds runs of days on which all readings, or any, meet a filter", async () => {
    const when = [{ column: "rain", eq: 0 }];
    const aggregates = [{ op: "max", column: "heat" }];
    expect(
      await rowsOf({ groupBy: ["place"], runs: { when }, aggregates }),
    ).toEqual([
      {
        place: "a",
        start: "2020-02-01",
        end: "2020-02-02",
        days: 2,
        max_heat: 18,
      },
      {
        place: "b",
        start: "2020-02-05",
        end: "2020-02-06",
        days: 2,
        max_heat: 30,
      },
    ]);
    expect(await rowsOf({ runs: { when, match: "any", minDays: 3 } })).toEqual([
      { start: "2020-01-30", end: "2020-02-02", days: 4 },
      { start: "2020-02-04", end: "2020-02-06", days: 3 },
    ]);
  });

  test("keeps names as text", async () => {
    const aggregates = ["__proto__", 'x"; --'].map((name) => ({
      name,
      op: "count",
    }));
    expect(JSON.stringify(await rowsOf({ aggregates }))).toBe(
      '[{"__proto__":8,"x\\"; --":8}]',
    );
  });

  test.each([
    [
      { aggregates: [{ op: "mean", column: "place" }] },
      'aggregates[0].column: "place" holds text',
    ],
    [{ aggregates: [{ op: "mean" }] }, "aggregates[0].column: is required"],
    [
      { groupBy: [{ column: "heat", part: "month" }] },
      'groupBy[0].column: "heat" holds numbers',
    ],
    [
      { groupBy: ["place"], orderBy: ["heat"] },
      'orderBy[0]: There is no column "heat"',
    ],
    [{ groupBy: ["place"], select: ["heat"] }, "select: lists single rows"],
    [{ groupBy: ["place", "place"] }, 'Two result columns are called "place"'],
    [{ sql: "SELECT 1" }, "sql: unknown key"],
  ])("%j is refused", async (query, message) => {
    await expect(rowsOf(query)).rejects.toThrow(message);
  });

  test("takes as many derived columns as the limit says, and refuses an overflow", async () => {
    const derived = Array.from({ length: limits.derived }, (_, index) => ({
      name: `d${index}`,
      type: "power",
      column: "heat",
      exponent: 2 * index,
    }));
    expect((await rowsOf({ derived, limit: 1 }))[0].d2).toBe(10_000);
    await expect(
      rowsOf({ derived, aggregates: [{ op: "std", column: "d99" }] }),
    ).rejects.toThrow("too large to compute");
  });

  test("stops when it is told to", async () => {
    await expect(
      profileColumns(
        dataset,
        undefined,
        AbortSignal.abort(new Error("enough")),
      ),
    ).rejects.toThrow("enough");
  });
});

test("a profile has counts, moments, and a histogram or top values", async () => {
  const {
    columns: [heat, place, flat, time],
  } = await profileColumns(dataset, ["heat", "place", "flat", "time"]);
  expect(heat).toMatchObject({
    count: 7,
    missing: 1,
    min: 10,
    max: 30,
    mean: expect.closeTo(120 / 7, 12),
  });
  expect(heat.histogram.map((bin) => bin.count).join("")).toBe("11111100001");
  expect(heat.histogram[10]).toEqual({ from: 29.5, to: 31.5, count: 1 });
  expect(place).toMatchObject({
    distinct: 2,
    topValues: [
      { value: "a", count: 6 },
      { value: "b", count: 2 },
    ],
  });
  expect(flat.histogram).toEqual([{ from: 1, to: 1, count: 8 }]);
  expect(time.histogram[0]).toEqual({
    from: "2020-01-30T06:00:00Z",
    to: "2020-01-30T14:24:00Z",
    count: 1,
  });
});

test("evenly spread whole numbers make a flat histogram, and fractions keep 20 bins", async () => {
  const lines = Array.from({ length: 72 }, (_, row) =>
    [
      row % 24,
      10 + 10 * (row % 36),
      row === 0 ? 1 : 10 + 10 * (row % 36),
      row % 2,
      row % 3 === 1 ? 0.5 : (row % 3) * 10,
    ].join(),
  );
  const { columns } = await profileColumns(
    await storedFrom(["hour,direction,mostly,flag,part", ...lines]),
  );
  expect(
    columns.map(({ histogram }) => histogram.map(({ count }) => count)),
  ).toEqual([
    Array(12).fill(6),
    Array(18).fill(4),
    Array(18).fill(4),
    [36, 36],
    [48, ...Array(18).fill(0), 24],
  ]);
});

test("correlations use the rows that have both values, and a constant has none", async () => {
  const pairs = await storedFrom([
    "a,b,c,flat,word",
    "1,2,3,5,x",
    "2,4,1,5,y",
    "3,6,2,5,z",
    "4,,,5,w",
  ]);
  const { columns, matrix, strongest } = await correlate(pairs);
  expect(columns).toEqual(["a", "b", "c", "flat"]);
  expect(matrix[0]).toEqual([
    1,
    expect.closeTo(1, 12),
    expect.closeTo(-0.5, 12),
    null,
  ]);
  expect(matrix[3]).toEqual([null, null, null, null]);
  expect(strongest[0]).toEqual({
    columns: ["a", "b"],
    r: expect.closeTo(1, 12),
    rows: 3,
  });
});
