// The trainers file. Whoever runs a worker writes it, and it is the only place where code is named.
import { readFile } from "node:fs/promises";
import path from "node:path";
import { fileURLToPath } from "node:url";
import {
  byTrainerParam,
  codeOf,
  limits,
  messageOf,
  parse,
  parseYaml,
  quote,
  Refusal,
  strict,
  text,
  trainerName,
  trainerParamName,
  trainerParamValue,
} from "@gridfold/spec";
import { z } from "zod";

/** The trainer that stands behind every `estimator`. */
export const ESTIMATOR_PROGRAM = fileURLToPath(
  new URL("../../../python/src/gridfold/trainer/serve.py", import.meta.url),
);

/** A timer cannot wait for longer. */
const MOST_SECONDS = 2_000_000;

const word = text.min(1);
const spelled = z
  .union([text, z.number(), z.boolean()], "must be a text or a number.")
  .transform(String);
const variable = z
  .string()
  .regex(/^[A-Za-z_]\w*$/, "is not the name of an environment variable.");

const ESTIMATOR_KEYS = ["python", "categories", "missing"] as const;

const stated = strict({
  name: trainerName,
  estimator: word.optional(),
  python: word.optional(),
  categories: z.enum(["auto", "category", "onehot", "ordinal"]).optional(),
  missing: z.enum(["auto", "keep", "median"]).optional(),
  command: z
    .tuple(
      [word],
      spelled,
      "must be a list, such as [Rscript, train.R]. No shell reads it.",
    )
    .optional(),
  threads: z.int().min(1).max(1024).default(1),
  timeoutSeconds: z.number().gt(0).max(MOST_SECONDS).default(3600),
  memoryMb: z.int().min(1).optional(),
  resource: trainerParamName.optional(),
  params: byTrainerParam(trainerParamValue).default({}),
  allowParams: z.array(trainerParamName).optional(),
  env: z.record(variable, spelled).default({}),
  passEnv: z.array(variable).default([]),
  files: z.array(word).default([]),
  version: spelled.optional(),
}).superRefine((given, context) => {
  const refuse = (path: string[], message: string) =>
    context.addIssue({ code: "custom", path, message });
  if (!given.estimator === !given.command) {
    refuse([], "needs either `estimator` or `command`, and not both.");
  }
  for (const key of ESTIMATOR_KEYS) {
    if (given.command && given[key]) {
      refuse([key], "is only for an `estimator`.");
    }
  }
});

const trainersFile = strict({
  trainers: z
    .array(stated)
    .max(limits.trainers)
    .superRefine((all, context) => {
      all.forEach(({ name }, at) => {
        if (all.findIndex((other) => other.name === name) === at) return;
        const message = `Two trainers are called ${quote(name)}.`;
        context.addIssue({ code: "custom", path: [at, "name"], message });
      });
    }),
});

export interface Definition extends z.output<typeof stated> {
  /** That of the trainers file, in which the trainer runs. */
  folder: string;
}

/** The program and its arguments. A program with no folder in its name is looked for on PATH. */
export function commandOf(definition: Definition): [string, ...string[]] {
  const { estimator, categories = "auto", missing = "auto" } = definition;
  const [program, ...args] = definition.command ?? [
    definition.python ?? (process.platform === "win32" ? "python" : "python3"),
    ESTIMATOR_PROGRAM,
    JSON.stringify({ estimator, categories, missing }),
  ];
  const hasFolder = path.basename(program) !== program;
  return [
    hasFolder ? path.resolve(definition.folder, program) : program,
    ...args,
  ];
}

export async function readDefinitions(file: string): Promise<Definition[]> {
  const bytes = await readFile(file).catch((error: unknown) => {
    throw new Refusal(
      codeOf(error) === "ENOENT"
        ? `There is no trainers file ${file}. Check GRIDFOLD_TRAINERS.`
        : `Cannot read the trainers file ${file}: ${messageOf(error)}`,
    );
  });
  const document = parseYaml(bytes, file, ["command", "env", "version"]);
  const folder = path.dirname(path.resolve(file));
  try {
    const { trainers } = parse(trainersFile, document);
    return trainers.map((each) => ({ ...each, folder }));
  } catch (error) {
    throw new Refusal(`${file}: ${messageOf(error)}`);
  }
}
