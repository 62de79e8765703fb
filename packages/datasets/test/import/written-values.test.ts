import { describe, expect, test } from "vitest";
import { lines, load, refusalOf, repeat, tableOf } from "./run-import.js";

const day = (date, clock = "00:00") => `${date}T${clock}:00.000Z`;

describe("amounts are numbers", () => {
  test.each([
    [["8.49%", "-1 %", "0", "n/a"], [8.49, -1, 0, null], "%"],
    [["12,5 %", "7 %"], [12.5, 7], "%"],
    [["$1,234", "$12,000"], [1234, 12000], "$"],
    [
      ["$1,234.50", "-$5", "$-6", "($7.00)", "$ (8)", " $-  ", "9"],
      [1234.5, -5, -6, -7, -8, 0, 9],
      "$",
    ],
    [["1.234,50 €", "7,00\u00a0€"], [1234.5, 7], "€"],
    [["£3", "£1,000,000"], [3, 1e6], "£"],
    [["R$ 1.200,00", "R$ 3,50"], [1200, 3.5], "R$"],
    [["CHF 1'250.50", "CHF 8"], [1250.5, 8], "CHF"],
    [["1 200 kr", "85 kr"], [1200, 85], "kr"],
  ])("%j", async (cells, numbers, unit) => {
    const dataset = await load(
      tableOf({ id: cells.map((_, at) => at), x: cells }),
    );
    expect([dataset.values("x"), dataset.warnings]).toEqual([numbers, []]);
    expect(dataset.summary("x")).toMatchObject({
      reading: { unit },
      notes: [expect.stringMatching(/is read as numbers in/)],
    });
  });

  test("unless another currency turns up late", async () => {
    const x = [...repeat(50_000, (at) => `$${at}`), "€5"];
    const dataset = await load(tableOf({ id: x.map((_, at) => at), x }));
    expect([dataset.types[1], dataset.warnings]).toEqual([
      "text",
      [expect.stringMatching(/line 50002: "€5"/)],
    ]);
  });

  test("also when they are declared as numbers, but not as text", async () => {
    const text = tableOf({ a: ["5%", "7"], b: ["5%", "6%"] });
    const dataset = await load(text, { types: { number: ["a"], text: ["b"] } });
    expect(dataset.table).toEqual([
      [5, "5%"],
      [7, "6%"],
    ]);
  });
});

describe("zero-padded digits", () => {
  test("are numbers under the name of a quantity, and text under that of a code", async () => {
    const quantities = [
      "wind_direction",
      "Month",
      "HH",
      "depTime",
      "station height",
    ];
    const codes = [
      "station",
      "zip",
      "STATION_ID",
      "county",
      "direction_code",
      "productid",
    ];
    const dataset = await load(
      tableOf(
        Object.fromEntries(
          [...quantities, ...codes].map((name) => [name, ["090", "270"]]),
        ),
      ),
    );
    expect(dataset.table[0]).toEqual([
      ...quantities.map(() => 90),
      ...codes.map(() => "090"),
    ]);
    expect(
      quantities.flatMap((name) => dataset.summary(name).notes ?? []),
    ).toEqual([]);
  });

  test("under any other name, are numbers with a warning if they are short", async () => {
    const dataset = await load(
      tableOf({ a: ["03", "120"], b: ["03", "1200"], c: ["08123", "10115"] }),
    );
    expect(dataset.table[0]).toEqual([3, "03", "08123"]);
    expect(dataset.summary("a").notes).toEqual([
      expect.stringMatching(/"03" has a leading zero, but.*"types.text"/),
    ]);
  });

  test("stay text beside a word", async () => {
    const dataset = await load(
      tableOf({ id: [1, 2, 3, 4], direction: ["090", "VRB", "180", "270"] }),
    );
    expect(dataset.warnings).toEqual([
      expect.stringMatching(/"VRB" is not a number.*"missingValues"/),
    ]);
  });
});

