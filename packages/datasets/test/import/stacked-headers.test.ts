import { describe, expect, test } from "vitest";
import { lines, load, refusalOf, repeat } from "./run-import.js";

const namesOf = ({ columns }) => columns.map(({ name }) => name);
const days = repeat(28, (at) => `2024-02-${String(at + 1).padStart(2, "0")}`);
const rows = (width) =>
  days.map((day, at) => [day, ...repeat(width - 1, () => at + 0.5)].join(","));

describe("the names among several rows of words", () => {
  test.each([2, 4, 8, 12])("of a logger with %d columns", async (width) => {
    const names = ["TIMESTAMP", ...repeat(width - 1, (at) => `probe${at}`)];
    const dataset = await load(
      lines(
        '"TOA5","Field","CR300","17","CR300.Std.9","CPU:soil.CR3","42","Daily"',
        names.join(","),
        ["TS", ...repeat(width - 1, () => "unitless")].join(","),
        ["", ...repeat(width - 1, () => "Avg")].join(","),
        ...rows(width),
      ),
    );
    expect(namesOf(dataset)).toEqual(names);
    expect(dataset.values("probe0")).toEqual(repeat(28, (at) => at + 0.5));
  });

  test.each([
    ["of the same width", ["lat,lon,zone", "48.2,16.4,GMT", ""], ""],
    ["to which it is padded", ["Source,Id,Lat,Lon", "Model,7,48.2,16.4"], ","],
  ])("below facts %s", async (_, facts, padding) => {
    const table = ["time,rain,wind", ...rows(3)].map((row) => row + padding);
    const dataset = await load(lines(...facts, ...table));
    expect(namesOf(dataset)).toEqual(["time", "rain", "wind"]);
    expect(dataset.values("rain")).toHaveLength(28);
    expect(dataset.warnings).toEqual([
      expect.stringContaining("2 rows above its table"),
    ]);
  });

  test("of pandas, with a level that is the same throughout", async () => {
    const dataset = await load(
      lines("Price,Close,Open", "Ticker,ACME,ACME", "Date,,", ...rows(3)),
    );
    expect(namesOf(dataset)).toEqual(["Date", "Close", "Open"]);
    expect(dataset.values("Close")).toHaveLength(28);
  });

  test.each([
    ["a repeated header", ["day,a,b", "7,1,2", "day,a,b"]],
    ["words below a row of values", ["day,a,b", "2024-01-31,1,2", "x,y,z"]],
    ["two tickers", ["Price,Close,Close", "Ticker,ACME,APEX", "Date,,"]],
  ])("are not guessed with %s", async (_, top) => {
    const refusal = await refusalOf(lines(...top, ...rows(3), ...rows(3)));
    expect(String(refusal)).toMatch(/line [23]/);
  });
});
