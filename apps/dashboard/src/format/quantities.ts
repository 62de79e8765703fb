import {
  ABSENT,
  formatNumber,
  formatValue as spellParam,
  formatWith,
  type Cell,
  type ParamValue,
} from "@gridfold/spec";

export function formatCount(count: number): string {
  return formatWith(count, { useGrouping: true });
}

/** For an axis: 0, 500, 1.5K, 2M. */
export function formatCompact(value: number): string {
  return formatWith(value, {
    notation: "compact",
    maximumSignificantDigits: 3,
  });
}

/** For an axis that holds these values: 0.002 and 1990 in full, but 5K beside 250K. */
export function tickFormatFor(values: number[]): (tick: number) => string {
  const isLarge = values.some((value) => Math.abs(value) >= 1e4);
  return (tick) =>
    isLarge
      ? formatWith(tick, { notation: "compact", maximumSignificantDigits: 6 })
      : formatNumber(tick, 6);
}

/** A probability, or a change in one, to a tenth of a point. */
export function formatPoints(fraction: number): string {
  return formatWith(fraction, { style: "percent", minimumFractionDigits: 1 });
}

export function formatPercent(fraction: number): string {
  const isNearEnd = [Math.abs(fraction), Math.abs(1 - fraction)].some(
    (gap) => gap > 0 && gap < 0.01,
  );
  return formatWith(fraction, {
    style: "percent",
    maximumFractionDigits: isNearEnd ? 1 : 0,
  });
}

/** Gives a column of numbers the same decimals, as long as that costs none of them its first digits. */
export function columnFormat(values: number[]): (value: number) => string {
  const decimalsOf = (value: number) =>
    formatNumber(value, 6).split(".")[1]?.length ?? 0;
  const sizes = values.map(Math.abs).filter((size) => size > 0);
  const room = Math.max(
    0,
    4 - Math.floor(Math.log10(Math.max(...sizes, 1e-3))),
  );
  const digits = Math.min(room, Math.max(0, ...values.map(decimalsOf)));
  const fits = sizes.every((size) => size >= 10 ** -digits && size < 1e12);
  return (value) =>
    fits
      ? formatWith(value, {
          minimumFractionDigits: digits,
          maximumFractionDigits: digits,
        })
      : formatNumber(value, 6);
}

export function formatValue(value: Cell | undefined, digits?: number): string {
  if (value === null || value === undefined) return ABSENT;
  return typeof value === "number"
    ? formatNumber(value, digits)
    : String(value);
}

/** Unlike a cell's null, a parameter's is a value. */
export function formatParam(
  value: ParamValue | undefined,
  digits?: number,
): string {
  if (value === undefined) return ABSENT;
  return typeof value === "number"
    ? formatNumber(value, digits)
    : spellParam(value);
}

/** An ISO 8601 time without the parts that are zero. */
export function formatTime(time: string): string {
  return time.replace(/(T00:00:00|:00)?(\.000)?Z$/, "").replace("T", " ");
}

/** Writes a column of times alike, leaving out only the parts that are zero in all of them. */
export function timeColumnFormat(times: string[]): (time: string) => string {
  const length = Math.max(0, ...times.map((time) => formatTime(time).length));
  return (time) =>
    new Date(time).toISOString().slice(0, length).replace("T", " ");
}

export function formatAge(time: number, now: number): string {
  const minutes = Math.floor((now - time) / 60_000);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  if (minutes < 24 * 60) return `${Math.floor(minutes / 60)} h ago`;
  return new Date(time).toLocaleDateString("en-GB", { dateStyle: "medium" });
}

export { formatBytes } from "@gridfold/spec";

export function formatPlace({
  latitude,
  longitude,
}: {
  latitude: number;
  longitude: number;
}): string {
  const degrees = (value: number, sides: string) =>
    `${Math.abs(value).toFixed(2)}° ${sides[value < 0 ? 1 : 0]}`;
  return `${degrees(latitude, "NS")}, ${degrees(longitude, "EW")}`;
}