describe("dates with no separators", () => {
  test.each([
    ["date", ["20210301"], day("2021-03-01")],
    ["MESS_DATUM", ["2021030113"], day("2021-03-01", "13:00")],
    ["TIMESTAMP_START", ["202103011330"], day("2021-03-01", "13:30")],
    ["date", ["20141013T000000"], day("2014-10-13")],
    ["order_date", ["20210301.0"], day("2021-03-01")],
    ["when", ["20210301", "20210302", "20211231"], day("2021-03-01")],
  ])("%s %j is a time", async (name, cells, first) => {
    const dataset = await load(
      tableOf({ [name]: cells, y: cells.map(() => 1) }),
    );
    expect(dataset.values(name)[0]).toBe(first);
    expect(dataset.summary(name).reading).toEqual({ isCompactDate: true });
    expect(dataset.warnings).toHaveLength(name === "when" ? 1 : 0);
  });

  test.each([
    ["order_id", ["20210301", "20210302", "20210303"], 0],
    ["population", ["20210301", "19456789", "20000101"], 0],
    ["date", ["20210301", "20210302", "20210231"], 1],
  ])("%s %j stays a number", async (name, cells, warnings) => {
    const dataset = await load(tableOf({ [name]: cells, y: [1, 2, 3] }));
    expect([dataset.types[0], dataset.warnings.length]).toEqual([
      "number",
      warnings,
    ]);
  });
});

describe("a date spread over columns", () => {
  const timesOf = async (...text) => {
    const dataset = await load(lines(...text));
    const added = dataset.columns.find(({ madeFrom }) => madeFrom);
    expect(dataset.names.slice(0, text[0].split(",").length).join()).toBe(
      text[0],
    );
    return added && dataset.values(added.name);
  };

  test.each([
    [
      ["year,month,day,hour,y", "2021,03,01,00,1", "2021,12,31,24,2"],
      [day("2021-03-01"), day("2022-01-01")],
    ],
    [
      ["YY,MM,DD,hh,mm", "2021,3,1,5,30", "2021,3,9,6,0"],
      [day("2021-03-01", "05:30"), day("2021-03-09", "06:00")],
    ],
    [
      ["Year,DOY,y", "2020,366,1", "2021,32,2"],
      [day("2020-12-31"), day("2021-02-01")],
    ],
    [
      ["year,month,y", "2021,March,1", "2021,apr,2"],
      [day("2021-03-01"), day("2021-04-01")],
    ],
    [
      ["year,month,day,hour,min", "2021,3,1,5,-4", "2021,3,9,6,2"],
      [day("2021-03-01", "05:00"), day("2021-03-09", "06:00")],
    ],
    [
      ["year,month,day,time", "2021,3,1,early", "2021,3,9,late"],
      [day("2021-03-01"), day("2021-03-09")],
    ],
  ])("%j gains a time", async (text, times) => {
    expect(await timesOf(...text)).toEqual(times);
  });

  test.each([
    ["a time of its own", ["date,year,month", "2021-03-01,2021,3"]],
    ["years of two digits", ["yr,mnth,y", "0,1,5", "1,2,6"]],
    [
      "days of the week",
      ["year,month,day", "2021,1,7", "2021,2,1", "2021,3,4"],
    ],
    ["days by name", ["year,month,day", "2021,jan,fri", "2021,feb,mon"]],
    ["no year", ["month,day,y", "3,1,5", "3,2,6"]],
  ])("does not with %s", async (_, text) => {
    expect(await timesOf(...text)).toBeUndefined();
  });

  test("counts the days that do not exist", async () => {
    const dataset = await load(
      lines(
        "year,month,day",
        ...repeat(30, (at) => `2021,2,${at + 1}`),
        "2021,,1",
      ),
    );
    expect(dataset.summary("time")).toMatchObject({
      missing: 3,
      madeFrom: ["year", "month", "day"],
    });
    expect(dataset.report.emptied).toEqual([
      { column: "time", reason: "not a valid date", count: 2 },
    ]);
  });

  test("is the time of station data", async () => {
    const dataset = await load(
      lines("station,year,month,day,hour,temp", "7,2021,3,1,6,1.5"),
      { stations: lines("station,lat,lon", "7,50,10") },
    );
    expect(dataset.table[0].slice(0, 4)).toEqual([
      "7",
      day("2021-03-01", "06:00"),
      50,
      10,
    ]);
  });
});

