import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { parquetOf } from "./make-files.js";
import {
  STATION_COLUMNS,
  lines,
  load,
  refusalOf,
  repeat,
} from "./run-import.js";

const NAMES = [...STATION_COLUMNS, "quality"];
const STATIONS = lines(
  "station_number, station_name, latitude, longitude, elevation",
  "900,Åby,58.5,16.25,12",
  "071,Kil,59.5,13.5,1040.5",
);
const BARE_STATIONS = lines(
  "\ufeff900;Åby;2.0;58.5;16.25;1961-01-01 00:00:00;2016-09-30 23:59:59;12.0",
  "071;Kil;2.0;59.5;13.5;1961-01-01 00:00:00;2016-09-30 23:59:59;1040.5",
);
const READINGS = lines(
  "071;2001-02-13;06:00:00;-3.5;G",
  "900;2001-02-14;18:30:00;4.0;Y",
);
const EXPECTED = [
  ["071", "2001-02-13T06:00:00.000Z", 59.5, 13.5, 1040.5, -3.5, "G"],
  ["900", "2001-02-14T18:30:00.000Z", 58.5, 16.25, 12, 4, "Y"],
];

describe("readings with a stations file", () => {
  test.for(
    Object.entries({
      "with no header": READINGS,
      "with a header": `station_number; date; time; air_temperature; quality\n${READINGS}`,
      "reordered, under other headers": lines(
        "Date,quality,Station ID,Temp (°C),TIME",
        "2001-02-13,G,071,-3.5,06:00",
        "2001-02-14,Y,900,4,18:30",
      ),
      "with a clock of twelve hours": lines(
        "071;2001-02-13;06:00 AM;-3.5;G",
        "900;2001-02-14;06:30 PM;4.0;Y",
      ),
      "as a spreadsheet saves them": lines(
        "071;13/02/2001;6:00:00 AM;-3,5;G;",
        "900;14/02/2001;6:30:00 PM;4;Y;",
      ),
      "with whole timestamps": lines(
        "station,timestamp,temperature,quality",
        "071,2001-02-13T07:00+01:00,-3.5,G",
        "900.0,2001-02-14T18:30Z,4,Y",
      ),
    }),
  )("%s", async ([, readings]) => {
    expect(await load(readings, { stations: STATIONS })).toMatchObject({
      names: NAMES,
      table: EXPECTED,
      warnings: [],
    });
  });

  test.for(
    Object.entries({
      "with no header": BARE_STATIONS,
      "in Windows-1252": iconv.encode(STATIONS, "windows-1252"),
      "with decimal commas, under a title": `Stations\n\n${STATIONS.replaceAll(",", ";").replaceAll(".", ",")}`,
      "with a row twice": `${STATIONS}900,Åby,58.5,16.25,12\n`,
      "as JSON":
        '[{"id": 900, "lat": 58.5, "lng": 16.25, "altitude": 12}, {"id": "071", "lat": 59.5, "lng": 13.5, "altitude": 1040.5}]',
    }),
  )("and stations %s", async ([, stations]) => {
    expect((await load(READINGS, { stations })).table).toEqual(EXPECTED);
  });

  test("keep their order, and unknown stations are counted", async () => {
    const stations = repeat(12_000, (at) => ["900", "5", "071"][at % 3]);
    const readings = lines(
      ...stations.map(
        (station, at) => `${station};2001-02-13;06:00:00;${at};G`,
      ),
    );
    const dataset = await load(readings, { stations: STATIONS });
    expect(dataset.values("temperature")).toEqual(repeat(12_000, (at) => at));
    expect(dataset.values("latitude").slice(0, 3)).toEqual([58.5, null, 59.5]);
    expect(dataset.warnings).toEqual([
      expect.stringMatching(/4,000 readings.*"5"/),
    ]);
  });

  test("have no position without one", async () => {
    const dataset = await load(READINGS);
    expect(dataset.report.format).toBe("smhi");
    expect(dataset.values("latitude")).toEqual([null, null]);
    expect(dataset.warnings).toEqual([
      expect.stringContaining("stations file"),
    ]);
  });

  test("options for the readings do not spoil the stations", async () => {
    const readings = lines("071:2001-02-13:1,500");
    const options = {
      delimiter: ":",
      decimalMark: ",",
      columns: ["station", "date", "temperature"],
    };
    expect(
      (await load(readings, { stations: STATIONS, ...options })).table,
    ).toEqual([["071", "2001-02-13T00:00:00.000Z", 59.5, 13.5, 1040.5, 1.5]]);
  });

  test("a position that is not on Earth is emptied, with a warning", async () => {
    const dataset = await load(READINGS, {
      stations: STATIONS.replace("58.5", "585"),
    });
    expect(dataset.values("latitude")).toEqual([59.5, null]);
    expect(dataset.warnings).toEqual([
      expect.stringMatching(/"latitude".*out of range/),
    ]);
  });

  test.for([
    [
      `${STATIONS}900,Åby,60,16,1\n`,
      /"upload-stations.csv" gives station "900" 2 different positions/,
    ],
    [lines("station,x,y", "900,1,2"), /recognized as the latitude.*"x", "y"/],
    [
      STATIONS.replace("59.5", "north"),
      /"upload-stations.csv", line 3: "north" in column "latitude"/,
    ],
    ["", /"upload-stations.csv" is empty/],
  ])("the stations file %j is refused", async ([stations, message]) => {
    expect(await refusalOf(READINGS, { stations })).toMatch(message);
  });

  test("a stray word in the first reading is not taken for a header", async () => {
    expect(
      await refusalOf(READINGS.replace("-3.5", "cold") + READINGS, {
        stations: STATIONS,
      }),
    ).toContain('line 1: "cold"');
  });
});

