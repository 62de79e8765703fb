import { gzipSync } from "node:zlib";
import { respeller } from "@gridfold/spec";
import { describe, expect, test } from "vitest";
import { tellingPart } from "../../src/import/index.js";
import { parquetOf, zipOf } from "./make-files.js";
import { caseFile, lines, load, refusalOf, repeat } from "./run-import.js";

// All values here are simulated. The layouts follow the publishers' format documents.

const rowOf = ({ names, table }, at = 0) =>
  Object.fromEntries(names.map((name, column) => [name, table[at][column]]));
const at = (instant) => `${instant}:00.000Z`;

describe("GHCNh", () => {
  const HEADER =
    "Station_ID|Station_name|Year|Month|Day|Hour|Minute|Latitude|Longitude|Elevation";
  const START = "ZZW00012345|MADE UP|2025|09|01|00|54|44.5|-70.25|-999.9";
  const coded = (name) => `${name}|${name}_Quality_Code|${name}_Source_Code`;
  const file = (names, ...rows) =>
    lines(`${HEADER}|${names}`, ...rows.map((row) => `${START}|${row}`));

  test("by station has its time in five columns", async () => {
    const dataset = await load(
      file(
        `${coded("dew_point_temperature")}|wind_direction|visibility`,
        "3.5|1|223|090|16.093",
      ),
    );
    expect([dataset.report.format, dataset.warnings]).toEqual(["ghcnh", []]);
    expect(rowOf(dataset)).toMatchObject({
      station: "ZZW00012345",
      time: at("2025-09-01T00:54"),
      latitude: 44.5,
      longitude: -70.25,
      elevation: null,
      dew_point: 3.5,
      wind_direction: 90,
      visibility: 16.093,
    });
    expect(dataset.summary("dew_point").madeFrom).toEqual([
      "dew_point_temperature",
    ]);
    expect(dataset.summary("dew_point_temperature_Source_Code")).toMatchObject({
      type: "text",
      isFlag: true,
    });
  });

  test("loses the values that its quality codes call wrong, and no others", async () => {
    const kept = [
      "1|223",
      "5|343",
      "2|343",
      "6|343",
      "A|343",
      "C|343",
      "U|313",
      "|413",
    ];
    const lost = ["3|223", "7|343", "s|413", "co|343", "K|343", "C|223"];
    const dataset = await load(
      file(
        coded("dew_point_temperature"),
        ...[...kept, ...lost].map((codes) => `1.5|${codes}`),
        "|3|223",
      ),
    );
    const values = [...kept.map(() => 1.5), ...lost.map(() => null), null];
    expect([
      dataset.values("dew_point_temperature"),
      dataset.values("dew_point"),
    ]).toEqual([values, values]);
    expect(dataset.report.emptied).toContainEqual({
      column: "dew_point_temperature",
      reason: "flagged as erroneous",
      count: lost.length,
    });
  });

  test("has its ceiling at the lowest layer that covers the sky", async () => {
    const dataset = await load(
      file(
        `${coded("temperature")}|sky_cover_1|sky_cover_baseht_1|sky_cover_2|sky_cover_baseht_2`,
        "1|1|223|FEW:02|300|BKN:07|900",
        "1|1|223|OVC:08|150||",
        "1|1|223|CLR:00|||",
        "1|1|223||||",
      ),
    );
    expect(dataset.values("ceiling")).toEqual([900, 150, 22000, null]);
  });

  test("may be large, repeat its header, and have a garbled cell", async () => {
    const names = `${coded("temperature")}|wind_direction`;
    const dataset = await load(
      `${file(names, ...repeat(6000, () => "2|1|223|999"), "2.5|1|223|0x0", ...repeat(30, () => "3|1|223|010"))}${HEADER}|${names}\n`,
    );
    expect([dataset.rows, dataset.summary("wind_direction").missing]).toEqual([
      6031, 6001,
    ]);
    expect(dataset.warnings).toEqual([
      expect.stringMatching(/line 6002: "0x0" .* are empty/),
    ]);
  });

  test("is read from Parquet too", async () => {
    const dataset = await load(
      await parquetOf(`SELECT 'ZZW00012345' AS STATION, '2025-09-01T00:54:00' AS DATE, '44.5' AS LATITUDE, 7.5 AS LONGITUDE,
        unnest(['1.5', '2.5']) AS temperature, unnest([1, 3]) AS temperature_Quality_Code`),
    );
    expect(rowOf(dataset)).toMatchObject({
      time: at("2025-09-01T00:54"),
      latitude: 44.5,
      longitude: 7.5,
    });
    expect(dataset.values("temperature")).toEqual([1.5, null]);
  });

  test("is a plain table on request", async () => {
    const dataset = await load(caseFile("ghcnh-zero-padded.psv"), {
      format: "csv",
    });
    expect([
      dataset.report.format,
      dataset.names.length,
      dataset.summary("wind_direction").type,
    ]).toEqual(["csv", 15, "number"]);
  });
});