describe("rows to predict", () => {
  const number = (name, rest) => ({ name, type: "number", ...rest });

  test("are read as the training data was, where they do not show how", async () => {
    const trained = await load(
      lines(
        "date;x;rate;t",
        "13/01/2023;1,5;5%;-999",
        "14/01/2023;2,5;6%;-999",
        "15/01/2023;3,5;7%;4",
      ),
    );
    const dataset = await load(
      lines("date;x;rate;t", "01/07/2023;1,234;8%;-999"),
      { expected: trained.columns },
    );
    expect(dataset.table).toEqual([[day("2023-07-01"), 1.234, 8, null]]);
  });

  test("keep a decimal point between commas", async () => {
    const dataset = await load(lines("x,y", "1.234,1"), {
      expected: [number("x", { reading: { decimalMark: "," } })],
    });
    expect(dataset.values("x")).toEqual([1.234]);
  });

  test("are refused in another currency", async () => {
    expect(
      await refusalOf(lines("x,y", "€5,1"), {
        expected: [number("x", { reading: { unit: "$" } })],
      }),
    ).toMatch(/"€5"/);
  });

  test("lose a new code, but none that training had as a value", async () => {
    const expected = [
      number("a", { range: [0, 30] }),
      number("b", { range: [-999, 30] }),
      number("c"),
    ];
    const dataset = await load(
      lines("a,b,c", "-999,-999,-999", "-999,-999,-999"),
      { expected },
    );
    expect(dataset.table[0]).toEqual([null, -999, -999]);
  });

  test("pass their other columns through as they are", async () => {
    const dataset = await load(lines("x,a,b,date", "1,007,5%,20210301"), {
      expected: [number("x")],
    });
    expect(dataset.table).toEqual([[1, "007", "5%", 20210301]]);
  });

  const large = repeat(70_000, () => "1,2");
  test.each([
    ["delimiters alone", ["a,b", "1,2", ",", "3,4", ","], [1, null, 3, null]],
    [
      "blank lines among the rows",
      ["a,b", "", "1,2", "3,4", "", "5,6", "", ""],
      [1, 3, null, 5],
    ],
    [
      "one column",
      ["a", "", "1", "2", "", "3", '""'],
      [null, 1, 2, null, 3, null],
    ],
    ["double spacing", ["a,b", "", "1,2", "", "3,4", ""], [1, 3]],
    ["a large file", ["a,b", ...large, ",", "3,4"], [1, null, 3]],
    [
      "a large file with a blank line",
      ["a,b", ...large, "", "3,4"],
      [1, null, 3],
    ],
  ])("keep their empty rows: %s", async (_, text, values) => {
    const dataset = await load(lines(...text), { keepsEmptyRows: true });
    expect(dataset.values("a").slice(text.length > 100 ? -3 : 0)).toEqual(
      values,
    );
  });
});

describe("names with more to them", () => {
  const dated = (prefix) =>
    lines(
      `${prefix}_year,${prefix}_month,${prefix}_day_of_month`,
      "2021,July,30",
      "2021,August,2",
    );

  test("parts of a date may start alike", async () => {
    const dataset = await load(dated("arrival_date"));
    expect(dataset.summary("time")).toMatchObject({
      min: "2021-07-30T00:00:00.000Z",
      max: "2021-08-02T00:00:00.000Z",
    });
  });

  test("a date of birth is not the time of its row", async () => {
    expect((await load(dated("birth"))).columns).toHaveLength(3);
  });

  test.each(["COUNTYFP", "statefips", "ICD9"])("%s is a code", async (name) => {
    const dataset = await load(lines(name, "071", "113"));
    expect(dataset.values(name)).toEqual(["071", "113"]);
  });
});

test("a few prices among bare zeros are amounts", async () => {
  const dataset = await load(
    tableOf({ x: [...repeat(20, () => "0"), "$4.50", "$12.00"] }),
  );
  expect(dataset.values("x")).toEqual([...repeat(20, () => 0), 4.5, 12]);
});

test("digits may be grouped as in India", async () => {
  const dataset = await load(
    tableOf({
      count: ["2,34,567", "8,900", "12"],
      x: ["₹1,20,00,000.50", "₹450", "₹1,050"],
    }),
  );
  expect(dataset.values("count")).toEqual([234_567, 8900, 12]);
  expect(dataset.values("x")).toEqual([12_000_000.5, 450, 1050]);
});
