import { z } from "zod";
import { findColumn, lookUpColumn } from "../columns.js";
import type { NamedColumn } from "../dataset.js";
import { Refusal } from "../errors.js";
import { quote, suggest } from "../words.js";

const FIELD = "monotoneConstraints";
const HELP =
  "must map columns to 1 for rising or -1 for falling, such as {area: 1, age: -1}.";

const directions = z.record(z.string(), z.literal([1, 0, -1]));

function read(text: string): [string, number][] | undefined {
  try {
    const { data } = directions.safeParse(JSON.parse(text));
    return data && Object.entries(data);
  } catch {
    return undefined;
  }
}

/** A parameter is one plain value, so the mapping is kept as its JSON. */
export const monotoneConstraints = z.preprocess(
  (value) =>
    typeof value === "object" && value !== null ? JSON.stringify(value) : value,
  z
    .custom<string>(
      (text) => typeof text === "string" && read(text) !== undefined,
      { error: HELP },
    )
    .meta({
      anyOf: [
        { type: "object", additionalProperties: { enum: [1, 0, -1] } },
        { type: "string" },
      ],
    }),
);

/** For each feature: 1 if predictions must rise with it, -1 if they must fall, or else 0. */
export function monotoneDirections(
  constraints: string,
  features: readonly NamedColumn[],
): number[] {
  const found = features.map(() => 0);
  const stated = read(constraints);
  if (!stated) throw Refusal.at(FIELD, HELP);
  for (const [name, direction] of stated) {
    if (!lookUpColumn(features, name)) {
      const names = features.map((feature) => feature.name);
      throw Refusal.at(
        FIELD,
        `${quote(name)} is not among the features. ${suggest(name, names)}`,
      );
    }
    const types =
      direction === 0 ? undefined : (["number", "boolean", "time"] as const);
    found[features.indexOf(findColumn(features, name, FIELD, types))] =
      direction;
  }
  return found;
}
