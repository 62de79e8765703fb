import type { QueryResult } from "@gridfold/spec";
import { queryOptions } from "@tanstack/react-query";
import { rowsOf } from "../api/queries.js";
import type { Place } from "../charts/map.js";
import type { StationColumns } from "../datasets/stations.js";
import { formatPlace } from "../format/quantities.js";

export interface Station extends Place {
  name: string;
  readings: number;
}

export const MOST_STATIONS = 5000;
const SUGGESTED_DAYS = 3;

function readStations({ rows }: QueryResult): Station[] {
  return rows.map((row) => {
    const place = {
      latitude: Number(row.latitude),
      longitude: Number(row.longitude),
    };
    return {
      ...place,
      name: String(row.station ?? formatPlace(place)),
      readings: Number(row.readings),
    };
  });
}

/** The places with the most readings of the target. */
export function stationsOf(
  dataset: string,
  columns: StationColumns,
  target: string | undefined,
) {
  const query = rowsOf(dataset, {
    where: [
      columns.latitude,
      columns.longitude,
      ...(target ? [target] : []),
    ].map((column) => ({ column, missing: false })),
    groupBy: [
      { name: "latitude", column: columns.latitude },
      { name: "longitude", column: columns.longitude },
      ...(columns.station
        ? [{ name: "station", column: columns.station }]
        : []),
    ],
    aggregates: [{ name: "readings", op: "count" }],
    orderBy: [
      { column: "readings", descending: true },
      "latitude",
      "longitude",
    ],
    limit: MOST_STATIONS,
  });
  return queryOptions({ ...query, select: readStations });
}

/** The days with the most readings at a place, latest first among equals. A forecast for one can be checked. */
export function observedDaysAt(
  dataset: string,
  columns: StationColumns,
  place: Place | undefined,
) {
  const query = rowsOf(dataset, {
    where: [
      { near: { ...place, km: 1 } },
      { column: columns.time, missing: false },
    ],
    groupBy: [{ name: "date", column: columns.time, part: "date" }],
    aggregates: [{ name: "readings", op: "count" }],
    orderBy: ["readings", "date"].map((column) => ({
      column,
      descending: true,
    })),
    limit: SUGGESTED_DAYS,
  });
  return queryOptions({
    ...query,
    enabled: place !== undefined,
    select: ({ rows }) => rows.map(({ date }) => String(date).slice(0, 10)),
  });
}