describe("ISD-Lite", () => {
  const RECORD =
    "2014 01 08 05   -45   -60 10227     0    15     8    -1 -9999";
  const history = lines(
    '"USAF","WBAN","STATION NAME","LAT","LON","ELEV(M)"',
    '"012340","99999","MADE UP","+60.100","-001.200","+0084.0"',
  );

  test("has its station in its name, and its position in NOAA's list", async () => {
    const dataset = await load(
      { name: "012340-99999-2014.gz", text: gzipSync(lines(RECORD)) },
      { stations: history },
    );
    expect([dataset.report.format, dataset.warnings]).toEqual(["isd-lite", []]);
    expect(rowOf(dataset)).toMatchObject({
      station: "01234099999",
      time: at("2014-01-08T05:00"),
      latitude: 60.1,
      longitude: -1.2,
      elevation: 84,
      temperature: -4.5,
      dew_point: -6,
      sea_level_pressure: 1022.7,
      wind_direction: null,
      wind_speed: 1.5,
      column_5: -45,
      column_11: 0,
      column_12: null,
    });
  });

  test("in an archive gives each file its station, and says which are not listed", async () => {
    const archive = zipOf({
      "2014/012340-99999-2014": lines(RECORD),
      "2014/A56780-00451-2014": lines(RECORD),
    });
    const dataset = await load(archive, { stations: history });
    expect([dataset.values("station"), dataset.values("latitude")]).toEqual([
      ["01234099999", "A5678000451"],
      [60.1, null],
    ]);
    expect(dataset.warnings).toEqual([
      expect.stringMatching(
        /1 reading of unknown stations, such as "A5678000451"/,
      ),
    ]);
  });

  test("is refused when it is cut short", async () => {
    expect(await refusalOf(lines(RECORD, RECORD.slice(0, 40)))).toMatch(
      /line 2: this is no record of ISD-Lite/,
    );
  });

  test("is the only kind of name, beside DWD's, that tells two uploads apart", () => {
    expect(["012340-99999-2014.gz", "weather.csv"].map(tellingPart)).toEqual([
      "012340-99999-2014",
      undefined,
    ]);
  });
});

describe("GSOD", () => {
  const HEADER =
    "STN--- WBAN   YEARMODA    TEMP       DEWP      SLP        STP       VISIB      WDSP     MXSPD   GUST    MAX     MIN   PRCP   SNDP   FRSHTT";
  const RECORD =
    "012340 99999  20210301    50.0 24    32.0 24  1012.5 24   999.9 24   10.0  6   10.0 24   16.0  999.9    63.4*   41.0  99.99  999.9  010000";
  const csv = lines(
    "STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,TEMP,DEWP,STP,STP_ATTRIBUTES,MXSPD,FRSHTT",
    ...["010.2,24", "002.5,24", "987.0,24", "999.9,24", "999.9, 0"].map(
      (pressure) =>
        `01234099999,2021-03-02,60.1,-1.2,84,  68.0,9999.9,${pressure},999.9,000000`,
    ),
  );

  test("records give standard units, also from files joined end to end", async () => {
    const dataset = await load(lines(HEADER, RECORD, HEADER, RECORD));
    expect([dataset.report.format, dataset.rows]).toEqual(["gsod", 2]);
    expect(rowOf(dataset)).toMatchObject({
      station: "01234099999",
      time: at("2021-03-01T00:00"),
      temperature: 10,
      dew_point: 0,
      sea_level_pressure: 1012.5,
      wind_speed: 5.144444,
      visibility: 16093.44,
      STP: 999.9,
      MAX: 63.4,
      MAX_ATTRIBUTES: "*",
      GUST: null,
      PRCP: null,
      FRSHTT: "010000",
    });
  });

  test("CSV gets back the thousands of its station pressure", async () => {
    expect((await load(csv)).values("STP")).toEqual([
      1010.2,
      1002.5,
      987,
      999.9,
      null,
    ]);
  });

  test("both forms make one dataset", async () => {
    const dataset = await load([lines(HEADER, RECORD), csv]);
    expect(rowOf(dataset, 1)).toMatchObject({
      station: "01234099999",
      time: at("2021-03-02T00:00"),
      temperature: 20,
    });
    expect(
      ["station", "time"].map((name) => dataset.summary(name).missing),
    ).toEqual([0, 0]);
  });

  test("does not mix with another source", async () => {
    expect(await refusalOf([csv, caseFile("lcd-trace.csv")])).toMatch(
      /is NOAA LCD, but .* is NOAA GSOD/,
    );
  });
});

