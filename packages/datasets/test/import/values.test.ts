import { describe, expect, test } from "vitest";
import { lines, load, refusalOf, repeat } from "./run-import.js";

/** A table whose column x has these values, from line 2 on. */
const column = (values, delimiter = ",") =>
  lines(
    `id${delimiter}x`,
    ...values.map((value, at) => `${at + 1}${delimiter}"${value}"`),
  );
const read = async (values, options) =>
  (await load(column(values), options)).values("x");
const digits = repeat(30, String);

describe("missing values", () => {
  test("are counted by column and reason, except those that were empty", async () => {
    const dataset = await load(
      column(["1", "NA", "n/a", "-", "NaN", "inf", "1e999", "#DIV/0!", ""]),
    );
    expect(dataset.values("x")).toEqual([1, ...repeat(8, () => null)]);
    expect(dataset.report.emptied).toEqual([
      { column: "x", reason: "marked as missing", count: 4 },
      { column: "x", reason: "not a finite number", count: 2 },
      { column: "x", reason: "a spreadsheet error", count: 1 },
    ]);
  });

  test("text keeps words that may be categories, and all words once it is declared", async () => {
    const words = ["Brick", "None", "-", "NA"];
    expect(await read(words)).toEqual(["Brick", "None", "-", null]);
    expect(await read(words, { types: { text: ["x"] } })).toEqual(words);
  });

  test("the user's own match as words and as numbers", async () => {
    const values = ["1.5", "-999", "-999.0", " -999 ", "it's unknown"];
    expect(
      await read(values, { missingValues: [-999, "it's unknown"] }),
    ).toEqual([1.5, null, null, null, null]);
    expect(
      await read(["1900-01-01", "2020-05-06"], {
        missingValues: ["1900-01-01"],
      }),
    ).toEqual([null, "2020-05-06T00:00:00.000Z"]);
  });
});

describe("a stray word", () => {
  const stray = column(digits.with(7, "about 5"));

  test("is refused with its place and both cures", async () => {
    expect(await refusalOf(stray)).toMatch(
      /^"upload1.csv", line 9: "about 5" is not a number.*column "x".*"missingValues".*"types.text"/,
    );
  });

  test("yields to either cure", async () => {
    expect(
      (await load(stray, { missingValues: ["about 5"] })).summary("x"),
    ).toMatchObject({ type: "number", missing: 1 });
    expect((await load(stray, { types: { text: ["X"] } })).values("x")[7]).toBe(
      "about 5",
    );
  });

  test("is found in the file that has it", async () => {
    expect(await refusalOf([column(digits), `Title\n\n${stray}`])).toMatch(
      /^"upload2.csv", line 11:/,
    );
  });

  test.for([
    ["a tiny column", ["1", "2", "x", "4"], /line 4: "x" is not a number/],
    [
      "a word that recurs",
      digits.map((digit, at) => (at % 4 ? digit : "unknown")),
      /line 2: "unknown"/,
    ],
    [
      "dates",
      ["2024-01-01", "2024-01-02", "soon", "2024-01-04"],
      /line 4: "soon" is not a valid date/,
    ],
    [
      "a date that does not exist",
      ["2023-02-27", "2023-02-28", "2023-02-29", "2023-03-01"],
      /line 4: "2023-02-29"/,
    ],
    [
      "booleans",
      ["true", "false", "true", "maybe"],
      /line 5: "maybe" is not true or false/,
    ],
    ["a NUL", digits.with(1, "a\0'b"), /line 3: "a\\u0000'b"/],
  ])("is refused in %s", async ([, values, message]) => {
    expect(await refusalOf(column(values))).toMatch(message);
  });
});

