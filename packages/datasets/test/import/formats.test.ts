import { describe, expect, test } from "vitest";
import { parquetOf, workbookOf } from "./make-files.js";
import { lines, load, refusalOf } from "./run-import.js";

test.for([
  ["names in a comment, as NumPy writes them", "# x y"],
  ["a comment above the names", "# Measured in 2020\nx y"],
])("numbers between spaces, with %s", async ([, top]) => {
  const dataset = await load(lines(top, "0 0.5", "1 2", "2 4"));
  expect([dataset.names, dataset.table[0]]).toEqual([
    ["x", "y"],
    [0, 0.5],
  ]);
});

describe("JSON", () => {
  const records = [
    { n: 1.5, when: "2024-01-31", ok: true },
    { when: null, n: 2, late: "x" },
  ];

  test.for([
    ["an array", JSON.stringify(records, null, 2)],
    ["lines", lines(...records.map((record) => JSON.stringify(record)), "")],
    ["an array with a byte-order mark", `\ufeff${JSON.stringify(records)}`],
    [
      "an array in UTF-16",
      Buffer.from(`\ufeff${JSON.stringify(records)}`, "utf16le"),
    ],
  ])("%s", async ([, content]) => {
    const dataset = await load(content);
    expect(dataset.names).toEqual(["n", "when", "ok", "late"]);
    expect(dataset.table).toEqual([
      [1.5, "2024-01-31T00:00:00.000Z", true, null],
      [2, null, null, "x"],
    ]);
  });

  test("any key is a name, and long integers keep their digits", async () => {
    const dataset = await load(
      String.raw`{"__proto__": 1, "a/b~": 2, "*": 3, "it's\u0000": 4, "": 5, "id": 12345678901234567891}`,
    );
    expect(dataset.names).toEqual([
      "__proto__",
      "a/b~",
      "*",
      "it's",
      "column_5",
      "id",
    ]);
    expect(dataset.table).toEqual([[1, 2, 3, 4, 5, "12345678901234567891"]]);
  });

  test("nested values are JSON text", async () => {
    const dataset = await load('{"tags": ["a", 1], "at": {"x": 1}}');
    expect(dataset.table).toEqual([['["a",1]', '{"x":1}']]);
    expect(dataset.warnings).toEqual([expect.stringContaining('"tags", "at"')]);
  });

  test.for([
    [lines('{"a": 1}', '{"a": 2}', '{"a": '), /not valid JSON near record 3/],
    ['[{"a": 1}, {"a": 2}', /not valid JSON/],
    [String.raw`{"a": "\ud800"}`, /not valid JSON/],
    ['[{"a": 1}, [2]]', /record 2: the record is not an object/],
    ["[]", /is empty/],
    [
      '[{"a": 1}, {"a": 2}, {"a": "x"}, {"a": 4}]',
      /record 3: "x" is not a number/,
    ],
  ])("%j is refused", async ([content, message]) => {
    expect(await refusalOf(content)).toMatch(message);
  });
});

describe("Parquet", () => {
  test("keeps its types, and its text as it is", async () => {
    const dataset = await load(
      await parquetOf(`SELECT 1::TINYINT a, 2.50::DECIMAL(4, 2) b, true c, DATE '2024-01-31' d,
        TIMESTAMPTZ '2024-01-31 02:00:00+02' e, ' 12 ' f, 'NA' g, TIME '06:00' h, '\\xFF'::BLOB i, {x: [1]} j`),
    );
    const midnight = "2024-01-31T00:00:00.000Z";
    expect(dataset.table).toEqual([
      [
        1,
        2.5,
        true,
        midnight,
        midnight,
        " 12 ",
        "NA",
        "06:00:00",
        "\\xFF",
        '{"x":[1]}',
      ],
    ]);
    expect(dataset.warnings).toEqual([
      expect.stringContaining('JSON text, in "j"'),
    ]);
  });

  test("values that are not finite are emptied and reported", async () => {
    const dataset = await load(
      await parquetOf(
        "SELECT unnest(['1', 'nan', '-inf']::DOUBLE[]) n, 'infinity'::DATE d",
      ),
    );
    expect(dataset.values("n")).toEqual([1, null, null]);
    expect(dataset.report.emptied).toEqual([
      { column: "n", reason: "not a finite number", count: 2 },
      { column: "d", reason: "out of range", count: 3 },
    ]);
  });

  test("integers that would change are text, unless they are declared", async () => {
    const content = await parquetOf(
      "SELECT 9007199254740993 long, 9007199254740992 exact",
    );
    expect(await load(content)).toMatchObject({
      table: [["9007199254740993", 2 ** 53]],
      warnings: [expect.stringContaining('"long"')],
    });
    expect(await load(content, { types: { number: ["long"] } })).toMatchObject({
      table: [[2 ** 53, 2 ** 53]],
      warnings: [],
    });
  });

  test("takes the options for types and missing values", async () => {
    const content = await parquetOf("SELECT '2024-01-31' d, 7 code, -999 n");
    const dataset = await load(content, {
      types: { time: ["d"], text: ["code"] },
      missingValues: [-999],
    });
    expect(dataset.table).toEqual([["2024-01-31T00:00:00.000Z", "7", null]]);
  });

  test("is refused when it is cut short, damaged inside, or has no rows", async () => {
    const content = await parquetOf(
      "SELECT md5(range::VARCHAR) hash FROM range(2000)",
    );
    expect(await refusalOf(content.subarray(0, -20))).toContain("is damaged");
    expect(await refusalOf(Buffer.from(content).fill(0xff, 8, 4000))).toContain(
      "is damaged",
    );
    expect(await refusalOf(await parquetOf("SELECT 1 a LIMIT 0"))).toContain(
      "no rows",
    );
  });
});

