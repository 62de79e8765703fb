import {
  derivedFeatures,
  filters,
  parse,
  resolveDerived,
} from "@gridfold/spec";
import { beforeAll, describe, expect, test } from "vitest";
import { loadTable, surveyRows } from "../src/index.js";
import { useStored } from "./stored-fixture.js";

const storedFrom = useStored();

let dataset;
beforeAll(async () => {
  dataset = await storedFrom([
    "id,place,when,latitude,longitude,wet,rain",
    "1,b,2014-05-16T23:00:00Z,57.64911,10.40744,true,0",
    "2,a,2014-05-17T00:00:00Z,58.4,15.6,false,2.5",
    "3,x'; --,2014-05-17T12:30:00Z,-33.9,151.2,true,",
    "4,,2014-05-18T00:00:00Z,,,,10",
  ]);
});

const selectionOf = ({ where = [], derived = [], required = [] }) => ({
  derived: resolveDerived(parse(derivedFeatures, derived), dataset.columns),
  where: parse(filters, where),
  required,
});

const idsOf = async (selection) => [
  ...(await loadTable(dataset, selectionOf(selection), ["id"])).columns[0]
    .values,
];

test("columns load with their gaps, in shared memory", async () => {
  const { rowCount, columns } = await loadTable(dataset, selectionOf({}), [
    "rain",
    "place",
    "wet",
    "when",
  ]);
  expect(rowCount).toBe(4);
  expect([...columns[0].values]).toEqual([0, 2.5, NaN, 10]);
  expect([columns[1].labels, [...columns[1].codes]]).toEqual([
    ["a", "b", "x'; --"],
    [1, 0, 2, -1],
  ]);
  expect([...columns[2].values]).toEqual([1, 0, 1, NaN]);
  expect(columns[3].values[2]).toBe(Date.UTC(2014, 4, 17, 12, 30));
  expect(columns[0].values.buffer).toBeInstanceOf(SharedArrayBuffer);
});

test("labels are those of the kept rows, even when there are none", async () => {
  const { columns } = await loadTable(
    dataset,
    selectionOf({ where: [{ column: "id", eq: 4 }] }),
    ["place"],
  );
  expect([columns[0].labels, [...columns[0].codes]]).toEqual([[], [-1]]);
});

test("many rows keep their order", async () => {
  const count = 400_000;
  const big = await storedFrom([
    "n,label",
    ...Array.from({ length: count }, (_, row) => `${row},k${row % 300}`),
  ]);
  const where = [{ column: "label", ne: "k0" }];
  const {
    columns: [numbers, labels],
  } = await loadTable(big, { derived: [], where, required: [] }, [
    "n",
    "label",
  ]);
  const expected = [...Array(count).keys()].filter((row) => row % 300 !== 0);
  expect(numbers.values.length).toBe(expected.length);
  expect(
    expected.findIndex(
      (row, at) =>
        numbers.values[at] !== row ||
        labels.labels[labels.codes[at]] !== `k${row % 300}`,
    ),
  ).toBe(-1);
});

describe("filters", () => {
  test.each([
    [{ column: "rain", gt: 0, lte: 10 }, [2, 4]],
    [{ column: "RAIN", ne: "2.5" }, [1, 4]],
    [{ column: "rain", missing: true }, [3]],
    [{ column: "place", in: ["a", "x'; --"] }, [2, 3]],
    [{ column: "place", notIn: ["a"] }, [1, 3]],
    [{ column: "wet", eq: true }, [1, 3]],
    [{ column: "when", eq: "2014-05-17" }, [2, 3]],
    [{ column: "when", lte: "2014-05-17" }, [1, 2, 3]],
    [{ column: "when", gt: "2014-05-17T02:00:00+02:00" }, [3, 4]],
    [{ geohash: "u4pruydqqvj" }, [1]],
    [{ geohash: ["u6", "r3g"] }, [2, 3]],
    [{ near: { latitude: 58.4, longitude: 15.6, km: 310 } }, [2]],
    [{ near: { latitude: 58.4, longitude: 15.6, km: 320 } }, [1, 2]],
    [{ near: { latitude: 0, longitude: 0, km: 30_000 } }, [1, 2, 3]],
  ])("%j keeps %j", async (filter, ids) => {
    expect(await idsOf({ where: [filter] })).toEqual(ids);
  });

  test("a derived column can be filtered on", async () => {
    const derived = [
      { name: "hour", type: "timePart", column: "when", part: "hour" },
    ];
    expect(
      await idsOf({ derived, where: [{ column: "hour", eq: 12 }] }),
    ).toEqual([3]);
  });

  test.each([
    [
      { column: "rian", gt: 1 },
      'where[0].column: There is no column "rian". Did you mean "rain"?',
    ],
    [
      { column: "rain", gt: "lots" },
      'where[0].gt: must be a number, not "lots".',
    ],
    [
      { column: "when", in: ["2014-05-17", "17/05/2014"] },
      "where[0].in[1]: must be a time such as",
    ],
  ])("%j is refused", async (filter, message) => {
    await expect(idsOf({ where: [filter] })).rejects.toThrow(message);
  });
});

test("a survey counts each dropped row once, under its first reason", async () => {
  const selection = selectionOf({
    derived: [{ name: "log_rain", type: "log", column: "rain" }],
    where: [{ column: "id", ne: 3 }],
    required: ["log_rain", "place"],
  });
  expect(
    await surveyRows(dataset, selection, {
      distinct: ["place"],
      valueCounts: "wet",
      least: "id",
    }),
  ).toEqual({
    rows: 1,
    dropped: [
      { reason: '"id" fails where[0]', count: 1 },
      { reason: '"log_rain" is missing or undefined', count: 1 },
      { reason: '"place" is missing', count: 1 },
    ],
    distinct: [1],
    least: 2,
    valueCounts: { values: [0], counts: [1] },
  });
});
