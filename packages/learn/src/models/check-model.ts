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
import type { SavedModel } from "./fitted-model.js";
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

const savedModel = z.object({
  type: modelTypeName,
  params,
  target: z.string(),
  classes: classes.optional(),
  threshold: z.number().min(0).max(1).optional(),
  inputs: z.array(namedColumn).max(limits.columns),
  remembered: z.array(rememberedColumn).max(limits.columns).optional(),
  derived: z.array(z.looseObject({ inputs: z.array(z.string()) })),
  encodings: z.array(encoding).max(limits.columns + limits.derived),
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
function isSoundPipeline({
  type,
  inputs,
  derived,
  encodings,
}: SavedModel): boolean {
  const steps = derivedFeatures.safeParse(
    derived.map((step) =>
      Object.fromEntries(
        Object.entries(step).filter(([key]) => key !== "inputs"),
      ),
    ),
  );
  if (!steps.success) return false;
  const types = new Map(inputs.map((input) => [input.name, input.type]));
  for (const [at, step] of derived.entries()) {
    const isComplete = Object.keys(steps.data[at]).every((key) => key in step);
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
  if (!isSoundPipeline(model)) throw refuseDamaged("features");
  if (!remembersItsInputs(model)) throw refuseDamaged("inputs");
  const type = modelType(model.type);
  const problem = problemOf(model);
  if (!type.problems.includes(problem.kind)) throw refuseDamaged("classes");
  if (!type.isSound(model.state, model.encodings, problem)) {
    throw refuseDamaged("fit");
  }
  return model;
}
