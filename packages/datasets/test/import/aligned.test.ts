import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { lines, load, refusalOf, repeat } from "./run-import.js";

const ROWS = [
  [1, 2.5, "red"],
  [20, -3, "blue"],
  [300, 4, "red"],
];

describe("columns lined up with spaces", () => {
  test.each([
    [
      "a header",
      [
        "  n     x  colour",
        "  1   2.5  red",
        " 20    -3  blue",
        "300     4  red",
      ],
    ],
    ["single spaces", ["n x colour", "1 2.5 red", "20 -3 blue", "300 4 red"]],
    [
      "tabs among the spaces",
      ["n  x\tcolour", "1  2.5\tred", "20 -3\tblue", "300 4\tred"],
    ],
    [
      "doubled tabs",
      ["n\tx\tcolour", "1\t\t2.5\tred", "20\t-3\tblue", "300\t4\t\tred"],
    ],
    [
      "quotes",
      ['"n" "x" "colour"', '1 2.5 "red"', '20 -3 "blue"', '300 4 "red"'],
    ],
    [
      "decimal commas",
      ["n   x  colour", "1  2,5  red", "20  -3,0  blue", "300  4,0  red"],
    ],
    [
      "a rule and units",
      [
        "n    x  colour",
        "m  m/s",
        "---------------",
        "1   2.5  red",
        "20   -3  blue",
        "300   4  red",
      ],
    ],
    [
      "a preamble",
      [
        "Station 12, opened in 1950",
        "It's a \"test",
        "n   x  colour",
        "1  2.5  red",
        "20  -3  blue",
        "300  4  red",
      ],
    ],
    [
      "a commented header",
      [
        "# Made up",
        "#  n  x  colour",
        "#",
        "1  2.5  red",
        "20  -3  blue",
        "300  4  red",
      ],
    ],
  ])("with %s", async (_, text) => {
    const dataset = await load(lines(...text));
    expect([dataset.names, dataset.table]).toEqual([
      ["n", "x", "colour"],
      ROWS,
    ]);
  });

  test("keep the spaces, commas and tabs in quotes, and an empty value", async () => {
    const dataset = await load(
      lines('1.0  8\t"a, b"', '2.0  6\t"c\td e"', '3.0  4\t""'),
    );
    expect(dataset.table).toEqual([
      [1, 8, "a, b"],
      [2, 6, "c\td e"],
      [3, 4, null],
    ]);
  });

  test("are not seen in a column of pairs between tabs", async () => {
    const dataset = await load(
      lines("id\tplace", "1\t5.5 6.5", "2\t7.5 8.5", "3\t1.5 2.5"),
    );
    expect(dataset.names).toEqual(["id", "place"]);
  });

  test("may have names of several words", async () => {
    const dataset = await load(
      lines(
        "Wind speed  Air temp",
        "       1.5         3",
        "       2.5         4",
      ),
    );
    expect(dataset.names).toEqual(["Wind speed", "Air temp"]);
  });

  test("may start with row names that the header leaves out", async () => {
    const dataset = await load(
      lines('"x" "y"', '"1" 5 6', '"2" 7 8', '"3" 9 1'),
    );
    expect([dataset.names, dataset.values("y")]).toEqual([
      ["column_1", "x", "y"],
      [6, 8, 1],
    ]);
  });

  test("are told apart by position where cells are blank or hold spaces", async () => {
    const dataset = await load(
      lines(
        "town             rain   sun  snow   wind",
        "Little Ashby      1.5     7            3",
        "Orm                      12           14",
        "Upper New Cross  22.0                  5",
      ),
    );
    expect(dataset.names).toEqual(["town", "rain", "sun", "snow", "wind"]);
    expect(dataset.table).toEqual([
      ["Little Ashby", 1.5, 7, null, 3],
      ["Orm", null, 12, null, 14],
      ["Upper New Cross", 22, null, null, 5],
    ]);
    expect(dataset.warnings).toEqual([
      expect.stringMatching(/by their positions/),
    ]);
  });

  test("also when the first blank cell comes late", async () => {
    const row = (...cells) =>
      cells.map((cell) => String(cell).padStart(6)).join("");
    const dataset = await load(
      lines(
        row("a", "b", "c"),
        ...repeat(3000, (at) => row(at, 1, 2)),
        row(7, "", 8),
      ),
    );
    expect([dataset.rows, dataset.table.at(-1)]).toEqual([3001, [7, null, 8]]);
  });

  test("are refused by line when a row is short and nothing lines up", async () => {
    const rows = repeat(200, (at) => `${at} ${at * at} 5`);
    expect(await refusalOf(lines("a b c", ...rows, "1 2"))).toMatch(
      /line 202: the row has 2 values/,
    );
  });

  test("come back whatever their widths", async () => {
    const cell = fc
      .integer({ min: -88_888, max: 88_888 })
      .map((whole) => whole / 100);
    const table = fc.integer({ min: 2, max: 6 }).chain((width) =>
      fc.array(fc.array(cell, { minLength: width, maxLength: width }), {
        minLength: 3,
        maxLength: 8,
      }),
    );
    await fc.assert(
      fc.asyncProperty(
        table,
        fc.constantFrom(" ", "\t", " \t "),
        fc.integer({ min: 0, max: 12 }),
        async (rows, gap, width) => {
          const texts = [
            rows[0].map((_, at) => `v${at}`),
            ...rows.map((row) => row.map((value) => value.toFixed(2))),
          ];
          const text = texts.map((row) =>
            row
              .map((each, at) => (at % 2 ? " " : gap) + each.padStart(width))
              .join(""),
          );
          expect((await load(lines(...text))).table).toEqual(rows);
        },
      ),
      { seed: 13, numRuns: 15 },
    );
  });
});

