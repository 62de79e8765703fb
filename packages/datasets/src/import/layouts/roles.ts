import type { ColumnType, StationColumns } from "@gridfold/spec";
import type { Tally } from "../output/tally.js";
import { SQL_TYPES } from "../sql.js";
import { columnNamed, type Column } from "../unite.js";
import { OUT_OF_RANGE } from "../values/missing.js";
import type { Output } from "./layout.js";

export type Role = keyof StationColumns;

/** The columns with which all station data starts. */
const STATION_TYPES = {
  station: "text",
  time: "time",
  latitude: "number",
  longitude: "number",
  elevation: "number",
  temperature: "number",
} as const satisfies Partial<Record<Role, ColumnType>>;

export type StationColumn = keyof typeof STATION_TYPES;

export const STATION_COLUMNS = Object.keys(STATION_TYPES) as StationColumn[];
export const POSITION = ["latitude", "longitude", "elevation"] as const;
export type Coordinate = (typeof POSITION)[number];

export const NO_POSITION =
  "The readings have no latitude and longitude. To give them one, add a stations file.";

/** Usual headers, the likeliest first, in lower case and with only their letters. Other units than ours do not match. */
const USUAL_NAMES: Record<Role, RegExp[]> = {
  station: [
    /^(stations?|klimat)(number|nummer|id|no|nr|code)$/,
    /^(station|stn)$/,
    /^(id|number)$/,
  ],
  date: [/^(date|datum)$/],
  time: [/^(time|tid|timestamp|datetime)(utc)?$/, /^hour(utc)?$/],
  latitude: [/^lat(itude?)?(deg|degrees)?$/, /^geo(gr)?breite$/],
  longitude: [/^(lon|lng|long|longitude?)(deg|degrees)?$/, /^geo(gr)?laenge$/],
  elevation: [/^(elev|elevation|altitude|alt)m?$/, /^stationshoehe$/],
  temperature: [/^(air|luft)?temp(erature?)?(c|degc|celsius)?$/],
};

/** The column that the user gives a role, or else one that has a usual name for it. */
export function findRole(
  role: Role,
  columns: Column[],
  given: StationColumns,
): Column | undefined {
  const name = given[role];
  return name === undefined
    ? findUsual(role, columns, given)
    : columnNamed(columns, name);
}

export function findUsual(
  role: Role,
  columns: Column[],
  given: StationColumns,
): Column | undefined {
  const taken = Object.values(given).map(
    (name) => name && columnNamed(columns, name),
  );
  const free = columns.filter((column) => !taken.includes(column));
  const letters = ({ name }: Column) =>
    name.toLowerCase().replace(/[^\p{L}\d]/gu, "");
  return USUAL_NAMES[role]
    .map((usual) => free.find((column) => usual.test(letters(column))))
    .find(Boolean);
}

/** The leading columns of station data. Those that are not given are empty. */
export function stationOutputs(
  values: Partial<Record<StationColumn, string>>,
): Output[] {
  return STATION_COLUMNS.map((name) => {
    const type = STATION_TYPES[name];
    return { name, type, sql: values[name] ?? `NULL::${SQL_TYPES[type]}` };
  });
}

/** pandas saves station 102170 as "102170.0" as soon as one row lacks a station. */
export function sqlStationId(text: string): string {
  return `CASE WHEN suffix(${text}, '.0') THEN regexp_replace(${text}, '^(\\d+)\\.0$', '\\1') ELSE ${text} END`;
}

/** Longitudes may also be counted eastwards all the way round. */
const VALID_DEGREES = { latitude: [-90, 90], longitude: [-180, 360] };

/** Empties a latitude or longitude that is not on Earth. */
export function sqlOnEarth(
  coordinate: Coordinate,
  value: string,
  tally: Tally,
): string {
  if (coordinate === "elevation") return value;
  const [lowest, highest] = VALID_DEGREES[coordinate];
  return tally.emptyIfFor(coordinate)(
    [
      {
        reason: OUT_OF_RANGE,
        condition: `${value} NOT BETWEEN ${lowest} AND ${highest}`,
      },
    ],
    value,
  );
}
