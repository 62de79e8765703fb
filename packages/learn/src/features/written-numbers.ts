import type { ColumnReading } from "@gridfold/spec";

const PLAIN = /^-?\d+(?:\.\d+)?$/;
const SPACES = " \u00a0\u202f'’";

/** Reads digits that are bare, or in threes with one of `separators` between them. */
function notation(decimalMark: string, separators: string) {
  const whole = String.raw`(?:\d+|[1-9]\d{0,2}(?:[${separators}]\d{3})+)`;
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

/** "-$5", "$-5", "5 $" and the accountant's "($5)" without their sign of currency or percent. */
function withoutUnit(text: string, unit: string): string {
  const signed = /^\(.*\)$/.test(text) ? `-${text.slice(1, -1)}` : text;
  if (signed.endsWith(unit)) return signed.slice(0, -unit.length).trimEnd();
  const start = /^[-+]/.test(signed) ? 1 : 0;
  return signed.startsWith(unit, start)
    ? signed.slice(0, start) + signed.slice(start + unit.length).trimStart()
    : signed;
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
  const bare = unit ? withoutUnit(signed, unit) : signed;
  if (decimalMark !== ",") {
    return decimalMark || unit ? readGrouped(bare) : readPointed(bare);
  }
  const asTrained = readComma(bare);
  const pointed = readPointed(bare);
  if (Number.isNaN(asTrained)) return pointed;
  if (!Number.isNaN(pointed) && pointed !== asTrained) onDoubt();
  return asTrained;
}
