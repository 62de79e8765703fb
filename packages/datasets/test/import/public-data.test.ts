import { mkdtempSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { outsideData } from "../../../../test/support/needs.js";
import { storedName, withDuckDb } from "../../src/duckdb.js";
import { importFiles } from "../../src/import/import-files.js";
import { sqlReadParquet } from "../../src/import/output/parquet.js";
import { STATION_COLUMNS, inFolder, load } from "./run-import.js";

const file = (context, ...parts) => ({ path: outsideData(context, ...parts) });
const filesIn = (context, folder) =>
  readdirSync(outsideData(context, folder), {
    recursive: true,
    withFileTypes: true,
  })
    .filter((entry) => entry.isFile())
    .map((entry) => file(context, entry.parentPath, entry.name));
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** As `load`, but the stored rows are counted where they lie: reading them costs as much as the import. */
function survey(files, { stations } = {}) {
  const named = (each, at) => ({ ...each, name: `upload${at}` });
  return inFolder(async (folder) => {
    const outputPath = join(folder, "output");
    const contents = await importFiles({
      files: [files].flat().map(named),
      stations: stations && named(stations, "-stations"),
      options: {},
      outputPath,
      scratchDir: mkdtempSync(join(folder, "scratch-")),
    });
    const { rows, columns } = contents;
    const gaps = columns.map((_, at) => `count(*) - count(${storedName(at)})`);
    const stored = await withDuckDb({}, async (connection) => {
      const counts = await connection.runAndReadAll(
        `SELECT count(*), ${gaps.join()} FROM ${sqlReadParquet([outputPath])}`,
      );
      return counts.getRowsJS()[0].map(Number);
    });
    expect(stored).toEqual([rows, ...columns.map(({ missing }) => missing)]);
    const names = columns.map(({ name }) => name);
    return {
      ...contents,
      names,
      summary: (name) => columns[names.indexOf(name)],
    };
  });
}

/** The two stations files round a few positions differently. */
const figuresOf = ({ columns }) =>
  columns.map(({ mean, std, ...exact }) => ({
    ...exact,
    mean: mean?.toFixed(6),
    std: std?.toFixed(6),
  }));

describe("NOAA ISD", () => {
  test.for([
    ["csv/2013/83746099999.csv", 9915, 571, 916, 24.028],
    ["csv/2017/00702699999.csv", 6843, 0, 0, 20.2345],
    ["csv/2023/01001099999.csv", 8546, 983, 8546, 0.1747],
    ["csv/2023/01003099999.csv", 945, 340, 945, -3.6216],
    ["raw/725300-94846-1983", 8760, 8441, 8760, 9.7176],
    ["raw/725300-94846-2014.gz", 13087, 8141, 10170, 8.3037],
  ])(
    "%s gives what pandas gives",
    async ([name, rows, complete, withPressure, mean], context) => {
      const dataset = await load(file(context, "isd", name));
      expect(dataset.rows).toBe(rows);
      expect(
        dataset.table.filter((row) => !row.slice(5).includes(null)),
      ).toHaveLength(complete);
      expect(rows - dataset.summary("sea_level_pressure").missing).toBe(
        withPressure,
      );
      expect(dataset.summary("temperature").mean).toBeCloseTo(mean, 4);
    },
  );

  test("all files, in both forms, make one dataset", async (context) => {
    const dataset = await survey(filesIn(context, "isd"));
    expect(dataset.report).toMatchObject({
      format: "isd",
      files: 15,
      rowsRead: 73_777,
    });
    expect(dataset.warnings).toEqual([]);
  });
});

describe("SMHI", () => {
  test("both layouts of the 50,000 readings give the same dataset", async (context) => {
    const headed = await survey(file(context, "smhi/ml/temps50k.csv"), {
      stations: file(context, "smhi/ml/stations.csv"),
    });
    const bare = await survey(file(context, "smhi/variants/temps50k.csv"), {
      stations: file(context, "smhi/bda/stations.csv"),
    });
    expect(headed.names).toEqual([...STATION_COLUMNS, "quality"]);
    expect(headed.rows).toBe(50_000);
    expect(headed.summary("latitude").missing).toBe(0);
    expect(figuresOf(bare)).toEqual(figuresOf(headed));
  });

  test.for([
    ["temperature-readings-small.csv", 852],
    ["temperature-readings-sample.csv", 64_998],
  ])("%s is placed by the stations file", async ([name, rows], context) => {
    const dataset = await survey(file(context, "smhi/bda", name), {
      stations: file(context, "smhi/bda/stations.csv"),
    });
    expect(dataset.rows).toBe(rows);
    expect(dataset.columns.filter(({ missing }) => missing > 0)).toEqual([]);
  });

  test("both stations files are the same table on their own", async (context) => {
    const latin = await load(file(context, "smhi/ml/stations.csv"));
    const marked = await load(file(context, "smhi/bda/stations.csv"));
    expect(latin.rows).toBe(812);
    expect(figuresOf(marked)).toEqual(figuresOf(latin));
    expect(marked.values("station_name")).toEqual(latin.values("station_name"));
  });

  test.for([
    ["Boras", 53_174],
    ["Falsterbo", 156_321],
  ])("the download for %s", async ([name, rows], context) => {
    const dataset = await survey(
      file(context, `smhi/opendata/smhi-opendata_${name}.csv`),
    );
    expect(dataset.names).toEqual([...STATION_COLUMNS, "quality"]);
    expect(dataset.rows).toBe(rows);
    expect(dataset.columns.filter(({ missing }) => missing > 0)).toEqual([]);
  });
});

describe("NAM", () => {
  test("the full extract has the published field names", async (context) => {
    const dataset = await load(file(context, "nam/nam_tiny.tdv"));
    const fields = readFileSync(
      outsideData(context, "nam/features.txt"),
      "utf8",
    )
      .trim()
      .split(/\s+/);
    expect(dataset.names).toEqual([...STATION_COLUMNS, ...fields]);
    expect(dataset.rows).toBe(100);
    expect(sum(dataset.values("categorical_rain_yes1_no0_surface"))).toBe(9);
  });

  test("the extract for Tennessee", async (context) => {
    const dataset = await load(file(context, "nam/data_tn.tdv"));
    expect(dataset.rows).toBe(17_097);
    expect(dataset.summary("humidity").mean).toBeCloseTo(49.4, 1);
    expect([
      sum(dataset.values("lightning")),
      sum(dataset.values("snow")),
    ]).toEqual([781, 107]);
    expect(dataset.summary("latitude").mean).toBeCloseTo(35.8, 0);
    expect(dataset.summary("temperature").max).toBeLessThan(50);
  });
});

describe("tables", () => {
  test.for([
    [
      "barcelona/opendatabcn-income/2007_Distribucio_territorial_renda_familiar.csv",
      74,
      7,
      { "Índex RFD Barcelona = 100": "number" },
    ],
    [
      "spark/sample_linear_regression_data.txt",
      501,
      11,
      { label: "number", f10: "number" },
    ],
    [
      "spark/sample_libsvm_data.txt",
      100,
      693,
      { label: "number", f692: "number" },
    ],
    [
      "tabular/housing.csv",
      20_640,
      10,
      { total_bedrooms: "number", ocean_proximity: "text" },
    ],
    ["tabular/winequality-red.csv", 1599, 12, { "fixed acidity": "number" }],
    [
      "tabular/titanic_train.csv",
      891,
      12,
      { Name: "text", Age: "number", Ticket: "text" },
    ],
    [
      "tabular/nycflights13_weather.csv",
      26_115,
      15,
      { wind_gust: "number", time_hour: "time" },
    ],
  ])("%s", async ([name, rows, width, types], context) => {
    const dataset = await survey(file(context, name));
    expect([dataset.rows, dataset.columns.length]).toEqual([rows, width]);
    expect(
      Object.fromEntries(
        dataset.columns.map((column) => [column.name, column.type]),
      ),
    ).toMatchObject(types);
  });

  test("Barcelona has 54 neighbourhoods", async (context) => {
    const dataset = await load(file(context, "barcelona/p3_integrated.csv"));
    expect([dataset.rows, dataset.columns.length]).toEqual([4061, 6]);
    expect(["date", "RFD"].map((name) => dataset.summary(name).type)).toEqual([
      "time",
      "number",
    ]);
    expect(new Set(dataset.values("neigh_id")).size).toBe(54);
  });

  test("each csv-spectrum case, and its JSON, gives the expected values", async (context) => {
    const cases = filesIn(context, "tabular/csv-spectrum/csvs");
    expect(cases).toHaveLength(11);
    for (const { path } of cases) {
      const json = path.replace(/csvs(.\w+)\.csv$/, "json$1.json");
      // A checkout may have turned CRLF into LF, but the expected values still have it.
      const text = readFileSync(path, "utf8");
      const csv = path.endsWith("_crlf.csv")
        ? text.replace(/\r?\n/g, "\r\n")
        : text;
      for (const { names, table } of [
        await load(csv),
        await load({ path: json }),
      ]) {
        const records = table.map((row) =>
          Object.fromEntries(
            row.map((value, at) => [names[at], String(value ?? "")]),
          ),
        );
        expect(records, path).toEqual(JSON.parse(readFileSync(json, "utf8")));
      }
    }
  });

  test("every Parquet file loads", async (context) => {
    const files = filesIn(context, "tabular/parquet").filter(({ path }) =>
      path.endsWith(".parquet"),
    );
    const counts = [];
    for (const each of files) counts.push((await load(each)).rows);
    expect(counts.toSorted((a, b) => a - b)).toEqual([
      2, 2, 4, 5, 8, 24, 100, 300, 1000, 7300,
    ]);
  });

  test("delta-encoded Parquet has the values of its CSV twin", async (context) => {
    const stem = "tabular/parquet/delta_encoding_optional_column";
    const parquet = await load(file(context, `${stem}.parquet`));
    const csv = await load(file(context, `${stem}_expect.csv`), {
      types: { text: ["c_last_review_date"] },
    });
    expect(parquet.table).toEqual(csv.table);
  });
});
