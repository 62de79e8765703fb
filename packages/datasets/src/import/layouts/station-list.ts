import {
  counted,
  quote,
  quoteAll,
  type ColumnSummary,
  type StationColumns,
} from "@gridfold/spec";
import { storedName } from "../../duckdb.js";
import type { ImportContext } from "../context.js";
import { sqlReadParquet } from "../output/parquet.js";
import { writeDataset } from "../output/write-dataset.js";
import { refuseFile, type Part } from "../part.js";
import { selectRows } from "../sql.js";
import type { Table } from "../table.js";
import { columnNamed, type Column } from "../unite.js";
import type { Input, Layout } from "./layout.js";
import {
  POSITION,
  STATION_COLUMNS,
  findRole,
  findUsual,
  sqlOnEarth,
  sqlStationId,
  stationOutputs,
  type Coordinate,
  type Role,
  type StationColumn,
} from "./roles.js";

const STATION = storedName(STATION_COLUMNS.indexOf("station"));

/** A stations file, loaded into the import's database. */
export interface StationList {
  /** Whether the file supplies this part of the position, under this name. */
  hasColumn: (role: Role, name: string) => boolean;
  /** SQL for a coordinate of a station, NULL if the station is not listed. */
  sqlLookUp: (coordinate: Coordinate, station: string) => string;
  warnOfUnknown: (path: string, columns: ColumnSummary[]) => Promise<void>;
}

/**
 * A join would reorder the readings, and take twice as long. So the stations become an ENUM,
 * whose cast is a hash look-up, and the coordinates become lists in the same order.
 */
export async function loadStations(
  table: Table,
  given: StationColumns,
  context: ImportContext,
): Promise<StationList> {
  const { connection, warnings } = context;
  const path = context.scratch.newPath();
  let columns: Column[] = [];
  const layoutOf = (found: Column[]) => {
    columns = found;
    return stationsLayout(found, given, table.part);
  };
  const { emptied } = await writeDataset([table], layoutOf, path, context);
  for (const { column, reason, count } of emptied) {
    warnings.add(
      "stations",
      `In the stations file, ${quote(column)} is empty in ${counted(count, "row")}: ${reason}.`,
    );
  }

  const coordinates = POSITION.map(
    (name) => `${storedName(STATION_COLUMNS.indexOf(name))} AS ${name}`,
  );
  await connection.run(
    `CREATE TABLE stations AS SELECT DISTINCT ${STATION} AS station, ${coordinates.join(", ")}
    FROM ${sqlReadParquet([path])} WHERE ${STATION} IS NOT NULL`,
  );
  await checkStations(table.part, context);
  await connection.run(
    "CREATE TYPE listed_station AS ENUM (SELECT station FROM stations ORDER BY station)",
  );
  for (const coordinate of POSITION) {
    await connection.run(
      `SET VARIABLE ${coordinate} = (SELECT list(${coordinate} ORDER BY station) FROM stations)`,
    );
  }

  return {
    hasColumn: (role, name) =>
      POSITION.some((coordinate) => coordinate === role) &&
      columnNamed(columns, name) !== undefined,
    sqlLookUp: (coordinate, station) =>
      `getvariable('${coordinate}')[enum_code(try_cast(${station} AS listed_station))::BIGINT + 1]`,
    warnOfUnknown: (dataset, summaries) =>
      warnOfUnknown(dataset, summaries, context),
  };
}

function stationsLayout(
  columns: Column[],
  given: StationColumns,
  part: Part,
): Layout {
  // NOAA's list of ISD stations gives each id in two parts.
  const [usaf, wban] = ["USAF", "WBAN"].map((name) =>
    columnNamed(columns, name),
  );
  const halves =
    usaf && wban && !findRole("station", columns, given) ? [usaf, wban] : [];
  const inputs = (["station", ...POSITION] as const).flatMap(
    (role): (Input & { name: typeof role })[] => {
      if (role === "station" && halves.length > 0) {
        return halves.map((column) => ({ column, name: role, demand: "text" }));
      }
      const column =
        findRole(role, columns, given) ?? findUsual(role, columns, {});
      if (column) {
        return [
          {
            column,
            name: role,
            demand: role === "station" ? "text" : "number",
          },
        ];
      }
      if (role === "elevation") return [];
      throw refuseFile(
        part,
        `is the stations file, but none of its columns was recognized as the ${role}: ` +
          `it has ${quoteAll(columns.map(({ name }) => name))}. Give it the header ` +
          `"${role}", or name it in the option "columns".`,
      );
    },
  );
  return {
    inputs,
    outputs: (valueOf, tally) => {
      const values: Partial<Record<StationColumn, string>> = {};
      for (const input of inputs) {
        const { sql } = valueOf(input);
        const before = values[input.name];
        values[input.name] =
          input.name === "station"
            ? `${before ? `${before} || ` : ""}${sqlStationId(sql)}`
            : sqlOnEarth(input.name, sql, tally);
      }
      return stationOutputs(values);
    },
  };
}

async function checkStations(
  part: Part,
  { connection }: ImportContext,
): Promise<void> {
  const [commonest] = await selectRows<{ station: string; positions: number }>(
    connection,
    "SELECT station, count(*)::DOUBLE AS positions FROM stations GROUP BY station ORDER BY positions DESC, station LIMIT 1",
  );
  if (!commonest) {
    throw refuseFile(part, "is the stations file, but lists no station.");
  }
  if (commonest.positions > 1) {
    throw refuseFile(
      part,
      `gives station ${quote(commonest.station)} ${commonest.positions} different positions. Keep one row for each station.`,
    );
  }
}

async function warnOfUnknown(
  dataset: string,
  columns: ColumnSummary[],
  { connection, warnings }: ImportContext,
): Promise<void> {
  const [station = -1, latitude = -1] = ["station", "latitude"].map((name) =>
    columns.findIndex((column) => column.name === name),
  );
  if (station < 0 || latitude < 0 || columns[latitude]?.missing === 0) return;
  const id = storedName(station);
  const [unknown] = await selectRows<{
    readings: number;
    example: string | null;
  }>(
    connection,
    `SELECT count(*)::DOUBLE AS readings, min(${id}) AS example
    FROM ${sqlReadParquet([dataset])}
    WHERE ${storedName(latitude)} IS NULL AND try_cast(${id} AS listed_station) IS NULL`,
  );
  if (!unknown?.readings) return;
  const example =
    unknown.example === null ? "" : `, such as ${quote(unknown.example)}`;
  warnings.add(
    "unknown stations",
    `The stations file gives no position for ${counted(unknown.readings, "reading")} of unknown stations${example}.`,
  );
}
