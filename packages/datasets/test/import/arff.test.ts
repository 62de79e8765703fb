import { describe, expect, test } from "vitest";
import { lines, load, refusalOf, repeat } from "./run-import.js";

const HEADER = [
  "% A comment, with a comma",
  "@RELATION 'made up'",
  "",
  "@attribute 'leaf size'\tREAL % in cm",
  "@attribute kind { oak, 'red, tall', NA }",
  "@attribute note string",
  "@data",
];
const read = (...rows) => load(lines(...HEADER, ...rows));

describe("ARFF", () => {
  test("has the names and types of its header", async () => {
    const dataset = await read(
      "1.5,oak,'it\\'s 100%'",
      "% skipped",
      '?, "red, tall", 007',
      "2e1\tNA\t'?'",
      "3,?,two words,",
    );
    expect([dataset.report.format, dataset.names, dataset.warnings]).toEqual([
      "arff",
      ["leaf size", "kind", "note"],
      [],
    ]);
    expect(dataset.table).toEqual([
      [1.5, "oak", "it's 100%"],
      [null, "red, tall", "007"],
      [20, "NA", "?"],
      [3, null, "two words"],
    ]);
  });

  test("in sparse rows, leaves out zeros and first labels", async () => {
    const dataset = await read("{0 2, 2 'a b'}", "{1 NA}", "{}", "{0 ?}");
    expect(dataset.table).toEqual([
      [2, "oak", "a b"],
      [0, "NA", null],
      [0, "oak", null],
      [null, "oak", null],
    ]);
  });

  test("gives the rows' weights a column", async () => {
    const dataset = await read("1,oak,a,{2.5}", "2,oak,b", "{0 3}, {4}");
    expect(dataset.values("weight")).toEqual([2.5, 1, 4]);
  });

  test("reads dates by their pattern", async () => {
    const dataset = await load(
      lines(
        "@relation r",
        '@attribute a date "dd/MM/yyyy HH:mm"',
        "@attribute b date",
        "@data",
        '"01/02/2024 09:30",2024-03-04T05:06:07',
      ),
    );
    expect(dataset.table).toEqual([
      ["2024-02-01T09:30:00.000Z", "2024-03-04T05:06:07.000Z"],
    ]);
  });

  test("may be KEEL's, below a long comment, with codes for missing numbers", async () => {
    const dataset = await load(
      lines(
        ...repeat(2000, () => "% Twenty characters."),
        "@relation r",
        "@attribute a integer[0, 30]",
        "@attribute b {0,1}",
        "@inputs a",
        "@outputs b",
        "@data",
        ...repeat(30, (at) => `${at}, 1`),
        "-999, 0",
        "-999, <null>",
      ),
    );
    expect(dataset.columns).toMatchObject([
      { type: "number", missing: 2 },
      { type: "text", missing: 1 },
    ]);
  });

  test.for([
    ["1,oak", /line 8: the row has 2 values, but the header has 3/],
    ["1,oak,a,b", /line 8: the row has 4 values/],
    ["big,oak,a", /line 8: "big" is not a number.*"leaf size"/],
    ["{3 1}", /line 8: a sparse row/],
    ["{0 1, 0 2}", /line 8: a sparse row/],
    ["{0 1, 1 oak", /line 8: a sparse row/],
  ])("refuses %s", async ([row, message]) => {
    expect(await refusalOf(lines(...HEADER, row))).toMatch(message);
  });

  test("refuses what makes no table", async () => {
    expect(
      await refusalOf(
        lines("@relation r", "@attribute bag relational", "@data"),
      ),
    ).toMatch(/line 2: .*"relational"/);
    expect(await refusalOf(lines("@relation r", "@attribute a real"))).toMatch(
      /"@data"/,
    );
    expect(await refusalOf(lines("a,b", "1,2"), { format: "arff" })).toMatch(
      /is not ARFF/,
    );
  });
});
