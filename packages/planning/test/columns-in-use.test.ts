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

test("what the import emptied or guessed is said once, and only of the columns in use", async () => {
  const gappy = (row) => (row % 50 === 0 ? "inf" : row % 7);
  const both = "Columns x and kept were guessed at.";
  const dataset = await importTable(
    100,
    { ...CELLS, x: gappy, kept: gappy, unused: gappy },
    {
      x: { notes: [both] },
      kept: { notes: [both] },
      day: { notes: ["Column day was guessed at."] },
      unused: { notes: ["Column unused was guessed at."] },
    },
  );
  const { warnings } = await design(dataset, {
    features: ["log_x"],
    derived: [{ name: "log_x", type: "log", column: "x" }],
    where: [{ column: "kept", gt: 0 }],
    validation: { method: "time" },
  });
  expect(warnings).toEqual([
    both,
    "Column day was guessed at.",
    'The import emptied 2 values of "x", 2 values of "kept" (not a finite number).',
  ]);
});

test("an added column answers for what was emptied in the one that it restates", async () => {
  const dataset = await importTable(
    100,
    { y: CELLS.y, FM: (row) => (row ? row : "inf"), wind: (row) => row || "" },
    { wind: { madeFrom: ["FM"] } },
  );
  expect((await design(dataset, { features: ["wind"] })).warnings).toEqual([
    expect.stringContaining('1 value of "FM"'),
  ]);
});

test("a code that many columns have is spelled out once", async () => {
  const coded = (row) => (row % 25 === 0 ? -999 : (row * 7) % 31);
  const dataset = await importTable(100, {
    y: CELLS.y,
    a: coded,
    b: coded,
    c: coded,
    d: coded,
  });
  expect((await design(dataset)).warnings).toEqual([
    expect.stringMatching(
      /^-999 in column "a" .* Likewise in "b", "c", "d"\.$/,
    ),
    expect.stringContaining('4 values of "d"'),
  ]);
});
