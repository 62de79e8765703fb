import { surveyRows } from "@gridfold/datasets";
import { readClock, resolveDerived } from "@gridfold/spec";
import { expect, test } from "vitest";
import { useTables } from "./support/tables.js";

const { importTable, design } = useTables();

const derived = [{ name: "hours", type: "clock", column: "at" }];
const tableOf = (cells) =>
  importTable(cells.length, { at: (row) => cells[row], y: (row) => row });

test("a clock has the same hours in a filter as in a model", async () => {
  const clocks = {
    "12:00 AM": 0,
    "0:15": 0.25,
    "06.30.00": 6.5,
    "12:30pm": 12.5,
    "6:45 pm": 18.75,
    "23:00:36.0": 23.01,
    "24:00": 24,
  };
  const dataset = await tableOf([...Object.keys(clocks), ""]);
  const { valueCounts, rows } = await surveyRows(
    dataset,
    {
      derived: resolveDerived(derived, dataset.columns),
      where: [],
      required: ["hours"],
    },
    { distinct: [], valueCounts: "hours" },
  );
  expect(rows).toBe(7);
  expect(valueCounts.values).toEqual(Object.values(clocks));
  expect(Object.keys(clocks).map(readClock)).toEqual(Object.values(clocks));
});

test.each(["noon", "25:00", "12:60"])(
  "a clock column with %s is refused",
  async (stray) => {
    await expect(
      design(await tableOf(["08:00", stray, "09:00"]), { derived }),
    ).rejects.toThrow(
      `derived[0].column: "at" has "${stray}", which is not a time of day`,
    );
  },
);
