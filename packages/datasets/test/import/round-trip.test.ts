import fc from "fast-check";
import { expect, test } from "vitest";
import { lines, load, repeat } from "./run-import.js";

const RUNS = { seed: 20_240_131, numRuns: 12 };

const record = fc.record({
  // The brackets keep it from being padding, a number or a word for missing.
  text: fc.option(
    fc
      .string({
        unit: fc.constantFrom(...Array.from("ab ,;\t\"'\\\n\ré😀")),
        maxLength: 8,
      })
      .map((text) => `<${text}>`),
  ),
  // Whole numbers past 2^53 are written with rounded digits, which rightly stay text.
  number: fc.option(
    fc
      .double({ noNaN: true, noDefaultInfinity: true })
      .filter((number) => !/^-?\d{16,}$/.test(String(number)))
      .map((number) => number + 0),
  ),
  time: fc.option(
    fc
      .date({
        min: new Date("1000-01-01"),
        max: new Date("9999-12-31"),
        noInvalidDate: true,
      })
      .map((date) => date.toISOString()),
  ),
  flag: fc.boolean(),
});
const records = fc.array(record, { minLength: 1, maxLength: 12 });
const NAMES = ["text", "number", "time", "flag"];
const tableOf = (rows) => rows.map((row) => NAMES.map((name) => row[name]));

const dialect = fc.record({
  delimiter: fc.constantFrom(",", ";", "\t"),
  decimalMark: fc.constantFrom(".", ","),
  lineEnd: fc.constantFrom("\n", "\r\n"),
  encoding: fc.constantFrom("utf8", "utf16le"),
  quotesAll: fc.boolean(),
});

function save(rows, { delimiter, decimalMark, lineEnd, encoding, quotesAll }) {
  const spell = (value) => {
    const text =
      typeof value === "number"
        ? String(value).replace(".", decimalMark)
        : String(value ?? "");
    return quotesAll || /["\r\n]/.test(text) || text.includes(delimiter)
      ? `"${text.replaceAll('"', '""')}"`
      : text;
  };
  const text = [NAMES, ...tableOf(rows)]
    .map((row) => row.map(spell).join(delimiter) + lineEnd)
    .join("");
  return Buffer.from(`\ufeff${text}`, encoding);
}

test("a table comes back from delimited text", async () => {
  const property = fc.asyncProperty(records, dialect, async (rows, chosen) => {
    const dataset = await load(save(rows, chosen), {
      decimalMark: chosen.decimalMark,
    });
    expect(dataset.table).toEqual(tableOf(rows));
  });
  await fc.assert(property, RUNS);
});

test("and from text that is large enough for DuckDB to read it directly", async () => {
  const property = fc.asyncProperty(records, dialect, async (few, chosen) => {
    const copies = Math.ceil(
      300_000 /
        (save([...few, ...few], { ...chosen, encoding: "utf8" }).length -
          save(few, { ...chosen, encoding: "utf8" }).length),
    );
    const rows = repeat(copies, () => few).flat();
    const dataset = await load(save(rows, chosen), {
      decimalMark: chosen.decimalMark,
    });
    expect(
      JSON.stringify(dataset.table) === JSON.stringify(tableOf(rows)),
    ).toBe(true);
  });
  await fc.assert(property, { ...RUNS, numRuns: 5 });
});

test("a table comes back from JSON Lines", async () => {
  const property = fc.asyncProperty(records, async (rows) => {
    const dataset = await load(
      lines(...rows.map((row) => JSON.stringify(row, NAMES))),
    );
    expect(dataset.table).toEqual(tableOf(rows));
  });
  await fc.assert(property, RUNS);
});

test("any text is either imported or refused", async () => {
  const pieces = fc.constantFrom(
    "a",
    "1",
    "1.5",
    "2024-01-31",
    "NA",
    ",",
    ",",
    ";",
    "\t",
    " ",
    '"',
    "\n",
    "\n",
    "\r",
    "\0",
    "{",
    "[",
    "1:2",
    "#",
    "é",
  );
  const property = fc.asyncProperty(
    fc.array(pieces, { maxLength: 30, size: "max" }),
    async (parts) => {
      const outcome = await load(parts.join("")).then(
        () => "imported",
        (error) => (error.name === "Refusal" ? "refused" : error),
      );
      expect(outcome).toBeOneOf(["imported", "refused"]);
    },
  );
  await fc.assert(property, { ...RUNS, numRuns: 30 });
});