test("LCD is imperial in version 1 and metric in version 2", async () => {
  const dataset = await load(
    lines(
      "STATION,DATE,REPORT_TYPE,HourlyDryBulbTemperature,HourlySeaLevelPressure,HourlyVisibility,HourlyWindSpeed,HourlyPrecipitation,REPORT_TYPE",
      "72500012345,2021-03-01T00:53:00,FM-15,50s,30.00,2.50V,10,Ts,FM-15",
      "ZZW00012345,2021-03-01T00:53:00,FM-15,10.0,1015.9,4.023,4.5,T,FM-15",
      "72500012345,2021-03-01T23:59:00,SOD  ,*,M,,,0.10s,SOD  ",
    ),
  );
  const names = [
    "temperature",
    "sea_level_pressure",
    "visibility",
    "wind_speed",
    "HourlyPrecipitation",
  ];
  expect(names.map(dataset.values)).toEqual([
    [10, 10, null],
    [1015.917, 1015.9, null],
    [4023.36, 4023, null],
    [4.4704, 4.5, null],
    [0, 0, 0.1],
  ]);
  expect(dataset.summary("time").notes).toEqual([
    expect.stringMatching(/local standard time/),
  ]);
});

test("a column remembers how its publisher spells numbers", async () => {
  const { reading } = (await load(caseFile("lcd-trace.csv"))).summary(
    "HourlyPrecipitation",
  );
  expect(
    ["T", "Ts", "0.19s", "2.50V", "7"].map(respeller(reading.spelling)),
  ).toEqual(["0", "0", "0.19", "2.50", "7"]);
});

describe("DWD", () => {
  const readings = (id) =>
    [
      "STATIONS_ID;MESS_DATUM;QN_3;   F;   D",
      `       ${id};1993063023;   10;   5.4; 990`,
      `       ${id};1993070100;   10;-999; 270`,
    ]
      .map((row) => `${row};eor\r\n`)
      .join("");
  const download = (id, latitude) =>
    zipOf({
      [`Metadaten_Geographie_000${id}.txt`]: Buffer.from(
        lines(
          "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname",
          `    ${id};   48.00; 52.5000;  8.2000;19710301;19930630;Großdorf`,
          `    ${id};   44.00; ${latitude};  8.3000;19930701;        ;Großdorf`,
        ),
        "latin1",
      ),
      [`Metadaten_Parameter_ff_stunde_000${id}.html`]: "<html></html>",
      [`produkt_ff_stunde_19930630_19930701_000${id}.txt`]: readings(id),
    });

  test("downloads give each reading the position of its day", async () => {
    const dataset = await load([download(44, 52.9), download(71, 48.2)]);
    expect([dataset.report, dataset.warnings]).toMatchObject([
      { format: "dwd", files: 2 },
      [],
    ]);
    expect(dataset.values("latitude")).toEqual([52.5, 52.9, 52.5, 48.2]);
    expect(rowOf(dataset)).toMatchObject({
      station: "44",
      time: at("1993-06-30T23:00"),
      elevation: 48,
      wind_speed: 5.4,
      wind_direction: null,
    });
    expect(rowOf(dataset, 1)).toMatchObject({
      wind_speed: null,
      wind_direction: 270,
    });
  });

  test("may have their columns in another order", async () => {
    const dataset = await load(
      lines("eor;MESS_DATUM;STATIONS_ID", "eor;20210301;44"),
    );
    expect(dataset.values("station")).toEqual(["44"]);
  });

  test("readings alone are placed by DWD's list of stations", async () => {
    const stations = lines(
      "Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname Bundesland",
      "----------- --------- --------- ------------- --------- --------- ----------------------------------------- ----------",
      "00003 19500401 20110331            202     50.7000    6.1000 Altdorf                                  Nordland",
      "00044 20070401 20250101             44     52.9000    8.3000 Neu Kleindorf (Bad)                      Nordland",
      "00071 20091201 20191231            759     48.2000    8.9000 Obere Stadt                              Südland",
    );
    expect(rowOf(await load(readings(44), { stations }))).toMatchObject({
      latitude: 52.9,
      longitude: 8.3,
      elevation: 44,
    });
    expect((await load(readings(44))).summary("station").notes).toEqual([
      expect.stringMatching(/add a stations file/),
    ]);
  });
});

