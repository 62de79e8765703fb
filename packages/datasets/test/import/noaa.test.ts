import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { tarOf } from "./make-files.js";
import {
  STATION_COLUMNS,
  lines,
  load,
  refusalOf,
  repeat,
} from "./run-import.js";

const READING = {
  STATION: "00123499999",
  DATE: "2020-03-04T05:06:00",
  SOURCE: "4",
  LATITUDE: "-12.345",
  LONGITUDE: "123.456",
  ELEVATION: "78.0",
  NAME: "MADE UP, XX",
  REPORT_TYPE: "FM-12",
  CALL_SIGN: "99999",
  QUALITY_CONTROL: "V020",
  WND: "270,1,N,0051,1",
  CIG: "01200,1,9,N",
  VIS: "016000,1,9,9",
  TMP: "-0015,1",
  DEW: "-0000,1",
  SLP: "10132,1",
};
const RAW = [
  "0000",
  "00123499999",
  "202003040506",
  "4",
  "-12345",
  "+123456",
  "FM-12",
  "+0078",
  "99999",
  "V020",
  "2701N00511",
  "0120019N",
  "016000199",
  "-00151",
  "-00001",
  "101321",
].join("");
const EXPECTED = [
  "00123499999",
  "2020-03-04T05:06:00.000Z",
  -12.345,
  123.456,
  78,
  -1.5,
  270,
  5.1,
  1200,
  16_000,
  0,
  1013.2,
];

function csvOf(changes, delimiter = ",") {
  const readings = changes.map((change) => ({ ...READING, ...change }));
  const rows = [Object.keys(readings[0]), ...readings.map(Object.values)];
  return lines(
    ...rows.map((row) => row.map((cell) => `"${cell}"`).join(delimiter)),
  );
}

describe("ISD", () => {
  test.for([
    ["CSV", csvOf([{}])],
    [
      "CSV with a stray byte in a remark",
      Buffer.from(csvOf([{ REM: "\xff\xfe\xfd\xfc" }]), "latin1"),
    ],
    ["CSV saved again with semicolons", csvOf([{}], ";")],
    ["a raw record", lines(`${RAW}REM"quoted, \xe9`)],
    ["a raw record among blank lines", `\n${RAW}\r\n \n`],
  ])("%s gives values in their units", async ([, content]) => {
    const dataset = await load(content);
    expect(dataset.names).toEqual([
      ...STATION_COLUMNS,
      "wind_direction",
      "wind_speed",
      "ceiling",
      "visibility",
      "dew_point",
      "sea_level_pressure",
    ]);
    expect(dataset).toMatchObject({
      table: [EXPECTED],
      warnings: [],
      report: { format: "isd" },
    });
  });

  test("missing, erroneous and impossible values are emptied, and suspect ones are not", async () => {
    const temperatures = [
      "+9999,9",
      "+0100,3",
      "+0100,7",
      "+0619,1",
      "+0618,2",
      "-0932,6",
      "",
    ];
    const dataset = await load(
      csvOf(temperatures.map((TMP) => ({ TMP, ELEVATION: "-999.0" }))),
    );
    expect(dataset.values("temperature")).toEqual([
      null,
      null,
      null,
      null,
      61.8,
      -93.2,
      null,
    ]);
    expect(dataset.report.emptied).toEqual([
      { column: "elevation", reason: "out of range", count: 7 },
      { column: "temperature", reason: "marked as missing", count: 1 },
      { column: "temperature", reason: "flagged as erroneous", count: 2 },
      { column: "temperature", reason: "out of range", count: 1 },
    ]);
  });

  test("a raw record with no position has none", async () => {
    const dataset = await load(
      RAW.replace("-12345+123456", "+99999+999999").replace("+0078", "+9999"),
    );
    expect(dataset.table[0].slice(2, 5)).toEqual([null, null, null]);
    expect(dataset.report.emptied.map(({ reason }) => reason)).toEqual(
      repeat(3, () => "marked as missing"),
    );
  });

  test("2,000 files with different columns make one dataset, in order", async () => {
    const stations = repeat(2000, (at) => String(at).padStart(11, "0"));
    const members = stations.map((STATION, at) => {
      const extras = Object.fromEntries(
        repeat(at % 9, (extra) => [`X${at % 50}${extra}`, "1,2"]),
      );
      return [`${STATION}.csv`, csvOf([{ STATION, ...extras }])];
    });
    const dataset = await load(
      gzipSync(await tarOf(Object.fromEntries(members.toReversed()))),
    );
    expect(dataset.values("station")).toEqual(stations);
    expect(dataset).toMatchObject({ warnings: [], report: { files: 2000 } });
  });

  test("both forms can be mixed", async () => {
    expect((await load([RAW, csvOf([{}]), gzipSync(RAW)])).table).toEqual(
      repeat(3, () => EXPECTED),
    );
  });

  test.for([
    [
      "CSV that is cut short",
      csvOf([{}, {}]).slice(0, -60),
      /"upload2.csv", line 3/,
    ],
    [
      "CSV that is cut short in its last value",
      csvOf([{}, {}]).slice(0, -6),
      /"upload2.csv", line 3/,
    ],
    [
      "a raw record that is cut short",
      lines(RAW, RAW.slice(0, 90)),
      /"upload2.csv", line 2: an ISD record/,
    ],
    [
      "a value that is no number",
      csvOf([{}, { TMP: "warm,1" }]),
      /"upload2.csv", line 3: "warm" in column "temperature"/,
    ],
    [
      "a day that does not exist",
      lines(RAW, RAW.replace("20200304", "20200231")),
      /"upload2.csv", line 2: "2020-02-31/,
    ],
  ])("%s is refused", async ([, content, message]) => {
    expect(await refusalOf([csvOf([{}]), content])).toMatch(message);
  });

  test("can be read as the table that it is", async () => {
    expect((await load(csvOf([{}]), { format: "csv" })).names).toEqual(
      Object.keys(READING),
    );
  });

  test("takes no stations file", async () => {
    expect(
      await refusalOf(RAW, { stations: "station,lat,lon\n1,2,3" }),
    ).toContain("Leave out the stations file");
  });
});

describe("NAM", () => {
  const row = (geohash) =>
    ["XX", 1_706_659_200_000, geohash, 55, 0, 100, 1, 101_325, 273.25].join(
      "\t",
    );

  test("times, positions and degrees Celsius are worked out", async () => {
    const dataset = await load(
      lines(row("ezs42"), row("u4pruydqqvj"), row("ail")),
    );
    expect(dataset.table[0]).toEqual([
      "ezs42",
      "2024-01-31T00:00:00.000Z",
      42.60498046875,
      -5.60302734375,
      null,
      0.1,
      "XX",
      "ezs42",
      55,
      0,
      100,
      1,
      101_325,
    ]);
    expect(dataset.table[1].slice(2, 4)).toEqual([
      expect.closeTo(57.64911, 5),
      expect.closeTo(10.40744, 5),
    ]);
    expect(dataset.report.emptied).toContainEqual({
      column: "latitude",
      reason: "not a geohash",
      count: 1,
    });
  });
});
