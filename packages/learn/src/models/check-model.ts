import {
  classes,
  derivedFeatures,
  fieldName,
  limits,
  modelParams,
  modelTypeName,
  modelView,
  namedColumn,
  params,
  problemOf,
  quote,
  Refusal,
  rememberedColumn,
  type Derivation,
} from "@gridfold/spec";
import { z } from "zod";
import { isSoundBackground } from "./background.js";
import type { Members } from "./ensemble.js";
import type { Fit } from "./fit.js";
import type { SavedModel } from "./fitted-model.js";
import { areSoundIntervals } from "./intervals.js";
import { modelType } from "./registry.js";

const encoding = z.union([
  z.looseObject({
    name: z.string(),
    type: z.enum(["number", "boolean", "time"]),
    median: z.number(),
  }),
  z.looseObject({
    name: z.string(),
    type: z.literal("text"),
    categories: z.array(z.string().nullable()),
  }),
]);

const MOST_FEATURES = limits.columns + limits.derived + limits.extraFeatures;

const fit = z.object({
  type: modelTypeName,
  params,
  classes: classes.optional(),
  inputs: z.array(namedColumn).max(MOST_FEATURES),
  derived: z
    .array(z.looseObject({ inputs: z.array(z.string()) }))
    .max(limits.derived + limits.extraFeatures),
  encodings: z.array(encoding).max(MOST_FEATURES),
  logTarget: z.object({ factor: z.number(), most: z.number() }).optional(),
});

const members = z.object({
  members: z
    .array(
      z.object({
        model: z.string(),
        weight: z.number().gt(0).max(1),
        fits: z.array(fit).min(1).max(limits.folds),
      }),
    )
    .min(1)
    .max(limits.entries),
  sharpness: z.number().gt(0).optional(),
});

const savedModel = z.object({
  ...fit.shape,
  target: z.string(),
  threshold: z.number().min(0).max(1).optional(),
  remembered: z.array(rememberedColumn).max(limits.columns).optional(),
  provenance: modelView
    .pick({
      id: true,
      experiment: true,
      model: true,
      train: true,
      test: true,
      createdAt: true,
      trainedOnAllRows: true,
      refittedFrom: true,
    })
    .partial({ trainedOnAllRows: true, refittedFrom: true })
    .optional(),
});

export function refuseDamaged(part?: string): Refusal {
  const problem = part
    ? `is damaged: its ${part} cannot be used`
    : "is damaged or cut short";
  return new Refusal(`This model ${problem}. Download it again.`);
}

function countInputs(step: Derivation): number {
  if ("columns" in step) return step.columns.length;
  return step.type === "distance" ? 2 : 1;
}

/** Whether every step reads columns that exist by then, and have the type that it needs. */
function isSoundPipeline({ type, inputs, derived, encodings }: Fit): boolean {
  const types = new Map(inputs.map((input) => [input.name, input.type]));
  for (const step of derived) {
    const { inputs: _, ...stated } = step;
    const parsed = derivedFeatures.safeParse([stated]).data?.[0];
    const isComplete =
      parsed && Object.keys(parsed).every((key) => key in step);
    const readsItsType = step.inputs.every(
      (name) =>
        types.has(name) &&
        (types.get(name) === "text") === (step.type === "clock"),
    );
    if (
      !isComplete ||
      !readsItsType ||
      step.inputs.length !== countInputs(step)
    ) {
      return false;
    }
    types.set(step.name, "number");
  }
  const shape = encodings.map((each) => each.type).join();
  return (
    types.size === inputs.length + derived.length &&
    encodings.every((each) => types.get(each.name) === each.type) &&
    (modelType(type).reads !== "position" || shape === "number,number,time")
  );
}

/** What is remembered of an input stands in for it, so the two must agree. */
function remembersItsInputs({ inputs, remembered = [] }: SavedModel): boolean {
  const types = new Map(inputs.map(({ name, type }) => [name, type]));
  return remembered.every(
    ({ name, type }) => (types.get(name) ?? type) === type,
  );
}

/** A member predicts the same classes from the ensemble's own features, and is no ensemble itself. */
function checkMembers({ state, encodings, classes: own = [] }: Fit): void {
  const parsed = members.safeParse(state).data;
  if (!parsed || (parsed.sharpness && own.length === 0)) {
    throw refuseDamaged("members");
  }
  const types = new Map(encodings.map(({ name, type }) => [name, type]));
  for (const each of (state as Members).members.flatMap(({ fits }) => fits)) {
    if (
      modelType(each.type).combinesWinners ||
      (each.classes?.length ?? 0) !== own.length ||
      each.inputs.some(({ name, type }) => types.get(name) !== type)
    ) {
      throw refuseDamaged("members");
    }
    checkFit(each);
  }
}

function checkFit(model: Fit): void {
  if (!isSoundPipeline(model)) throw refuseDamaged("features");
  const type = modelType(model.type);
  const problem = problemOf(model);
  if (
    !type.problems.includes(problem.kind) ||
    (model.logTarget && model.classes)
  ) {
    throw refuseDamaged("classes");
  }
  if (!type.isSound(model.state, model.encodings, problem)) {
    throw refuseDamaged("fit");
  }
  if (type.combinesWinners) checkMembers(model);
}

/**
 * A checksum finds accidents, but not a file that another program wrote. The loops that predict
 * trust their indices, so each is checked here.
 */
export function checkModel(header: unknown): SavedModel {
  const named = z.object({ type: z.string() }).safeParse(header).data?.type;
  if (named !== undefined && !Object.hasOwn(modelParams, named)) {
    throw new Refusal(
      `This model has the type ${quote(named)}. Upgrade Gridfold to read it.`,
      "conflict",
    );
  }
  const issue = savedModel.safeParse(header).error?.issues[0];
  if (issue) throw refuseDamaged(fieldName(issue.path) || "header");
  const model = header as SavedModel;
  checkFit(model);
  if (!remembersItsInputs(model)) throw refuseDamaged("inputs");
  if (
    "background" in model &&
    !isSoundBackground(model.background, model.inputs)
  ) {
    throw refuseDamaged("background");
  }
  const { intervals, encodings } = model;
  if (intervals !== undefined && !areSoundIntervals(intervals, encodings)) {
    throw refuseDamaged("intervals");
  }
  return model;
}
