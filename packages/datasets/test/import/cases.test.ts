import { expect, test } from "vitest";
import { caseFile, load } from "./run-import.js";

/** By file: its rows, and for some columns either the type, or the missing values and the mean. */
const CASES = {
  "airquality-sentinel.csv": [
    20,
    { "CO(GT)": [3, 3.0412], T: [1, 15.9053], Time: "text" },
  ],
  "dwd-sentinel.txt": [
    20,
    {
      FM: [2, 4.5333],
      TMK: [0, 3.215],
      TGK: [20],
      MESS_DATUM: "time",
      STATIONS_ID: "text",
    },
  ],
  "ghcnh-zero-padded.psv": [
    24,
    {
      wind_direction: [0, 156.25],
      temperature: [0, 4.2875],
      Month: [0, 3],
      Hour: [0, 11.5],
      Minute: [0, 0],
      temperature_Quality_Code: "text",
      temperature_Source_Code: "text",
    },
  ],
  "gsod-fixed-width.op": [
    20,
    { TEMP: [0, 36.24], MAX: [1, 64.7737], SLP: [20] },
  ],
  "isd-lite.txt": [
    20,
    {
      column_2: [0, 3],
      column_4: [0, 9.5],
      column_5: [1, 24.3684],
      column_7: [20],
      column_8: [2, 179.6111],
      column_11: [20],
      column_12: [20],
    },
  ],
  "knmi-preamble.txt": [
    12,
    { STN: "text", T: [0, 51.25], T10N: [10, 8.5], YYYYMMDD: "time" },
  ],
  "lcd-trace.csv": [
    24,
    {
      HourlyDryBulbTemperature: [0, 42.5],
      HourlyPrecipitation: [0, 0.1317],
      HourlyVisibility: [0],
      HourlyWindDirection: [1],
    },
  ],
  "nasa-power-sentinel.csv": [
    20,
    { T2M: [1, 14.1753], ALLSKY_SFC_SW_DWN: [3, 14.6776] },
  ],
  "percent.csv": [24, { "Interest.Rate": [0, 12.7746] }],
  "question-mark-text.csv": [24, { work_class: "text" }],
  "spaces-then-tab.data": [
    20,
    { column_1: [0, 26.44], column_4: [1, 134.7895], column_9: "text" },
  ],
  "weka.arff": [16, { age: [1, 48.1333], kind: "text", chol: [0, 222.3125] }],
};

test.for(Object.entries(CASES))(
  "%s has the right values",
  async ([name, [rows, columns]]) => {
    const dataset = await load(caseFile(name));
    expect(dataset.rows).toBe(rows);
    for (const [column, right] of Object.entries(columns)) {
      const { type, missing, mean } = dataset.summary(column);
      const figures =
        type === "number" ? [missing, mean && Number(mean.toFixed(4))] : [];
      const found =
        typeof right === "string" ? type : figures.slice(0, right.length);
      expect([column, found]).toEqual([column, right]);
    }
  },
);

test("a clock time with dots is not called a date that lacks its century", async () => {
  const { warnings } = await load(caseFile("airquality-sentinel.csv"));
  expect(warnings).toEqual([
    expect.stringMatching(/^-200 in .*"keepValues" to \[-200]/),
  ]);
});

test("? is missing in text", async () => {
  const dataset = await load(caseFile("question-mark-text.csv"));
  expect(dataset.summary("work_class").missing).toBe(3);
  expect(new Set(dataset.values("work_class")).size).toBe(4);
});

test("a column with no name stays when all its values are listed as missing", async () => {
  const dataset = await load(caseFile("isd-lite.txt"), {
    format: "csv",
    missingValues: [-9999],
  });
  expect(dataset.names).toHaveLength(12);
});
