// How scores and durations are written. A page groups digits and has a true minus sign. The plain
// forms are for a terminal, whose output a script may read.

export const ABSENT = "–";

const formats = new Map<string, Intl.NumberFormat>();

/** Making a format costs far more than using one. */
export function formatWith(
  value: number,
  options: Intl.NumberFormatOptions,
): string {
  const key = JSON.stringify(options);
  const format =
    formats.get(key) ??
    new Intl.NumberFormat("en-US", {
      signDisplay: "negative",
      useGrouping: "min2",
      ...options,
    });
  formats.set(key, format);
  return format.format(value).replace("-", "−");
}

/** About four digits, without rounding a whole part or writing a run of zeros. */
export function formatNumber(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-5 || size >= 1e12)) {
    return formatWith(value, {
      notation: "scientific",
      maximumSignificantDigits: 3,
    }).toLowerCase();
  }
  return size >= 10 ** (digits - 1)
    ? formatWith(value, {
        maximumFractionDigits: 0,
      })
    : formatWith(value, { maximumSignificantDigits: digits });
}

/** The decimals that give `typical` so many digits. A column of scores with these lines up at the point. */
function decimalsFor(typical: number, digits: number): number {
  return digits - 1 - Math.floor(Math.log10(Math.abs(typical) || 1));
}

/** Four digits for a score of the size of `typical`. */
export function scoreFormat(
  typical: number,
): (score?: number | null) => string {
  const decimals = decimalsFor(typical, 4);
  return (score) => {
    if (score === null || score === undefined) return ABSENT;
    if (decimals > 7 || Math.abs(score) >= 1e12) return formatNumber(score);
    // A score far above the typical one gives up decimals, down to five digits.
    const digits = Math.max(
      0,
      Math.min(decimals, 4 - Math.floor(Math.log10(Math.abs(score)))),
    );
    // A gap that is not zero must not be written as zero.
    if (score !== 0 && Math.abs(score) < 0.5 * 10 ** -digits) {
      return formatNumber(Number(score.toPrecision(1)));
    }
    return formatWith(score, {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
    });
  };
}

/** Five digits for a score of the size of `typical`. */
export function plainScoreFormat(typical: number): (score: number) => string {
  const decimals = Math.max(0, decimalsFor(typical, 5));
  return (score) =>
    decimals > 9 || Math.abs(score) >= 1e12
      ? score.toExponential(4)
      : score.toFixed(decimals);
}

export function formatDuration(ms: number): string {
  if (ms < 1) return "<1 ms";
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 10) return `${Number((ms / 1000).toFixed(1))} s`;
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 48 * 60) {
    return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  }
  return `${Math.round(minutes / 1440)} days`;
}

export function plainDuration(seconds: number): string {
  if (seconds < 10) return `${Number(seconds.toFixed(1))} s`;
  const whole = Math.round(seconds);
  if (whole < 120) return `${whole} s`;
  const minutes = Math.round(whole / 60);
  return minutes < 120
    ? `${minutes} min`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${formatNumber(bytes / 1024 ** power, 3)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}
