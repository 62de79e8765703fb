import type { JsonSchema } from "@gridfold/spec";
import { isRecord } from "../is-record.js";
import { readYaml, type Path } from "./config-text.js";
import type { Draft } from "./draft.js";
import { readNumber } from "./fields.js";

/** One parameter of one entry. */
export interface Param {
  draft: Draft;
  entry: Path;
  name: string;
}

/** No value leaves a parameter its default, one fixes it, and several or a range search it. */
export function valuesOf({ draft, entry, name }: Param) {
  const [fixedPath, gridPath] = [
    [...entry, "params", name],
    [...entry, "grid", name],
  ];
  const [fixed, choices] = [draft.at(fixedPath), draft.at(gridPath)];
  const error = draft.errorAt(fixedPath, gridPath);
  // A fixed value may itself be a list, or null.
  const values = (choices === undefined ? [fixed] : [choices].flat()).filter(
    (value) => value !== undefined,
  );
  const setValues = (list: unknown[]) =>
    draft.edit(
      [fixedPath, list.length === 1 ? list[0] : undefined],
      [gridPath, list.length > 1 ? list : undefined],
    );

  return { fixedPath, gridPath, choices, error, values, setValues };
}

/** All that a parameter can be, if that is a short list. */
export function choicesOf(schema: JsonSchema): unknown[] | undefined {
  if (schema.const !== undefined) return [schema.const];
  if (schema.type === "boolean") return [true, false];
  const lists = schema.anyOf?.map(choicesOf);
  return lists?.every((list) => list) ? lists.flat() : schema.enum;
}

function takes(schema: JsonSchema, type: "string" | "object"): boolean {
  const isOpen = schema.type === type && !choicesOf(schema);
  return isOpen || (schema.anyOf ?? []).some((each) => takes(each, type));
}

/** What is not a mapping is kept as text, for the schema to refuse in its own words. */
function readMapping(text: string): unknown {
  if (text.trim() === "") return undefined;
  try {
    const value = readYaml(text);
    return isRecord(value) ? value : text.trim();
  } catch {
    return text.trim();
  }
}

/** How one line lists several values. Those such as `128,64` have commas of their own, so bars part them. */
export function listingOf(schema: JsonSchema) {
  if (!takes(schema, "string")) {
    return { joint: ", ", parts: /[\s,;]+/, read: readNumber };
  }
  return {
    joint: " | ",
    parts: "|",
    read: takes(schema, "object") ? readMapping : readNumber,
    hint: "Put | between values to search.",
  };
}
