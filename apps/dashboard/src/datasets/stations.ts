import {
  lookUpColumn,
  lookUpTimeColumn,
  type DatasetView,
  type ExperimentView,
  type Position,
} from "@gridfold/spec";

export interface StationColumns extends Position {
  station: string | undefined;
}

/** The columns that make a dataset station data, if it has them. */
export function stationColumnsOf({
  columns,
}: DatasetView): StationColumns | undefined {
  const numbers = columns.filter(({ type }) => type === "number");
  const [latitude, longitude] = ["latitude", "longitude"].map(
    (name) => lookUpColumn(numbers, name)?.name,
  );
  const time = lookUpTimeColumn(columns)?.name;
  const station = lookUpColumn(columns, "station")?.name;
  return latitude && longitude && time
    ? { latitude, longitude, time, station }
    : undefined;
}

export function canForecast(
  { winners, classes }: ExperimentView,
  dataset: DatasetView | undefined,
): boolean {
  return (
    winners.length > 0 &&
    !classes &&
    Boolean(dataset && stationColumnsOf(dataset))
  );
}