describe("a table below a preamble", () => {
  const table = ["1,2.5,red", "20,-3,blue", "300,4,red"];
  test.each([
    [
      "of 300 comments",
      [...repeat(300, (at) => `# Note ${at}, with a comma`), "n,x,colour"],
    ],
    [
      "of 150 pairs",
      [...repeat(150, (at) => `key ${at},some text`), "", "n,x,colour"],
    ],
    [
      "of prose with commas",
      [
        "One, two",
        "One, two, three, four",
        "Five",
        "Six, seven",
        "# n, x, colour",
        "",
      ],
    ],
    [
      "that is a small table",
      ["lat,lon,height,zone", "52.5,13.4,38,UTC", "", "n,x,colour"],
    ],
    ["with units under its header", ["Logger 7", "n,x,colour", "[1],[m/s],"]],
  ])("%s", async (_, preamble) => {
    const dataset = await load(lines(...preamble, ...table));
    expect([dataset.names, dataset.table]).toEqual([
      ["n", "x", "colour"],
      ROWS,
    ]);
    expect(dataset.warnings[0]).toMatch(/above its table/);
  });

  test("has its faults named by their lines", async () => {
    const preamble = repeat(300, (at) => `# Note ${at}`);
    const rows = repeat(20, (at) => `${at},1,2`);
    expect(
      await refusalOf(lines(...preamble, "a,b,c", ...rows, "1,2", ...rows)),
    ).toMatch(/line 322: /);
  });

  test.each([
    ["a short first row", ["a,b,c", "1,2", ...repeat(20, () => "1,2,3")]],
    ["rows that grow", ["a,b", "1,2", ...repeat(20, () => "1,2,3")]],
    [
      "decimal commas without quotes",
      ["name,price", ...repeat(20, (at) => `item${at},${at},5`)],
    ],
  ])("is not seen in %s", async (_, text) => {
    expect(await refusalOf(lines(...text))).toMatch(
      /the row has \d values, but the table has/,
    );
  });

  test("keeps the mark in a name that never hid its header", async () => {
    const dataset = await load(lines("# x,y", "1,2", "3,4"), {
      types: { text: ["x"] },
    });
    expect([dataset.names, dataset.types]).toEqual([
      ["# x", "y"],
      ["text", "number"],
    ]);
  });
});

describe("one or two columns of long text", () => {
  test.each([
    ["an unknown delimiter", ["a^b^c", "1^2^3", "4^5^6"]],
    ["rows that do not line up", ["1 2 3", "10 20", "7 8 9 100", "55 6"]],
    [
      "words alone",
      ["red   round  sweet", "green  long  sour", "red  long   sour"],
    ],
    ["a label and packed values", ["a;1:2:3:4", "b;5:6:7:8", "c;2:4:6:8"]],
  ])("are warned of: %s", async (_, text) => {
    const { warnings } = await load(lines(...text));
    expect(warnings).toContainEqual(
      expect.stringMatching(/holds long text.*"delimiter"/),
    );
  });

  test.each([
    ["names", ["name", "Little Ashby", "Upper Cross", "New Orm"]],
    ["addresses", ["address", "12 Elm Street", "7 Oak Lane", "130 Ash Road"]],
    [
      "instants",
      ["when", "2024-01-01 10:00", "2024-01-02 11:00", "2024-01-03 12:00"],
    ],
    ["dates in words", ["when", "3 Jan 2024", "4 Feb 2024", "5 Mar 2024"]],
    ["thousands", ["amount", "1 234", "22 500", "310 000"]],
  ])("are not seen in one column of %s", async (_, text) => {
    const { names, warnings, rows } = await load(lines(...text));
    expect([names, rows, warnings]).toEqual([[text[0]], 3, []]);
  });

  test("are no surprise when they are declared", async () => {
    const text = lines(
      "stars,review",
      ...repeat(3, (at) => `${at},${"very ".repeat(12)}good`),
    );
    expect(
      (await load(text, { types: { text: ["review"] } })).warnings,
    ).toEqual([]);
  });
});

describe("values with single spaces between them", () => {
  const records = repeat(
    12,
    (at) => `K${at % 3} ${at} L2 M${at % 2} ${100 * at} N1 P4 ${at % 2}`,
  );

  test("are columns even if most are words and there is no header", async () => {
    const dataset = await load(lines(...records));
    expect(dataset.columns).toHaveLength(8);
    expect(dataset.values("column_5")).toEqual(repeat(12, (at) => 100 * at));
  });

  test("need only one number if all rows are alike", async () => {
    const dataset = await load(
      lines(...repeat(12, (at) => `red big ${at} no`)),
    );
    expect(dataset.values("column_3")).toEqual(repeat(12, (at) => at));
  });

  test("stay one text under one name", async () => {
    const dataset = await load(lines("message", ...records));
    expect(dataset.values("message")).toEqual(records);
  });

  test("take their names from a comment that lists them with commas", async () => {
    const dataset = await load(
      lines("% Depth, Mean flow,  Unc.", "1 2.5 0.1", "2 3.5 0.2", "3 4.5 0.1"),
    );
    expect(dataset.columns.map(({ name }) => name)).toEqual([
      "Depth",
      "Mean flow",
      "Unc.",
    ]);
  });
});
