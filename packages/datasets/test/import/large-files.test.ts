import { writeFileSync } from "node:fs";
import path from "node:path";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { importFiles } from "../../src/import/index.js";
import { parquetOf } from "./make-files.js";
import { inFolder, lines, load, refusalOf, repeat } from "./run-import.js";

// Files of this size go straight to DuckDB, and their types are guessed from the first rows.
const ROWS = 5_000;
const LATE = 4_500;
const LATE_LINE = `line ${LATE + 2}`;
const NOTE = "a plain note that is long enough to fill a file";
const HEADER = "id,day,count,note";

const rows = repeat(ROWS, (at) => `${at},2024-01-01,7,${NOTE}`);
const withLate = (row) => lines(HEADER, ...rows.with(LATE, row));

describe("what only shows after the first rows", () => {
  test.for([
    [
      "a fraction",
      "1,2024-01-01,7.5,x",
      [1, "2024-01-01T00:00:00.000Z", 7.5, "x"],
    ],
    [
      "thousands",
      '1,2024-01-01,"1,234.5",x',
      [1, "2024-01-01T00:00:00.000Z", 1234.5, "x"],
    ],
    [
      "a leading zero in an id and in a count",
      "01,2024-01-01, 07,x",
      ["01", "2024-01-01T00:00:00.000Z", 7, "x"],
    ],
    [
      "a long integer",
      "9007199254740993,2024-01-01,7,x",
      ["9007199254740993", "2024-01-01T00:00:00.000Z", 7, "x"],
    ],
    [
      "an offset",
      "1,2024-01-01 02:00:00+01,7,x",
      [1, "2024-01-01T01:00:00.000Z", 7, "x"],
    ],
    ["missing values", "nan,NA,-inf,NA", [null, null, null, null]],
    [
      "padding",
      " 1 , 2024-01-01 ,7\t,x\t",
      [1, "2024-01-01T00:00:00.000Z", 7, "x"],
    ],
    [
      "a line break in a value",
      '1,2024-01-01,7,"x\ny"',
      [1, "2024-01-01T00:00:00.000Z", 7, "x\ny"],
    ],
    [
      "another line end",
      "1,2024-01-01,7,x\r",
      [1, "2024-01-01T00:00:00.000Z", 7, "x"],
    ],
    [
      "empty rows",
      "1,2024-01-01,7,x\n\n,,,\n , ,,",
      [1, "2024-01-01T00:00:00.000Z", 7, "x"],
    ],
    [
      "a row of spaces",
      "1,2024-01-01,7,x\n   ",
      [1, "2024-01-01T00:00:00.000Z", 7, "x"],
    ],
    [
      "quotes inside a value",
      '1,2024-01-01,7,"Big" Joe',
      [1, "2024-01-01T00:00:00.000Z", 7, '"Big" Joe'],
    ],
  ])("%s is read rightly", async ([, row, expected]) => {
    const dataset = await load(withLate(row));
    expect(dataset.rows).toBe(ROWS);
    expect(dataset.table[LATE]).toEqual(expected);
  });

  test.for([
    ["a stray word", "1,2024-01-01,many,x", '"many" is not a number'],
    [
      "digits that DuckDB alone would accept",
      "1,2024-01-01,1_000,x",
      '"1_000" is not a number',
    ],
    [
      "a date that DuckDB alone would accept",
      "1, 01/02/03 ,7,x",
      '"01/02/03" is not a valid date',
    ],
    [
      "a mark that could mean two things",
      '1,2024-01-01,"1,234",x',
      'the mark in "1,234"',
    ],
    ["a short row", "1,2024-01-01", "the row has 2 values"],
    ["a long row", "1,2024-01-01,7,x,y", "the row has 5 values"],
    ["an unclosed quote", '1,2024-01-01,7,"x', "a quote"],
  ])("%s is refused by its line", async ([, row, problem]) => {
    expect(await refusalOf(withLate(row))).toContain(
      `${LATE_LINE}: ${problem}`,
    );
  });

  test("a letter of Windows-1252 is read rightly", async () => {
    const dataset = await load(
      iconv.encode(withLate("1,2024-01-01,7,café"), "windows-1252"),
    );
    expect(dataset.values("note")[LATE]).toBe("café");
  });

  test("a late day settles the order of all dates", async () => {
    const dataset = await load(
      withLate("1,13/02/2024,7,x").replaceAll("2024-01-01", "01/02/2024"),
    );
    expect(dataset.summary("day")).toMatchObject({
      min: "2024-02-01T00:00:00.000Z",
      max: "2024-02-13T00:00:00.000Z",
    });
  });

  test("a column with no name is dropped only if it is empty to the end", async () => {
    const trailing = lines(HEADER, ...rows).replaceAll("\n", ",\n");
    expect((await load(trailing)).names).toHaveLength(4);
    expect(
      (await load(`${trailing}1,2024-01-01,7,x,late\n`))
        .values("column_5")
        .at(-1),
    ).toBe("late");
  });

  test("values are counted once, although the file is converted twice", async () => {
    const { report } = await load(
      withLate("1,2024-01-01,7.5,x").replace(NOTE, "NA"),
    );
    expect(report.emptied).toEqual([
      { column: "note", reason: "marked as missing", count: 1 },
    ]);
  });
});

test.for([
  ["a byte-order mark and no header", `\ufeff${lines(...rows)}`],
  [
    "a byte-order mark and a quoted header",
    `\ufeff"id",day,count,note\n${lines(...rows)}`,
  ],
  ["a header of two lines", lines('"row\nid",day,count,note', ...rows)],
  ["CR for line ends", lines(HEADER, ...rows).replaceAll("\n", "\r")],
  ["a title", lines("Title", "", HEADER, ...rows)],
])("a large file with %s keeps every row", async ([, content]) => {
  expect((await load(content)).table.map(([id]) => id)).toEqual(
    repeat(ROWS, (at) => at),
  );
});

test("a table too wide to convert at once keeps its rows together", async () => {
  const table = repeat(3000, (row) =>
    repeat(120, (column) => (row === column ? null : row * 1000 + column)),
  );
  const dataset = await load(
    lines(
      repeat(120, (column) => `x${column}`),
      ...table.map((row) => row.map((value) => value ?? "NA")),
    ),
  );
  expect(JSON.stringify(dataset.table) === JSON.stringify(table)).toBe(true);
  expect(dataset.report.emptied).toEqual(
    repeat(120, (at) => ({
      column: `x${at}`,
      reason: "marked as missing",
      count: 1,
    })),
  );
});

test("the summaries of millions of values are right", async () => {
  const content = await parquetOf(
    "SELECT range % 2 a, 4 * (range % 2) b FROM range(1100000)",
  );
  const { columns } = await inFolder((scratchDir) => {
    const file = { path: path.join(scratchDir, "input"), name: "input" };
    writeFileSync(file.path, content);
    return importFiles({
      files: [file],
      options: {},
      outputPath: path.join(scratchDir, "output"),
      scratchDir,
    });
  });
  expect(columns.map(({ mean }) => mean)).toEqual([0.5, 2]);
  expect(columns.map(({ std }) => std)).toEqual([
    expect.closeTo(0.5, 5),
    expect.closeTo(2, 5),
  ]);
});

test("progress only grows, and ends at 1", async () => {
  const fractions = [];
  await load(withLate("1,2024-01-01,7.5,x"), {
    onProgress: ({ fraction }) => fractions.push(fraction),
  });
  expect(fractions).toEqual([...new Set(fractions)].sort((a, b) => a - b));
  expect([fractions[0], fractions.at(-1)]).toEqual([0, 1]);
});