describe("KNMI", () => {
  const text = lines(
    "# SOURCE: MADE UP",
    "# STN         LON(east)   LAT(north)  ALT(m)      NAME",
    "# 901         5.180       52.100      1.90        De Plek",
    "# 902:        4.790       52.318     -3.30        Elders",
    "# YYYYMMDD  : datum (YYYY=jaar;MM=maand;DD=dag)",
    "# RH        : neerslag (in 0.1 mm) (-1 voor <0.05 mm)",
    "# STN,YYYYMMDD,HH,   DD,   FF,    T,    P,   RH,   VV",
    "  901,20210301,   24,  990,   30,  -55,10132,   -1,   81",
    "  902,20210301,    1,  270,     ,   26,     ,    4,   12",
  );

  test("gives standard units, and positions from its preamble", async () => {
    const dataset = await load(text);
    expect([dataset.report.format, dataset.names[0], dataset.warnings]).toEqual(
      ["knmi", "STN", []],
    );
    expect(rowOf(dataset)).toMatchObject({
      station: "901",
      time: at("2021-03-02T00:00"),
      latitude: 52.1,
      longitude: 5.18,
      temperature: -5.5,
      T: -55,
      wind_direction: null,
      wind_speed: 3,
      sea_level_pressure: 1013.2,
      RH: 0,
      visibility: 35000,
    });
    expect(rowOf(dataset, 1)).toMatchObject({
      elevation: -3.3,
      visibility: 1200,
    });
  });

  test("is not assumed of a table that only has its names", async () => {
    expect(
      (await load(lines("STN,YYYYMMDD,TG", "901,20210301,5.5"))).names,
    ).toEqual(["STN", "YYYYMMDD", "TG"]);
  });
});

describe("NASA POWER", () => {
  const point = (latitude, zone, ...table) =>
    lines(
      "-BEGIN HEADER-",
      `Dates (month/day/year): 01/01/2020 through 12/31/2020 in ${zone}`,
      `Location: Latitude  ${latitude}   Longitude -75.25 `,
      "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 14.5 meters",
      "Parameter(s): ",
      "T2M     MERRA-2 Temperature at 2 Meters (C) ",
      "-END HEADER-",
      ...table,
    );

  test("points are stations", async () => {
    const dataset = await load(
      [2.5, 3.5].map((latitude) =>
        point(
          latitude,
          "UTC",
          "YEAR,MO,DY,HR,T2M,WS10M",
          "2020,7,1,13,28.05,-999.0",
        ),
      ),
    );
    expect([
      dataset.report.format,
      dataset.warnings,
      dataset.summary("time").notes,
    ]).toEqual(["nasa-power", [], undefined]);
    expect(rowOf(dataset, 1)).toMatchObject({
      station: "3.5 -75.25",
      time: at("2020-07-01T13:00"),
      latitude: 3.5,
      elevation: 14.5,
      temperature: 28.05,
      wind_speed: null,
    });
  });

  test("days may be numbered through the year, in solar time", async () => {
    const dataset = await load(
      point(2.5, "LST", "YEAR,DOY,T2M", "2020,183,28.05"),
    );
    expect(dataset.values("time")).toEqual([at("2020-07-01T00:00")]);
    expect(dataset.summary("time").notes).toEqual([
      expect.stringMatching(/solar time/),
    ]);
  });

  test("is not what another file is, on request", async () => {
    expect(
      await refusalOf(lines("a,b", "1,2"), { format: "nasa-power" }),
    ).toMatch(/is not NASA POWER/);
  });
});
