// A trainer is a user's own code, which a worker offers by name. Only its name and version ever leave that worker.
import { z } from "zod";
import type { Params } from "./params/values.js";
import { quote } from "./words.js";

export const trainerName = z
  .string()
  .regex(
    /^[A-Za-z0-9][\w.-]{0,39}$/,
    "must start with a letter or digit, and have up to 40 letters, digits, dots, hyphens and underscores.",
  );

export const trainerRef = z.object({
  name: trainerName,
  version: z
    .string()
    .regex(/^[\da-f]{12}$/)
    .describe(
      "A hash of its definition, its code and its libraries' versions.",
    ),
  library: z.string().describe("What it says of its libraries."),
});
export type TrainerRef = z.output<typeof trainerRef>;

export const problemKinds = z.array(
  z.enum(["regression", "binary", "multiclass"]),
);

const readyTrainer = trainerRef.extend({
  status: z.literal("ready"),
  problems: problemKinds,
  weights: z.boolean().describe("Whether it can weigh rows."),
  params: z
    .array(z.string())
    .nullable()
    .describe("The parameters that a config may set. Null means any."),
  resource: z
    .object({ param: z.string(), default: z.number().nullable() })
    .nullable()
    .describe("The parameter that halving cuts down."),
  threads: z.int(),
});
export type ReadyTrainer = z.output<typeof readyTrainer>;

/** What a worker announces of one of its trainers. */
export const trainerOffer = z
  .discriminatedUnion("status", [
    readyTrainer,
    z.object({ name: trainerName, status: z.literal("starting") }),
    z.object({
      name: trainerName,
      status: z.literal("broken"),
      error: z.string(),
    }),
  ])
  .meta({ id: "Trainer" });
export type TrainerOffer = z.output<typeof trainerOffer>;

/** The one version of a trainer that an entry uses from submission on, with what is settled about its parameters. */
export interface PinnedTrainer extends TrainerRef {
  /** Present if halving can cut this parameter down. */
  resource?: { param: string; default: number | null };
  /** The parameters that have several values, and those of them that have a fraction among those. */
  searched: string[];
  fractional: string[];
}

/** By the entry's position in `models`. */
export type PinnedTrainers = Record<number, PinnedTrainer>;

export function idOfTrainer({
  name,
  version,
}: Pick<TrainerRef, "name" | "version">): string {
  return `${name}@${version}`;
}

/** Each once, in order of their ids, with nothing but what identifies them. */
export function distinctTrainers(trainers: TrainerRef[]): TrainerRef[] {
  const byId = new Map(trainers.map((each) => [idOfTrainer(each), each]));
  return [...byId]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { name, version, library }]) => ({ name, version, library }));
}

/** `the trainer "xgb"`, or `the trainers "a" and "b"`. */
export function nameTrainers(trainers: { name: string }[]): string {
  const names = trainers.map(({ name }) => quote(name)).join(" and ");
  return `the trainer${trainers.length > 1 ? "s" : ""} ${names}`;
}

/**
 * JSON has one kind of number, but to scikit-learn `max_features` 1 is one feature and 1.0 is all. These are the
 * parameters whose whole value is known to be a real number, and those whose 1 could be either.
 */
export function readWholeNumbers(
  params: Params,
  { searched, fractional }: Pick<PinnedTrainer, "searched" | "fractional">,
): { real: string[]; ambiguous: string[] } {
  const whole = Object.keys(params)
    .filter((key) => Number.isSafeInteger(params[key]))
    .sort();
  return {
    real: whole.filter((key) => fractional.includes(key)),
    ambiguous: whole.filter(
      (key) => params[key] === 1 && !searched.includes(key),
    ),
  };
}

/** How an experiment's warning begins that lasts only until a worker comes. */
export const WAITING = "Tasks are waiting, because no running worker has";

export function isWaitingWarning(warning: string): boolean {
  return warning.startsWith(WAITING);
}

/** `xgb 3f9a0c1b2d4e (xgboost 3.1)` */
export function describeTrainer({
  name,
  version,
  library,
}: TrainerRef): string {
  return `${name} ${version}${library && ` (${library})`}`;
}
