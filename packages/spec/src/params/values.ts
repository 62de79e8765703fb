import { z } from "zod";
import { limits } from "../limits.js";
import { text } from "../parse.js";

const plainValue = z.union([z.number(), z.string(), z.boolean(), z.null()]);

/** Only a trainer's parameters may be null or lists. */
export const paramValue = z.union([...plainValue.options, z.array(plainValue)]);
export type ParamValue = z.output<typeof paramValue>;

/** The parameters that a config states. The rest have their defaults. */
export const params = z.record(z.string(), paramValue);
export type Params = z.output<typeof params>;

/** Two values have the same key if they are equal, which for lists `===` does not tell. */
export function keyOfValue(value: ParamValue | undefined): string {
  return JSON.stringify(value ?? null);
}

/** As a config would spell it, but for the quotes around a text. */
export function formatValue(value: ParamValue | undefined): string {
  return Array.isArray(value)
    ? `[${value.map(formatValue).join(", ")}]`
    : String(value);
}

export const trainerParamName = z
  .string()
  .regex(
    /^[A-Za-z][\w.-]{0,99}$/,
    "must start with a letter, and have up to 100 letters, digits, dots, hyphens and underscores.",
  );

const HELP = "must be a number, a text, true, false, null or a list of those.";
const plainForTrainer = z.union(
  [z.number(), text.max(limits.paramLength), z.boolean(), z.null()],
  HELP,
);

export const trainerParamValue = z.union(
  [
    ...plainForTrainer.options,
    z.array(plainForTrainer).max(limits.paramLength),
  ],
  HELP,
);

/** Values by the names of a trainer's parameters, which only the trainer knows. */
export function byTrainerParam<Value extends z.ZodType>(value: Value) {
  return z
    .record(trainerParamName, value, {
      error: (issue) =>
        issue.code === "invalid_key" ? issue.issues[0]?.message : undefined,
    })
    .refine(
      (given) => Object.keys(given).length <= limits.trainerParams,
      `must have at most ${limits.trainerParams} parameters.`,
    );
}
