import {
  lookUpColumn,
  quote,
  quoteAll,
  Refusal,
  type ColumnSummary,
  type Position,
} from "@gridfold/spec";

/** The dataset's `latitude`, `longitude` and `time` (or only time column), if it has all three. */
export function findStationColumns(columns: ColumnSummary[]): Position | null {
  const numbers = columns.filter(({ type }) => type === "number");
  const times = columns.filter(({ type }) => type === "time");
  const latitude = lookUpColumn(numbers, "latitude")?.name;
  const longitude = lookUpColumn(numbers, "longitude")?.name;
  const time = (times.length === 1 ? times[0] : lookUpColumn(times, "time"))
    ?.name;
  return latitude && longitude && time ? { latitude, longitude, time } : null;
}

export function notStationData(
  field: string,
  columns: ColumnSummary[],
): Refusal {
  return Refusal.at(
    field,
    "This needs station data: the number columns latitude and longitude, and a time column. " +
      `The dataset has ${quoteAll(columns.map(({ name }) => name))}. ` +
      "Upload it with its stations file, or map its columns with the `columns` option.",
  );
}

export function offGlobeWarnings(
  columns: ColumnSummary[],
  position: Position,
): string[] {
  const bounds = new Map([
    [position.latitude, 90],
    [position.longitude, 360],
  ]);
  return columns
    .filter(
      ({ name, min, max }) =>
        Math.max(-Number(min), Number(max)) > (bounds.get(name) ?? Infinity),
    )
    .map(
      ({ name, min, max }) =>
        `${quote(name)} runs from ${min} to ${max}, which is off the globe. Leave such rows out with \`where\`.`,
    );
}
