import { z } from "zod";
import { Refusal, type FieldIssue } from "./errors.js";
import { limits } from "./limits.js";
import { quote, suggest } from "./words.js";

const MOST_ISSUES = 20;

/** Postgres can store neither a NUL nor half a surrogate pair. */
export function isStorable(text: string): boolean {
  return !text.includes("\0") && !/\p{Surrogate}/u.test(text);
}

export const text = z
  .string()
  .refine(isStorable, "holds a character that is not valid text.");

export const name = text.min(1).max(limits.nameLength);

/** An object that refuses unknown keys and suggests the nearest known one. */
export function strict<Shape extends z.ZodRawShape>(
  shape: Shape,
  translate?: (key: string, known: string[]) => string | undefined,
) {
  const known = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? issue.keys
            .slice(0, MOST_ISSUES)
            .map(
              (key) =>
                `unknown key. ${suggest(translate?.(key, known) ?? key, known)}`,
            )
            .join("\n")
        : undefined,
  });
}

/** Checks a user's value, or refuses it with one plain sentence for each field at fault. */
export function parse<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  root: PropertyKey[] = [],
): z.output<Schema> {
  checkNesting(input, root, 0);
  const result = schema.safeParse(input, { error: explain });
  if (result.success) return result.data;
  const issues = result.error.issues
    .slice(0, MOST_ISSUES)
    .flatMap((each) => locate(each, root));
  throw Refusal.of(issues);
}

function checkNesting(
  value: unknown,
  root: PropertyKey[],
  depth: number,
): void {
  if (typeof value !== "object" || value === null) return;
  if (depth === limits.nesting) {
    throw Refusal.at(
      fieldName(root),
      `Values may nest at most ${limits.nesting} levels deep.`,
    );
  }
  for (const inner of Object.values(value)) {
    checkNesting(inner, root, depth + 1);
  }
}

export function fieldName(path: readonly PropertyKey[]): string {
  const steps = path.map((step) => {
    if (typeof step === "number") return `[${step}]`;
    return /^\w{1,80}$/.test(String(step))
      ? `.${String(step)}`
      : `[${quote(String(step))}]`;
  });
  return steps.join("").replace(/^\./, "");
}

function locate(issue: z.core.$ZodIssue, root: PropertyKey[]): FieldIssue[] {
  const path = [...root, ...issue.path];
  if (issue.code === "unrecognized_keys") {
    return issue.message.split("\n").map((message, index) => ({
      field: fieldName([...path, issue.keys[index] ?? ""]),
      message,
    }));
  }
  if (issue.code === "invalid_union") {
    // When only one alternative has the right outer type, its complaints are the useful ones.
    const fitting = issue.errors.filter(
      (issues) =>
        !issues.some(
          (inner) => inner.code === "invalid_type" && !inner.path.length,
        ),
    );
    if (fitting.length === 1) {
      return fitting.flat().flatMap((inner) => locate(inner, path));
    }
  }
  const subject =
    path.length === 0 && issue.code === "invalid_type" ? "The input " : "";
  return [{ field: fieldName(path), message: subject + issue.message }];
}

const TYPE_WORDS: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "a set of keys and values",
  record: "a set of keys and values",
};

export function describeValue(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (Array.isArray(value)) return "a list";
  if (value === null) return "empty";
  if (typeof value === "number" || typeof value === "boolean") {
    return String(value);
  }
  return "a set of keys and values";
}

function explainChoice(input: unknown, options: readonly unknown[]): string {
  const cure = suggest(
    typeof input === "string" ? input : "",
    options.map(String),
  );
  if (input === undefined) return `is required. ${cure}`;
  return `cannot be ${describeValue(input)}. ${cure}`;
}

function explainBound(
  issue: z.core.$ZodRawIssue,
  relation: string,
  bound: number,
): string {
  const figure = Number.isInteger(bound)
    ? bound.toLocaleString("en-US")
    : String(bound);
  if (typeof issue.input === "number") {
    return `must be ${relation} ${figure}, not ${issue.input}.`;
  }
  if (issue.code === "too_small" && bound === 1) return "must not be empty.";
  const unit = typeof issue.input === "string" ? "characters" : "items";
  return `must have ${relation} ${figure} ${unit}.`;
}

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type": {
      const expected = TYPE_WORDS[issue.expected] ?? issue.expected;
      if (issue.input === undefined) return `is required: give ${expected}.`;
      return `must be ${expected}, not ${describeValue(issue.input)}.`;
    }
    case "too_small":
      return explainBound(
        issue,
        issue.inclusive ? "at least" : "above",
        Number(issue.minimum),
      );
    case "too_big":
      return explainBound(
        issue,
        issue.inclusive ? "at most" : "below",
        Number(issue.maximum),
      );
    case "invalid_value":
      return explainChoice(issue.input, issue.values);
    case "invalid_union":
      if (
        issue.discriminator &&
        "options" in issue &&
        Array.isArray(issue.options)
      ) {
        const given = (issue.input as Record<string, unknown>)[
          issue.discriminator
        ];
        return explainChoice(given, issue.options);
      }
      return issue.input === undefined ? "is required." : undefined;
    default:
      return undefined;
  }
}
