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

/** The spellings that stand for something other than their own letters. */
export const NOT_BARE = /^(null$|$|["[])/;

const WORD = /^(?!(null|true|false)$)[a-z_]([\w.:/+-]*\w)?$/i;

/** As between a list's brackets in YAML, which reads it back the same. */
export function formatValues(values: readonly unknown[]): string {
  const spell = (value: unknown) => {
    if (Array.isArray(value)) return `[${formatValues(value)}]`;
    const isWord = typeof value === "string" && WORD.test(value);
    return isWord ? value : JSON.stringify(value);
  };
  return values.map(spell).join(", ");
}

/** As a config would spell it. A text has quotes only if it could pass for null, a list or nothing. */
export function formatValue(value: ParamValue | undefined): string {
  const isBare = typeof value === "string" && !NOT_BARE.test(value);
  return isBare || value === undefined ? String(value) : formatValues([value]);
}

const NAME_HELP =
  "must start with a letter, and have up to 100 letters, digits, dots, hyphens and underscores.";

export const trainerParamName = z
  .string()
  .regex(/^[A-Za-z][\w.-]{0,99}$/, NAME_HELP);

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
  const record = z.record(trainerParamName, value, {
    error: (issue) => (issue.code === "invalid_key" ? NAME_HELP : undefined),
  });
  // A record would drop a key called __proto__ without a word.
  return z.preprocess((given, context) => {
    const keys = given instanceof Object ? Object.keys(given) : [];
    if (keys.includes("__proto__")) {
      context.addIssue({
        code: "custom",
        path: ["__proto__"],
        message: NAME_HELP,
      });
    } else if (keys.length > limits.trainerParams) {
      context.addIssue(`must have at most ${limits.trainerParams} parameters.`);
    }
    return given;
  }, record);
}
