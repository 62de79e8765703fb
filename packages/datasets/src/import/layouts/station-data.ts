import { Refusal, quoteAll, type StationColumns } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import type { Column } from "../unite.js";
import { sqlAddClock } from "../values/times.js";
import type { Input, Layout, Value } from "./layout.js";
import { carriedInputs, carriedOutputs, refuseUnknownColumn } from "./plain.js";
import {
  NO_POSITION,
  POSITION,
  STATION_COLUMNS,
  findRole,
  sqlOnEarth,
  sqlStationId,
  stationOutputs,
  type Role,
} from "./roles.js";
import type { StationList } from "./station-list.js";
import { findTimeParts, mapParts, sqlTimeOf } from "./time-parts.js";

/** The columns that give the station, the time, the position and the temperature. */
function findRoles(
  columns: Column[],
  given: StationColumns,
  stations: StationList | undefined,
  context: ImportContext,
) {
  const inputFor = (
    role: Role,
    demand: Input["demand"],
    name: string = role,
  ): Input | undefined => {
    const column = findRole(role, columns, given);
    const wanted = given[role];
    if (!column && wanted !== undefined && !stations?.hasColumn(role, wanted)) {
      throw refuseUnknownColumn(`options.columns.${role}`, wanted, columns);
    }
    return column && { column, name, demand };
  };
  const station = inputFor("station", "text");
  const date = inputFor("date", "time", "time");
  const named = inputFor("time", date ? "clock or time" : "time");
  const spread = date || given.time ? undefined : findTimeParts(columns);
  const parts = !named || named.column === spread?.hour ? spread : undefined;
  const time = parts ? undefined : named;
  const position = POSITION.map((coordinate) => inputFor(coordinate, "number"));
  const temperature = inputFor("temperature", "number");

  if (!date && !time && !parts) throw refuseMissingRole("time", columns);
  if (stations && !station) throw refuseMissingRole("station", columns);
  if (!stations && !(position[0] && position[1])) {
    context.warnings.add("position", NO_POSITION);
  }
  if (!temperature) {
    context.warnings.add(
      "temperature",
      'No column was recognized as the temperature. If there is one, name it in the option "columns".',
    );
  }

  return { station, date, time, parts, position, temperature };
}

/** Readings, placed by their own columns or by a list of stations. */
export function stationDataLayout(
  columns: Column[],
  given: StationColumns,
  stations: StationList | undefined,
  context: ImportContext,
): Layout {
  const { station, date, time, parts, position, temperature } = findRoles(
    columns,
    given,
    stations,
    context,
  );
  const used = [station, date, time, ...position, temperature].filter(
    (input) => input !== undefined,
  );
  const carried = carriedInputs(columns, used, STATION_COLUMNS, context);
  return {
    inputs: [...used, ...carried],
    outputs: (valueOf, tally) => {
      const stationSql = station && sqlStationId(valueOf(station).sql);
      const [latitude, longitude, elevation] = POSITION.map(
        (coordinate, at) => {
          const input = position[at];
          const own =
            input && sqlOnEarth(coordinate, valueOf(input).sql, tally);
          const listed =
            stationSql && stations?.sqlLookUp(coordinate, stationSql);
          return own && listed
            ? `coalesce(${own}, ${listed})`
            : (own ?? listed);
        },
      );
      const valueIn = (part: Column) => {
        const input = carried.find(({ column }) => column === part);
        return input && valueOf(input);
      };
      const leading = stationOutputs({
        station: stationSql,
        time: parts
          ? sqlTimeOf(mapParts(parts, valueIn), "time", tally)
          : sqlInstant(date && valueOf(date), time && valueOf(time)),
        latitude,
        longitude,
        elevation,
        temperature: temperature && valueOf(temperature).sql,
      });
      return [...leading, ...carriedOutputs(carried, valueOf)];
    },
    review: stations?.warnOfUnknown,
  };
}

function sqlInstant(
  date: Value | undefined,
  time: Value | undefined,
): string | undefined {
  return date && time?.type === "clock"
    ? sqlAddClock(date.sql, time.sql)
    : (time ?? date)?.sql;
}

function refuseMissingRole(role: Role, columns: Column[]): Refusal {
  return Refusal.at(
    `options.columns.${role}`,
    `Station data needs a ${role} column, and none was recognized. Name one of ${quoteAll(columns.map(({ name }) => name))}.`,
  );
}