describe("columns that only look like numbers or dates stay text, with a warning", () => {
  test.for([
    [
      ["113803", "PC 17599", "373450", "A/5 21171", "330877"],
      /line 3: "PC 17599" is not a number/,
    ],
    [["12345", "08123"], /line 3: "08123" has a leading zero/],
    [["1", "9007199254740993"], /line 3: .* more digits/],
    [["12 kg", "7.5 kg"], /line 2: "12 kg" is not a plain number/],
    [["$12", "€7", "$3"], /line 3: "€7" is not a plain number/],
    [["50%", "0.5", "25%"], /line 3: "0.5" is not a number/],
    [["1.234 €", "2.500 €"], /line 2: the mark in "1.234 €" .*"decimalMark"/],
    [["(12)", "(7)", "3"], /line 2: "\(12\)" is not a plain number/],
    [["1/2/61", "3/4/75"], /line 2: .* century/],
  ])("%j", async ([values, warning]) => {
    const dataset = await load(column(values));
    expect(dataset.values("x")).toEqual(values);
    expect(dataset.warnings).toEqual([expect.stringMatching(warning)]);
  });

  test("unless they are declared", async () => {
    expect(
      await read(["08", "9007199254740993"], { types: { number: ["x"] } }),
    ).toEqual([8, 2 ** 53]);
  });

  test("a large number that a double holds exactly is a number", async () => {
    expect(await read(["9007199254740992", "1e30"])).toEqual([2 ** 53, 1e30]);
  });

  test("dates that a spreadsheet saved as day numbers are pointed out", async () => {
    const { warnings } = await load(
      lines("start date,n", "45292,45292", "45300,45300"),
    );
    expect(warnings).toEqual([
      expect.stringMatching(/"start date".*spreadsheet/),
    ]);
  });
});

describe("a mark before three digits", () => {
  test("is a decimal point in ordinary CSV", async () => {
    expect(await read(["1.234", "5"])).toEqual([1.234, 5]);
  });

  test.for([
    ["a comma", column(["5", "1,234"]), 1234, 1.234],
    ["a point among semicolons", column(["5", "1.234"], ";"), 1.234, 1234],
  ])(
    "needs the option if it is %s",
    async ([, content, withPoint, withComma]) => {
      expect(await refusalOf(content)).toMatch(
        /line 3: .*"1.234".*"decimalMark"/,
      );
      expect((await load(content, { decimalMark: "." })).values("x")).toEqual([
        5,
        withPoint,
      ]);
      expect((await load(content, { decimalMark: "," })).values("x")).toEqual([
        5,
        withComma,
      ]);
    },
  );

  test("follows the other columns", async () => {
    expect((await load(lines("a;b", "1.234;0,5"))).table).toEqual([
      [1234, 0.5],
    ]);
    expect((await load(lines("a;b", "1.234;0.5"))).table).toEqual([
      [1.234, 0.5],
    ]);
  });
});

