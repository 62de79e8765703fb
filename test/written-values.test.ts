// A model reads a row's text in TypeScript, and the importer reads a file's in SQL. These hold the two together.
import { DuckDBConnection } from "@duckdb/node-api";
import { ValueReader } from "@gridfold/learn";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { withUnit } from "../packages/datasets/src/import/values/amounts.js";
import * as numbers from "../packages/datasets/src/import/values/numbers.js";
import * as times from "../packages/datasets/src/import/values/times.js";

const connection = await DuckDBConnection.create();
afterAll(() => connection.closeSync());

/** Texts made of one choice from each list. */
function textsOf(...parts) {
  const joined = fc
    .tuple(...parts.map((choices) => fc.constantFrom(...choices)))
    .map((chosen) => chosen.join("").trim());
  return fc.sample(joined, { seed: 1, numRuns: 2000 });
}

/** The texts that the importer reads, with its value, and the model's where that differs. */
async function compare(notation, reading, texts) {
  const value = notation.parse("text");
  const read = await connection.runAndReadAll(
    `SELECT text, ${notation.type === "time" ? `epoch_ms(${value})` : value}::DOUBLE AS imported
     FROM (SELECT unnest(string_split($1, '|')) AS text) WHERE imported IS NOT NULL`,
    [[...new Set(texts)].join("|")],
  );
  const reader = new ValueReader(notation.type, reading);
  const rows = read.getRowObjectsJS();
  return {
    imported: new Map(rows.map(({ text, imported }) => [text, imported])),
    differing: rows
      .map((row) => ({ ...row, ours: reader.read(row.text) }))
      .filter(({ ours, imported }) => ours !== imported),
  };
}

const DIGITS = [
  "5",
  "0",
  "1,200",
  "1.200",
  "1 200",
  "1'200.5",
  "1,234.56",
  "12,34,567.5",
  "1.234,56",
  ".5",
  ",5",
  "5.",
  "1e3",
  "2E-2",
  "-",
  "",
];

test.each([
  ["$", numbers.groupedPointNumber],
  ["%", numbers.pointNumber],
  ["€", numbers.commaNumber],
  ["R$", numbers.commaNumber],
  ["kr", numbers.wholeNumber],
])(
  "amounts in %s are read as the importer reads them",
  async (unit, notation) => {
    const signs = ["", "", "-", "+", "−", "("];
    const spaces = ["", " ", "  ", "\u00a0"];
    const ends = ["", "", ")"];
    const { imported, differing } = await compare(
      withUnit(notation, unit, true),
      { unit, decimalMark: notation.decimalMark },
      [
        `${unit} (5)`,
        `${unit} -`,
        ...textsOf(signs, [unit], spaces, signs, DIGITS, ends),
        ...textsOf(signs, DIGITS, ends, spaces, [unit, unit, ""], ends),
        // A dash alone is a word for no value, which the importer empties before it reads numbers.
      ].filter((text) => text !== "-"),
    );
    expect(imported.get(`${unit} (5)`)).toBe(-5);
    expect(imported.get(`${unit} -`)).toBe(0);
    expect(imported.size).toBeGreaterThan(100);
    expect(differing).toEqual([]);
  },
);

test("compact dates are read as the importer reads them", async () => {
  const known = {
    "20210301T000000": Date.UTC(2021, 2, 1),
    "20210301.0": Date.UTC(2021, 2, 1),
    "1949010100:18": Date.UTC(1949, 0, 1, 0, 18),
  };
  const { imported, differing } = await compare(
    times.compactDate,
    { isCompactDate: true },
    [
      ...Object.keys(known),
      ...textsOf(
        ["20210301", "19490101", "20240229", "20230229", "16001231"],
        ["", "", "T", " "],
        ["", "00", "23", "24"],
        ["", "18", ":18", "60"],
        ["", "59", ":59", "60"],
        ["", "", "Z", ".0"],
      ),
    ],
  );
  expect(Object.fromEntries(imported)).toMatchObject(known);
  expect(imported.size).toBeGreaterThan(100);
  expect(differing).toEqual([]);
});

test.each([times.unambiguousDate, times.dayFirstDate, times.monthFirstDate])(
  "dates with the order $dateOrder are read as the importer reads them",
  async (notation) => {
    const dates = [
      "2021-03-01",
      "2021/3/1",
      "2021.12.31",
      "2021_03_01",
      "1949-02-28",
      "1 Mar 2021",
      "01-SEPT-2021",
      "1. March, 2021",
      "Mar. 1, 2021",
      "june 30 2021",
      "01/07/2023",
      "1.7.2023",
      "13-01-2023",
      "2023-02-29",
    ];
    const { imported, differing } = await compare(
      notation,
      { dateOrder: notation.dateOrder },
      [
        ...dates,
        ...textsOf(
          dates,
          ["T", "t", " ", ",  "],
          ["0:05", "09:30", "12:00", "13:15", "24:00", "23:60"],
          ["", ":00", ":07", ":07.5", ":07,25", ":60"],
          ["", "", "am", " PM"],
          ["", "", "Z", " utc", " GMT+02", "+0530", " -03:30", "-00:30"],
        ),
      ],
    );
    expect(imported.size).toBeGreaterThan(300);
    expect(differing).toEqual([]);
  },
);
