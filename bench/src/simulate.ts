import { MS_PER_DAY, MS_PER_HOUR, type NumericColumn } from "@gridfold/spec";
import { randomLcg, randomNormal } from "d3-random";

const STATIONS = 5000;

const NAMES = [
  "latitude",
  "longitude",
  "elevation",
  "wind_direction",
  "wind_speed",
  "ceiling",
  "visibility",
  "temperature",
  "dew_point",
  "sea_level_pressure",
];

/** Simulated rows shaped like NOAA ISD: nine features, rounded as ISD rounds, then the target. */
export function simulatePressure(rows: number): NumericColumn[] {
  const uniform = randomLcg(0.42);
  const normal = randomNormal.source(uniform)();
  const tenths = (value: number) => Math.round(value * 10) / 10;
  const stations = Array.from({ length: STATIONS }, () => [
    Math.round(uniform() * 130_000) / 1000 - 55,
    Math.round(uniform() * 360_000) / 1000 - 180,
    Math.round(-400 * Math.log(1 - uniform())),
  ]);
  const columns = NAMES.map((name) => ({
    name,
    type: "number" as const,
    values: new Float64Array(rows),
  }));

  for (let row = 0; row < rows; row++) {
    const [latitude, longitude, elevation] =
      stations[Math.floor(uniform() * STATIONS)];
    const storm = normal();
    const direction = 10 * Math.ceil(uniform() * 36);
    const speed = tenths(Math.abs(4 + 1.5 * storm + 2 * normal()));
    const ceiling = Math.min(
      22_000,
      30 * Math.round(Math.exp(4.5 - 0.8 * storm + normal())),
    );
    const visibility = Math.min(
      160_000,
      100 * Math.round(Math.exp(5 - 0.4 * storm + normal() / 2)),
    );
    const anomaly = 7 * normal();
    const temperature = tenths(
      28 - 0.4 * Math.abs(latitude) - elevation / 150 + anomaly,
    );
    const dewPoint = tenths(
      temperature - Math.abs(5 - 1.5 * storm + 3 * normal()),
    );
    const pressure =
      1014 +
      5 * Math.sin(latitude / 12) * Math.cos(longitude / 40) -
      storm * (2 + Math.abs(latitude) / 12) -
      0.3 * anomaly +
      1.5 * Math.cos((direction * Math.PI) / 180) +
      4 * normal();
    const values = [
      latitude,
      longitude,
      elevation,
      direction,
      speed,
      ceiling,
      visibility,
    ];
    values.push(temperature, dewPoint, tenths(pressure));
    values.forEach((value, column) => (columns[column].values[row] = value));
  }
  return columns;
}

/** Adds noisy copies of the features, each with values all its own, and keeps the target last. */
export function widen(
  columns: NumericColumn[],
  features: number,
): NumericColumn[] {
  const normal = randomNormal.source(randomLcg(0.9))();
  const own = columns.slice(0, -1);
  const copies = Array.from({ length: features - own.length }, (_, at) => {
    const { name, type, values } = own[at % own.length];
    return {
      name: `${name}_${at}`,
      type,
      values: values.map((value) => value * (1 + normal() / 2) + normal()),
    };
  });
  return [...own, ...copies, ...columns.slice(-1)];
}

export interface Station {
  number: number;
  latitude: number;
  longitude: number;
}

export function simulateStations(): Station[] {
  const uniform = randomLcg(0.7);
  return Array.from({ length: 800 }, (_, index) => ({
    number: 52_000 + 170 * index,
    latitude: Math.round(553_000 + 137_000 * uniform()) / 10_000,
    longitude: Math.round(110_000 + 130_000 * uniform()) / 10_000,
  }));
}

/** Simulated hourly readings up to 2014, station by station as in SMHI's files. */
export function* simulateReadings(
  rows: number,
): Iterable<{ station: Station; time: number; temperature: number }> {
  const normal = randomNormal.source(randomLcg(0.3))();
  const stations = simulateStations();
  const perStation = Math.ceil(rows / stations.length);
  for (let row = 0; row < rows; row++) {
    const station = stations[Math.floor(row / perStation)];
    const time =
      Date.UTC(2015, 0, 1) - (perStation - (row % perStation)) * MS_PER_HOUR;
    const days = time / MS_PER_DAY;
    const cycles =
      -10 * Math.cos((2 * Math.PI * days) / 365.25) -
      3 * Math.cos(2 * Math.PI * days);
    const temperature =
      Math.round(10 * (45 - 0.65 * station.latitude + cycles + 4 * normal())) /
      10;
    yield { station, time, temperature };
  }
}
