import { countDistinct, type StoredDataset } from "@gridfold/datasets";
import {
  lookUpColumn,
  lookUpTimeColumn,
  quote,
  quoteAll,
  Refusal,
  type ColumnSummary,
  type Design,
  type Plan,
  type Position,
} from "@gridfold/spec";

/** A column that holds the time of day, beside a time column that seems to hold bare dates. */
function findLooseClock(columns: ColumnSummary[]): ColumnSummary | undefined {
  const time = lookUpTimeColumn(columns);
  const isMidnight = (end: unknown) => String(end).endsWith("T00:00:00.000Z");
  if (
    !time ||
    time.madeFrom ||
    time.name.toLowerCase() === "time" ||
    !isMidnight(time.min) ||
    !isMidnight(time.max)
  ) {
    return undefined;
  }
  return lookUpColumn(columns, "time") ?? lookUpColumn(columns, "hour");
}

export function findCoordinates(
  columns: ColumnSummary[],
): Design["coordinates"] {
  const numbers = columns.filter(({ type }) => type === "number");
  const latitude = lookUpColumn(numbers, "latitude")?.name;
  const longitude = lookUpColumn(numbers, "longitude")?.name;
  return latitude && longitude ? { latitude, longitude } : undefined;
}

/** The station and time columns, where they have more than one value to keep apart. */
export async function findStructure(
  dataset: StoredDataset,
): Promise<Plan["structure"]> {
  const { columns } = dataset;
  const station = lookUpColumn(columns, "station")?.name;
  const [stations = 0] = await countDistinct(
    dataset,
    station === undefined ? [] : [station],
  );
  const times = columns.filter(
    ({ type, min, max }) => type === "time" && min !== max,
  );
  const time = (lookUpTimeColumn(times) ?? times[0])?.name;
  return {
    ...(stations > 1 && stations < dataset.rows && { station }),
    ...(time !== undefined && { time }),
  };
}

/** The dataset's `latitude`, `longitude` and `time` (or only time column), if it has all three. */
export function findStationColumns(columns: ColumnSummary[]): Position | null {
  const coordinates = findCoordinates(columns);
  const time = lookUpTimeColumn(columns)?.name;
  return coordinates && time && !findLooseClock(columns)
    ? { ...coordinates, time }
    : null;
}

export function notStationData(
  field: string,
  columns: ColumnSummary[],
): Refusal {
  const clock = findLooseClock(columns);
  const cure = clock
    ? `Its date and time of day are apart. Join them by importing it with the ` +
      `option columns: {date: ${quote(lookUpTimeColumn(columns)?.name ?? "")}, time: ${quote(clock.name)}}.`
    : "Upload it with its stations file, or map its columns with the `columns` option.";
  return Refusal.at(
    field,
    "This needs station data: the number columns latitude and longitude, and a time column. " +
      `The dataset has ${quoteAll(columns.map(({ name }) => name))}. ${cure}`,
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