describe("times", () => {
  test.for([
    [
      "2024-01-31T00:00:00",
      [
        "2024-01-31",
        "2024/1/31",
        "2024_01_31",
        "31 Jan 2024",
        "31-JAN-2024",
        "January 31, 2024",
        "31.01.2024",
      ],
    ],
    ["2024-01-31T00:00:00", ["1/31/2024", "01/31/2024 12:00 AM"]],
    [
      "2024-01-31T18:05:00",
      [
        "2024-01-31T18:05:00Z",
        "2024-01-31 18:05",
        "31/01/2024 6:05:00 pm",
        "2024-01-31 18:05:00 UTC",
      ],
    ],
    [
      "2024-01-31T18:05:00",
      [
        "2024-01-31T23:35:00+05:30",
        "2024-01-31T14:35-0330",
        "2024-02-01 03:05:00+09",
        "2024-01-31T17:35:00.000-00:30",
      ],
    ],
    ["2024-01-31T12:30:00", ["2024-01-31 12:30 PM"]],
    ["2024-02-01T00:00:00", ["2024-01-31 24:00:00", "01.02.2024"]],
  ])("%s can be spelled %j", async ([instant, spellings]) => {
    expect(await read(spellings)).toEqual(
      spellings.map(() => `${String(instant)}.000Z`),
    );
  });

  test("day or month first needs the option, unless the table shows it", async () => {
    const unclear = ["01/02/2024", "03/04/2024"];
    expect(await refusalOf(column(unclear))).toMatch(
      /line 2: "01\/02\/2024".*"dateOrder"/,
    );
    expect((await read(unclear, { dateOrder: "day-first" }))[0]).toContain(
      "2024-02-01",
    );
    expect((await read(unclear, { dateOrder: "month-first" }))[0]).toContain(
      "2024-01-02",
    );
    expect((await read([...unclear, "13/04/2024"]))[0]).toContain("2024-02-01");
    expect(
      (await load(lines("a,b", "01/02/2024,04/13/2024"))).values("a")[0],
    ).toContain("2024-01-02");
  });

  test("a value against the given order is a stray", async () => {
    const values = ["01/02/2024", "02/02/2024", "03/02/2024", "02/13/2024"];
    expect(
      await refusalOf(column(values), { dateOrder: "day-first" }),
    ).toContain("line 5");
  });

  test.for(["20240131", "2024013100", "1706659200", "1706659200000"])(
    "%s is a time once it is declared",
    async (value) => {
      expect(await read([value], { types: { time: ["x"] } })).toEqual([
        "2024-01-31T00:00:00.000Z",
      ]);
    },
  );

  test.for([
    [["45322"]],
    [["31012024"]],
    [["2024013100", "2024013101", "2024013201"]],
  ])("%j is not taken for seconds since 1970", async ([values]) => {
    expect(
      await refusalOf(column(values), { types: { time: ["x"] } }),
    ).toContain("not a valid date");
  });
});

describe("declared types", () => {
  test("booleans are true or false in any case, and more words once declared", async () => {
    expect(await read(["TRUE", "false", ""])).toEqual([true, false, null]);
    expect(
      await read(["yes", "N", "1"], { types: { boolean: ["x"] } }),
    ).toEqual([true, false, true]);
  });

  test("reach a column of any name", async () => {
    expect(
      (await load(lines("__proto__", "1"), { types: { text: ["__proto__"] } }))
        .table,
    ).toEqual([["1"]]);
  });

  test.for([
    [
      { text: ["idd"] },
      /options.types.text: There is no column "idd". Did you mean "id"/,
    ],
    [{ text: ["x"], number: ["x"] }, /one type/],
    [{ number: ["x"] }, /line 2: "a" in column "x" is not a number/],
  ])("%j is refused", async ([types, message]) => {
    expect(await refusalOf(column(["a"]), { types })).toMatch(message);
  });
});

describe("summaries", () => {
  test("describe each type", async () => {
    const { columns } = await load(
      lines(
        "n,b,t,s,none",
        "1,true,2024-01-02,x,",
        "2,false,1950-06-07 08:09:10.5,,",
        "6,true,,y,",
      ),
    );
    expect(columns).toEqual([
      {
        name: "n",
        type: "number",
        missing: 0,
        min: 1,
        max: 6,
        mean: 3,
        std: Math.sqrt(7),
      },
      {
        name: "b",
        type: "boolean",
        missing: 0,
        min: 0,
        max: 1,
        mean: 2 / 3,
        std: expect.closeTo(Math.sqrt(1 / 3), 12),
      },
      {
        name: "t",
        type: "time",
        missing: 1,
        min: "1950-06-07T08:09:10.500Z",
        max: "2024-01-02T00:00:00.000Z",
        mean: null,
        std: null,
      },
      {
        name: "s",
        type: "text",
        missing: 1,
        min: null,
        max: null,
        mean: null,
        std: null,
      },
      {
        name: "none",
        type: "number",
        missing: 3,
        min: null,
        max: null,
        mean: null,
        std: null,
      },
    ]);
  });

  test("stay finite at the edge of what a double holds", async () => {
    const { mean, std } = (await load(column(["1e308", "1.5e308"]))).summary(
      "x",
    );
    expect(mean / 1e308).toBeCloseTo(1.25, 12);
    expect(std / 1e308).toBeCloseTo(Math.sqrt(0.125), 12);
  });
});
