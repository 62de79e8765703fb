import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { lines, load, refusalOf, repeat } from "./run-import.js";

const CELLS = [
  ["town", "day", "price", "change"],
  ["Växjö", "2024-01-31", "1234.5", "-2"],
  ["Umeå “north”", "2024-02-01", "80.25", "3"],
  ["Växjö", "2024-12-09", "", "40"],
];
const EXPECTED = [
  ["Växjö", "2024-01-31T00:00:00.000Z", 1234.5, -2],
  ["Umeå “north”", "2024-02-01T00:00:00.000Z", 80.25, 3],
  ["Växjö", "2024-12-09T00:00:00.000Z", null, 40],
];

const saved = (delimiter, change = (cell) => cell) =>
  lines(...CELLS.map((row) => row.map(change).join(delimiter)));
const CLEAN = saved(",");

describe("a table gives the same dataset when saved", () => {
  test.for(
    Object.entries({
      plainly: CLEAN,
      "with a byte-order mark": `\ufeff${CLEAN}`,
      "with a byte-order mark before a quote": `\ufeff${saved(",", (cell) => `"${cell}"`)}`,
      "as UTF-16 with tabs": iconv.encode(saved("\t"), "utf-16le", {
        addBOM: true,
      }),
      "as big-endian UTF-16": iconv.encode(CLEAN, "utf-16be", { addBOM: true }),
      "as UTF-16 with no mark": iconv.encode(CLEAN, "utf-16le"),
      "as Windows-1252": iconv.encode(CLEAN, "windows-1252"),
      "with decomposed accents": CLEAN.normalize("NFD"),
      "with CRLF": CLEAN.replaceAll("\n", "\r\n"),
      "with CR": CLEAN.replaceAll("\n", "\r"),
      "with mixed line ends": CLEAN.replace("\n", "\r\n"),
      "with no final line end": CLEAN.trimEnd(),
      "with semicolons": saved(";"),
      "with bars": saved("|"),
      "with decimal commas": saved(";", (cell) => cell.replace(".", ",")),
      "with points between thousands": saved(";", (cell) =>
        cell.replace(".", ",").replace("1234", "1.234"),
      ),
      "with commas between thousands": CLEAN.replace("1234.5", '"1,234.5"'),
      "with spaces between thousands": CLEAN.replace("1234", "1\u00a0234"),
      "with a typographic minus": CLEAN.replace(",-2", ",−2"),
      "with exponents": CLEAN.replace("1234.5", "1.2345E+03"),
      "with padding": saved(",", (cell) => ` ${cell}\u00a0`),
      "with spaces before quotes": saved(",  ", (cell) => `"${cell}"`),
      "with NA": CLEAN.replace(",,", ",NA,"),
      "with a trailing delimiter": CLEAN.replaceAll("\n", ",\n"),
      "with a trailing delimiter below the header only": CLEAN.replace(
        /\d\n/g,
        (end) => `${end[0]},\n`,
      ),
      "with empty rows": `\n${CLEAN.replaceAll("\n", "\n\n")}   \n,,,\n`,
      "with a line for Excel": `sep=;\n${saved(";")}`,
      "under a title": `Prices, by town\n\n${CLEAN}`,
      "under a title padded with delimiters": `Prices,,,\n,,,\n${CLEAN}`,
      "under comments": `# Exported: 2024-12-10\n# By: a, b, c, d, e\n${CLEAN}`,
      "under a row of group names": `Where,When,Money,\n${CLEAN}`,
      "with gzip": gzipSync(CLEAN),
      "with gzip around UTF-16": gzipSync(
        iconv.encode(CLEAN, "utf-16le", { addBOM: true }),
      ),
    }),
  )("%s", async ([, content]) => {
    const dataset = await load(content);
    expect(dataset.names).toEqual(CELLS[0]);
    expect(dataset.table).toEqual(EXPECTED);
  });
});

