import type { DatasetView } from "@gridfold/spec";

const WEATHER_UNITS = new Map([
  ["temperature", "°C"],
  ["dew_point", "°C"],
  ["sea_level_pressure", "hPa"],
  ["wind_speed", "m/s"],
  ["wind_direction", "°"],
  ["elevation", "m"],
  ["ceiling", "m"],
  ["visibility", "m"],
]);

const WEATHER_FORMATS =
  /^(isd|isd-lite|ghcnh|gsod|lcd|dwd|knmi|nasa-power|smhi|nam)$/;

/** Only the weather readers fix their columns' units. A plain table's `temperature` could be in any. */
export function unitOf(
  dataset: DatasetView | undefined,
  column: string,
): string | undefined {
  const format = dataset?.report?.format ?? "";
  if (format === "ghcnh" && column === "visibility") return "km";
  return WEATHER_FORMATS.test(format) ? WEATHER_UNITS.get(column) : undefined;
}

export function withUnit(title: string, unit: string | undefined): string {
  return unit ? `${title} (${unit})` : title;
}
