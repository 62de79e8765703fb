import { quote } from "@gridfold/spec";
import type { Finding } from "./choose-type.js";
import type { ValueType } from "./notation.js";

const TYPE_WORDS: Record<ValueType, { one: string; many: string }> = {
  number: { one: "a number", many: "numbers" },
  time: { one: "a valid date or time", many: "dates" },
  clock: { one: "a time of day", many: "times of day" },
  boolean: { one: "true or false", many: "true or false" },
  text: { one: "text", many: "text" },
};

/** What is the matter with a column's value, and the cure. It follows the value's place. */
export function explain(
  { kind, example, type = "text", unit = "" }: Finding,
  column: string,
  mayBeText: boolean,
): string {
  const value = quote(example);
  const name = quote(column);
  const { one, many } = TYPE_WORDS[type];
  const keptAsText = `so column ${name} is read as text.`;
  switch (kind) {
    case "stray": {
      const cure =
        `If it stands for a missing value, add it to the option "missingValues". ` +
        `If its line is a repeated header, units or a total, remove the line.`;
      return mayBeText
        ? `${value} is not ${one}, but nearly all of column ${name} is. ${cure} If the column is text, add ${name} to the option "types.text".`
        : `${value} in column ${name} is not ${one}. ${cure} Otherwise correct the file.`;
    }
    case "decimal mark":
      return `the mark in ${value} in column ${name} could start decimals or group thousands. Set the option "decimalMark" to "." or ",".`;
    case "date order":
      return `${value} in column ${name} could have the day or the month first. Set the option "dateOrder" to "day-first" or "month-first".`;
    case "mixed":
      return (
        `${value} is not ${one}, ${keptAsText} Most of its values are ${many}: if ` +
        `the others stand for missing values, list them in the option "missingValues".`
      );
    case "leading zero":
      return `${value} has a leading zero, ${keptAsText} To read numbers, add it to the option "types.number".`;
    case "too long":
      return `${value} has more digits than a number can keep, ${keptAsText} To round it, add it to the option "types.number".`;
    case "decorated":
      return (
        `${value} is not a plain number, ${keptAsText} ` +
        `To read numbers, give them all the same percent or currency sign or none, with no other unit and with any minus sign first.`
      );
    case "short year":
      return `${value} does not say its century, ${keptAsText} To read dates, save them with four-digit years.`;
    case "unreadable":
      return `${value} in column ${name} is not ${one}. Such values are empty.`;
    case "invalid date":
      return (
        `${value} is not a date, so column ${name} is read as numbers. ` +
        `Most of its values are dates: if the others stand for missing values, list them in the option "missingValues".`
      );
    case "padded":
      return `${value} has a leading zero, but column ${name} is read as numbers. If they are codes, add it to the option "types.text".`;
    case "compact date":
      return `column ${name} is read as dates, such as ${value}. If they are numbers, add it to the option "types.number".`;
    case "amount":
      return `column ${name} is read as numbers in ${unit === "%" ? "percent" : unit}, such as ${value}.`;
  }
}