describe("encodings", () => {
  const cyrillic = iconv.encode(
    lines("town,n", "Oslo,1", "Москва,2"),
    "windows-1251",
  );

  test("assuming Windows-1252 is said", async () => {
    const { warnings } = await load(iconv.encode(CLEAN, "windows-1252"));
    expect(warnings).toEqual([
      expect.stringMatching(/Windows-1252.*"encoding"/),
    ]);
  });

  test("another alphabet needs the option", async () => {
    expect(await refusalOf(cyrillic)).toMatch(
      /"upload1.csv", line 3: .*"encoding"/,
    );
    expect(
      (await load(cyrillic, { encoding: "windows-1251" })).values("town"),
    ).toEqual(["Oslo", "Москва"]);
  });

  test("one stray byte in UTF-8 does not garble the rest", async () => {
    const stray = Buffer.concat([
      Buffer.from("town,n\nUmeå,1\nZo"),
      Buffer.from([0xeb]),
      Buffer.from(",2\n"),
    ]);
    expect(await refusalOf(stray)).toContain("line 3");
    expect((await load(stray, { encoding: "utf-8" })).values("town")).toEqual([
      "Umeå",
      "Zo\ufffd",
    ]);
  });

  test.for(["utf-8", "utf-16le"])(
    "characters survive the edges of chunks in %s",
    async (encoding) => {
      const long = `a${"😀é".repeat(60_000)}`;
      const dataset = await load(
        iconv.encode(lines("text", long), encoding, { addBOM: true }),
      );
      expect(dataset.values("text")[0] === long).toBe(true);
    },
  );
});

describe("headers", () => {
  test("a skipped title is mentioned, and can be stated instead", async () => {
    const titled = `Prices\n\n${CLEAN}`;
    expect((await load(titled)).warnings).toEqual([
      expect.stringMatching(/"Prices".*"skipLines"/),
    ]);
    const stated = await load(`a,b,c,d\n${CLEAN}`, { skipLines: 1 });
    expect(stated).toMatchObject({ table: EXPECTED, warnings: [] });
  });

  test("columns with no header are numbered, or named by the option", async () => {
    const bare = lines("5.1,3.5,setosa", "4.9,3,setosa");
    const numbered = await load(bare);
    expect(numbered).toMatchObject({
      rows: 2,
      names: ["column_1", "column_2", "column_3"],
    });
    expect(numbered.warnings).toEqual([expect.stringContaining("no header")]);
    expect(await load(bare, { columns: ["a", "b", "kind"] })).toMatchObject({
      rows: 2,
      names: ["a", "b", "kind"],
      warnings: [],
    });
    expect(await refusalOf(bare, { columns: ["a", "b"] })).toMatch(
      /2 names.*3 columns/,
    );
  });

  test("a list of names replaces a header, and keeps a first row of text", async () => {
    expect(
      (await load(lines("x,y", "1,2"), { columns: ["a", "b"] })).table,
    ).toEqual([[1, 2]]);
    expect(
      (await load(lines("x,y", "p,q"), { columns: ["a", "b"] })).rows,
    ).toBe(2);
  });

  test("sparse first rows are data, not titles", async () => {
    expect((await load(lines("1,,,", "2,3,4,5", "6,7,8,9"))).rows).toBe(3);
  });

  test.for([
    ["land,2019,2020\nPeru,5,6\nChad,7,8", ["land", "2019", "2020"]],
    ["0,1,2\n0.5,4,1\n2,2,9", ["0", "1", "2"]],
    ["label,7,9,12\n1,0.5,4,1\n0,2,2,9", ["label", "7", "9", "12"]],
    [",x\n0,5\n1,6", ["column_1", "x"]],
    ["#,x\n1,5\n2,6", ["#", "x"]],
    ["a,a,A,,a_2\n1,2,3,4,5", ["a", "a_2", "A", "column_4", "a_2_2"]],
    [
      '__proto__,"x""; --",it\'s, Pa\0dded \n1,2,3,4\n5,6,7,8',
      ["__proto__", 'x"; --', "it's", "Padded"],
    ],
    [`${"n".repeat(300)},b\n1,2`, ["n".repeat(190), "b"]],
  ])("%j is a header", async ([content, names]) => {
    expect((await load(content)).names).toEqual(names);
  });

  test("the option overrules the guess either way", async () => {
    expect((await load(lines("5,7", "1,2"), { header: true })).names).toEqual([
      "5",
      "7",
    ]);
    expect((await load(lines("x,y", "p,q"), { header: false })).rows).toBe(2);
  });
});

