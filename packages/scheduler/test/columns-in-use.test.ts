import { expect, test } from "vitest";
import { useTables } from "./support/tables.js";

const { importTable, design } = useTables();

const CELLS = {
  y: (row) => (row * 7) % 13,
  x: (row) => ((row * 37) % 101) - 1,
  kind: (row) => "abc"[row % 3],
  day: (row) => `2024-01-${10 + (row % 20)}`,
  kept: (row) => row % 2,
  unused: (row) => row % 5,
};

test("a design remembers how the columns in use were read, and the range of the numbers", async () => {
  const reading = { dateOrder: "day-first" };
  const dataset = await importTable(202, CELLS, { day: { reading } });
  const { remembered } = await design(dataset, {
    features: ["x", "kind", "weekday"],
    derived: [
      { name: "weekday", type: "timePart", column: "day", part: "dayOfWeek" },
    ],
    where: [{ column: "KEPT", eq: 1 }],
  });
  expect(remembered).toMatchObject([
    { name: "y", type: "number", range: [0, 12] },
    { name: "x", type: "number", range: [-1, 99] },
    { name: "kind", type: "text" },
    { name: "day", type: "time", reading },
    { name: "kept", type: "number", range: [0, 1] },
  ]);
  expect(remembered[3]).not.toHaveProperty("range");
});
