import type { ColumnReading } from "@gridfold/spec";

const PLAIN = /^-?\d+(?:\.\d+)?$/;
const SPACES = " \u00a0\u202f'’";

/** Reads digits that are bare, or in threes with one of `separators` between them. In India, commas part twos before the last three. */
function notation(decimalMark: string, separators: string) {
  const indian = separators.includes(",")
    ? String.raw`|[1-9]\d?(?:,\d\d)+,\d{3}`
    : "";
  const whole = String.raw`(?:\d+|[1-9]\d{0,2}(?:[${separators}]\d{3})+${indian})`;
  const pattern = new RegExp(
    String.raw`^[-+]?(?:${whole}(?:[${decimalMark}]\d*)?|[${decimalMark}]\d+)(?:e[-+]?\d+)?$`,
    "i",
  );
  const separator = new RegExp(`[${separators}]`, "g");
  return (text: string) =>
    pattern.test(text)
      ? Number(text.replace(separator, "").replace(decimalMark, "."))
      : NaN;
}

const readPointed = notation(".", SPACES);
const readGrouped = notation(".", `${SPACES},`);
const readComma = notation(",", `${SPACES}.`);

function withoutUnit(text: string, unit: string): string {
  const at = text.indexOf(unit);
  if (at < 0) return text;
  const [before, after] = [text.slice(0, at), text.slice(at + unit.length)];
  if (/^[-+(]?$/.test(before)) return before + after.trimStart();
  return /^\)?$/.test(after) ? before.trimEnd() + after : text;
}

/** "-$5", "$-5", "5 $", and the accountant's "($5)", "$ (5)" and "$ -", as plain numbers. */
function plainAmount(text: string, unit: string): string {
  const bare = withoutUnit(text, unit);
  return bare === "-" && bare !== text
    ? "0"
    : bare.replace(/^\((.*)\)$/, "-$1");
}

/**
 * A number as the training data wrote its own, or else with a decimal point; or NaN. `onDoubt` is
 * called where both fit and disagree, as for 1.234 after training on decimal commas.
 */
export function readWrittenNumber(
  text: string,
  { decimalMark, unit }: ColumnReading,
  onDoubt: () => void,
): number {
  // Most numbers need none of the slower patterns.
  if (decimalMark !== "," && PLAIN.test(text)) return Number(text);
  const signed = text.replace("−", "-");
  const bare = unit ? plainAmount(signed, unit) : signed;
  if (decimalMark !== ",") {
    return decimalMark || unit ? readGrouped(bare) : readPointed(bare);
  }
  const asTrained = readComma(bare);
  const pointed = readPointed(bare);
  if (Number.isNaN(asTrained)) return pointed;
  if (!Number.isNaN(pointed) && pointed !== asTrained) onDoubt();
  return asTrained;
}