describe("shapes", () => {
  test.for([
    ["one column", "x\n1.5\n\n2\n", [[1.5], [2]]],
    [
      "one column with decimal commas",
      "x\n1,5\n2\n3,25\n",
      [[1.5], [2], [3.25]],
    ],
    [
      "one column of phrases",
      "full name\nAnna Berg\nBo Ek\n",
      [["Anna Berg"], ["Bo Ek"]],
    ],
    [
      "columns aligned with spaces",
      " 1.5   20\n12.0    3\n",
      [
        [1.5, 20],
        [12, 3],
      ],
    ],
    [
      "quotes inside values",
      'item,n\n5" pipe,1\n"Big" Joe,2\n',
      [
        ['5" pipe', 1],
        ['"Big" Joe', 2],
      ],
    ],
  ])("%s", async ([, content, table]) => {
    expect((await load(content)).table).toEqual(table);
  });

  test("the delimiter can be given", async () => {
    expect(
      (await load(lines("a:b", "1:x,y"), { delimiter: ":" })).table,
    ).toEqual([[1, "x,y"]]);
  });

  test("a row of totals is kept, with a warning", async () => {
    const dataset = await load(lines("item,n", "a,1", "b,2", "Total,3"));
    expect(dataset).toMatchObject({
      rows: 3,
      warnings: [expect.stringContaining('"Total"')],
    });
  });
});

describe("what is not a table is refused", () => {
  test.for([
    ["an empty file", "", /"upload1.csv" is empty/],
    ["blank lines", "\ufeff \n\n", /is empty/],
    ["a header alone", "a,b\n", /no rows/],
    [
      "binary junk",
      Buffer.from(repeat(999, (at) => (at * 37) % 256)),
      /is not text/,
    ],
    ["a web page", "<!DOCTYPE html>\n<p>Not found</p>", /web page/],
    [
      "an old Excel file",
      Buffer.from("d0cf11e0a1b11ae10000", "hex"),
      /xlsx or CSV/,
    ],
    ["xz", Buffer.from("fd377a585a000004", "hex"), /packed with xz/],
    [
      "a long row",
      lines("a,b", "1,2", "3,4,5", "6,7"),
      /line 3: the row has 3 values, but the table has 2 columns/,
    ],
    [
      "a short row",
      lines("a,b,c", '1,"two\nlines",3', "4,5", "6,7,8"),
      /line 4: the row has 2 values/,
    ],
    [
      "a header that is too short",
      lines("a,b,c", "1,2,3,4", "5,6,7,8"),
      /line 2: the row has 4 values/,
    ],
    [
      "an unclosed quote",
      lines("a,b", "1,x", '2,"y', "3,z"),
      /line 3: a quote/,
    ],
    [
      "a quote that swallows rows",
      lines("a,b", '1,"x', '2,"y"', "3,z"),
      /line 2: a quote/,
    ],
    [
      "an unclosed quote in the header",
      lines('"a,b', "1,2"),
      /line 1: a quote/,
    ],
    ["an endless line", "a".repeat(1_100_000), /line 1: the line is longer/],
  ])("%s", async ([, content, message]) => {
    expect(await refusalOf(content)).toMatch(message);
  });

  test("a format that the file does not have", async () => {
    expect(await refusalOf(CLEAN, { format: "parquet" })).toMatch(
      /options.format: "upload1.csv" is not Parquet/,
    );
  });
});