describe("xlsx", () => {
  const DATA = [
    ["n", "code"],
    [1.234, "007"],
    [2, "010"],
  ];

  test.for([
    [false, 45322],
    [true, 43860],
  ])(
    "cells keep their values (dates from 1904: %s)",
    async ([from1904, day]) => {
      const rows = [
        ["Report"],
        [],
        [null, "n", "ok", "when", "at"],
        [null, 0.1, true, { day: day + 61 / 86_400 }, { day: 0.25 }],
        [null, 1e-7, false, { day }, null],
      ];
      const dataset = await load(workbookOf({ Data: rows }, { from1904 }));
      expect(dataset.names).toEqual(["n", "ok", "when", "at"]);
      expect(dataset.table).toEqual([
        [0.1, true, "2024-01-31T00:01:01.000Z", "06:00:00"],
        [1e-7, false, "2024-01-31T00:00:00.000Z", null],
      ]);
    },
  );

  test("the largest sheet is read unless one is chosen", async () => {
    const content = workbookOf({ Notes: [["about"], ["us"]], Data: DATA });
    const largest = await load(content);
    expect(largest.table).toEqual(DATA.slice(1));
    expect(largest.warnings).toContainEqual(
      expect.stringMatching(/"Data".*"Notes".*"sheet"/),
    );
    expect((await load(content, { sheet: "notes" })).table).toEqual([["us"]]);
    expect((await load(content, { sheet: 1 })).table).toEqual([["us"]]);
    expect(await refusalOf(content, { sheet: "Dta" })).toContain(
      'Did you mean "Data"',
    );
  });

  test("error cells are empty, with a warning", async () => {
    const dataset = await load(
      workbookOf({
        Data: [
          ["a", "b"],
          [1, 2],
          [3, { error: "#DIV/0!" }],
        ],
      }),
    );
    expect(dataset).toMatchObject({
      table: [
        [1, 2],
        [3, null],
      ],
      warnings: [expect.stringContaining("1 cell")],
    });
  });

  test("a stray word is named by its row", async () => {
    expect(
      await refusalOf(workbookOf({ Data: [["a"], [1], [], [2], ["x"], [3]] })),
    ).toContain('row 5: "x"');
  });

  test("text with decimal commas casts doubt on text with points", async () => {
    expect(
      await refusalOf(
        workbookOf({
          Data: [
            ["a", "b"],
            ["0,5", "3.015"],
          ],
        }),
      ),
    ).toContain('"decimalMark"');
  });

  test("one that would not fit in memory is refused", async () => {
    const farCorner = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>';
    expect(await refusalOf(workbookOf({ Data: farCorner }))).toContain(
      "Save the sheet as CSV",
    );
    expect(
      await refusalOf(workbookOf({ Data: DATA }), {
        bounds: { workbookBytes: 100 },
      }),
    ).toContain("100 bytes");
  });

  test("a damaged one is refused", async () => {
    expect(
      await refusalOf(
        workbookOf({ Data: '<row r="1"><c r="A1" t="s"><v>9</v></c></row>' }),
      ),
    ).toContain("is damaged");
  });
});

describe("LIBSVM", () => {
  test("absent values are 0, also in a file with fewer features", async () => {
    const dataset = await load([
      lines("# made up", "+1 1:0.5 3:-2e1 # note", "-1", "0 2:nan"),
      "2 1:7",
    ]);
    expect(dataset.names).toEqual(["label", "f1", "f2", "f3"]);
    expect(dataset.table).toEqual([
      [1, 0.5, 0, -20],
      [-1, 0, 0, 0],
      [0, 0, null, 0],
      [2, 7, 0, 0],
    ]);
    expect(dataset.warnings).toEqual([]);
  });

  test("indexes may start at 0", async () => {
    expect((await load("1 0:5 1:6")).names).toEqual(["label", "f0", "f1"]);
  });

  test.for([
    ["1 1:2\n0 1:x", /line 2: "1:x" is not an index and a number/],
    ["1 1:2\n0 1:2 1:3", /line 2: "1:3" repeats/],
  ])("%j is refused", async ([content, message]) => {
    expect(await refusalOf(content)).toMatch(message);
  });
});
