import {
  fieldName,
  type Cell,
  type FieldIssue,
  type ModelView,
  type RememberedColumn,
} from "@gridfold/spec";
import { formatTime } from "../../format/quantities.js";
import { capitalized } from "../../format/text.js";

export interface Input extends RememberedColumn {
  /** Absent where any value can be typed. */
  choices?: string[];
}

/** A model's inputs, with all that it knows of each. */
export function inputsOf({
  inputs,
  remembered = [],
  features,
}: Pick<ModelView, "inputs" | "remembered" | "features">): Input[] {
  return inputs.map((input) => {
    const isIt = ({ name }: { name: string }) => name === input.name;
    const categories = features.find(isIt)?.categories;
    return {
      ...remembered.find(isIt),
      ...input,
      choices:
        input.type === "boolean"
          ? ["true", "false"]
          : categories?.filter((category) => category !== null),
    };
  });
}

/** The inputs that matter most, filled up with the first of the others. */
export function leadingOf(
  inputs: Input[],
  ranking: string[],
  count: number,
): Input[] {
  const places = new Map(ranking.map((name, place) => [name, place]));
  const placeOf = ({ name }: Input) => places.get(name) ?? ranking.length;
  return inputs.toSorted((a, b) => placeOf(a) - placeOf(b)).slice(0, count);
}

/** The text that the server reads back as this value. */
export function textOf(
  cell: Cell | undefined,
  { type, reading }: RememberedColumn,
): string {
  if (cell === null || cell === undefined) return "";
  if (type === "time") return formatTime(String(cell));
  // After decimal commas in training, the text 1.234 would be taken for a thousand and more.
  return type === "number" && reading?.decimalMark === ","
    ? String(cell).replace(".", ",")
    : String(cell);
}

/** Texts go as they are, so that they are read as a file's would be. */
export function rowOf(inputs: Input[], texts: string[]) {
  return Object.fromEntries(
    inputs.map(({ name }, at) => [name, texts[at]?.trim() ? texts[at] : null]),
  );
}

export function errorOf(issues: FieldIssue[], { name }: Input) {
  const field = fieldName(["rows", 0, name]);
  const issue = issues.find((each) => each.field === field);
  return issue && capitalized(issue.message);
}

/** Whether a typed number lies beyond all that the model learned from. */
export function isOutside(text: string, { range, reading }: Input): boolean {
  if (!range || text.trim() === "") return false;
  const value = Number(
    reading?.decimalMark === ","
      ? text.replaceAll(".", "").replace(",", ".")
      : text,
  );
  return value < range[0] || value > range[1];
}