describe("a map of columns", () => {
  const columns = {
    station: "code",
    time: "ts",
    latitude: "y",
    longitude: "x",
    temperature: "t",
  };
  const mapped = ["7", "2024-01-31T00:00:00.000Z", 59.5, 13.5, null, -1.5];

  test("makes any table station data, and keeps its other columns", async () => {
    const dataset = await load(
      lines("rain,T,x,y,ts,code,time", "0.2,-1.5,13.5,59.5,1706659200,7,late"),
      { columns },
    );
    expect(dataset.names).toEqual([...STATION_COLUMNS, "rain", "time_2"]);
    expect(dataset.table).toEqual([[...mapped, 0.2, "late"]]);
  });

  test("also names the columns of the stations file", async () => {
    const stations = lines("code,x,y", "7,13.5,59.5");
    expect(
      (
        await load(lines("code,ts,t", "7,2024-01-31,-1.5"), {
          columns,
          stations,
        })
      ).table,
    ).toEqual([mapped]);
  });

  test("works on typed columns", async () => {
    const content = await parquetOf(
      "SELECT 7::DOUBLE code, DATE '2024-01-31' ts, 59.5 y, 13.5 x, -1.5 t",
    );
    expect((await load(content, { columns })).table).toEqual([mapped]);
  });

  test("joins a date and an hour", async () => {
    const dataset = await load(
      lines("d,h,lat,lon,temp", "2024-01-31,24,1,2,3"),
      { columns: { date: "d", time: "h" } },
    );
    expect(dataset.table).toEqual([
      [null, "2024-02-01T00:00:00.000Z", 1, 2, null, 3],
    ]);
  });

  test("does not take Fahrenheit for the temperature", async () => {
    const dataset = await load(
      lines("time,lat,lon,temp (F)", "2024-01-31,1,2,70"),
      { columns: {} },
    );
    expect(dataset.values("temperature")).toEqual([null]);
    expect(dataset.warnings).toEqual([expect.stringContaining("temperature")]);
  });

  test("is refused when a column is not there", async () => {
    expect(await refusalOf(lines("code,tss", "1,2"), { columns })).toMatch(
      /options.columns.time: .*Did you mean "tss"/,
    );
    expect(await refusalOf(lines("a,b", "1,2"), { columns: {} })).toMatch(
      /needs a time column/,
    );
  });
});

describe("a download from SMHI", () => {
  const download = (...readings) =>
    lines(
      "\ufeffStationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter över marken)",
      "Exempelby;01234;Eget;2.0",
      "",
      "Parameternamn;Beskrivning;Enhet",
      "Lufttemperatur;påhittad, varje timme;celsius",
      "",
      "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);Latitud (decimalgrader);Longitud (decimalgrader)",
      "1990-01-01 00:00:00;1999-12-31 23:59:59;10.0;57.5;12.5",
      "2000-01-01 00:00:00;2009-12-31 23:59:59;20.0;58.5;13.5",
      "",
      ...readings,
    );
  const HOURLY = "Datum;Tid (UTC);Lufttemperatur;Kvalitet;;Tidsutsnitt:";

  test("gives each reading the position of its time", async () => {
    const dataset = await load(
      download(
        HOURLY,
        "1999-12-31;23:00:00;1.5;G;;En not, med komma",
        "2000-01-01;00:00:00;2.5;Y",
        "2010-01-01;00:00:00;3.5;G",
        ";;;;;Sista noten",
      ),
    );
    expect(dataset.names).toEqual(NAMES);
    expect(dataset.table).toEqual([
      ["01234", "1999-12-31T23:00:00.000Z", 57.5, 12.5, 10, 1.5, "G"],
      ["01234", "2000-01-01T00:00:00.000Z", 58.5, 13.5, 20, 2.5, "Y"],
      ["01234", "2010-01-01T00:00:00.000Z", null, null, null, 3.5, "G"],
    ]);
    expect(dataset.warnings).toEqual([expect.stringContaining("1 reading")]);
  });

  test("may hold daily values of another quantity", async () => {
    const header =
      "Från Datum Tid (UTC);Till Datum Tid (UTC);Representativt dygn;Nederbördsmängd;Kvalitet";
    const dataset = await load(
      download(
        header,
        "2001-05-01 06:00:01;2001-05-02 06:00:00;2001-05-01;4.2;G",
      ),
    );
    expect(dataset.table[0].slice(1, 6)).toEqual([
      "2001-05-01T00:00:00.000Z",
      58.5,
      13.5,
      20,
      null,
    ]);
    expect(dataset.values("Nederbördsmängd")).toEqual([4.2]);
  });

  test("is refused by its line when a reading is broken", async () => {
    expect(
      await refusalOf(download(HOURLY, "2000-01-01;00:00:00;warm;G")),
    ).toContain('line 12: "warm"');
    expect(await refusalOf(download(HOURLY, "2000-01-01;00:0"))).toContain(
      "line 12: the reading is cut short",
    );
  });
});
