import { createHash } from "node:crypto";
import {
  findEnsemble,
  fitsAlone,
  keepsFits,
  preparationOf,
} from "@gridfold/learn";
import {
  DEFAULT_FOLDS,
  ENGINE,
  idOfTrainer,
  readWholeNumbers,
  withDefaults,
  type Candidate,
  type Params,
  type PinnedTrainer,
} from "@gridfold/spec";
import type { StoredExperiment } from "../experiments/stored-experiment.js";

function sortKeys(_: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    return value;
  }
  return Object.fromEntries(
    Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)),
  );
}

function hashOf(text: string): string {
  return createHash("sha256").update(text).digest("base64url");
}

/** All that a trainer is told of a candidate. */
function describeFit(trainer: PinnedTrainer, params: Params, share?: number) {
  const cut = share === undefined ? null : trainer.resource;
  const told = [params, readWholeNumbers(params, trainer), cut];
  return `${idOfTrainer(trainer)} ${JSON.stringify(told, sortKeys)}`;
}

/**
 * Returns the function that hashes all that affects a candidate's scores, or nothing if this
 * experiment neither takes nor gives results. What is known to have no effect is blanked, so a
 * key that is added to configs later can cost a reuse but cannot cause a wrong one.
 */
export function cacheKeysOf({
  config,
  plan,
  datasetId,
  engine,
}: StoredExperiment) {
  if (!config.cache || engine !== ENGINE) return undefined;
  const { validation, search } = config;
  const settings = {
    ...config,
    name: null,
    priority: null,
    // A result says which metrics it holds. Only a tuned threshold makes the others depend on this one.
    metric: config.threshold === "tuned" ? config.metric : null,
    refitOnAllRows: null,
    search: null,
    models: null,
    forecasts: null,
    // The plan has these as the dataset spells them.
    dataset: null,
    target: null,
    features: null,
    derived: null,
    where: null,
    missing: null,
    positiveLabel: null,
    validation: {
      folds: DEFAULT_FOLDS,
      ...validation,
    },
  };
  const design = {
    ...plan,
    work: null,
    warnings: null,
    shape: null,
    auto: undefined,
    trainers: undefined,
  };
  const context = hashOf(
    JSON.stringify([ENGINE, datasetId, settings, design], sortKeys),
  );
  const { models } = config;
  // Such fits see other rows or features than their parameters say, and their winners' reports differ.
  const treatments = models.map((_, entry) =>
    fitsAlone(models, entry)
      ? [
          preparationOf(models, entry),
          keepsFits(models, entry),
          findEnsemble(models)?.foldModels,
        ]
      : [],
  );
  return ({ entry, type, params, share }: Candidate) => {
    const allowance =
      share === undefined ? null : [share, search.resource ?? "rows"];
    const trainer = plan.trainers?.[entry];
    return hashOf(
      JSON.stringify([
        context,
        type,
        trainer
          ? describeFit(trainer, params, share)
          : withDefaults(type, params),
        allowance,
        ...(treatments[entry] ?? []),
      ]),
    );
  };
}

/** The same for what an ensemble keeps of a candidate on a fold. */
export function fitKeysOf(experiment: StoredExperiment) {
  const keyOf = cacheKeysOf(experiment);
  const kept = findEnsemble(experiment.config.models)?.foldModels
    ? "model"
    : "predictions";
  return (
    keyOf &&
    ((candidate: Candidate, fold: number) =>
      `${keyOf(candidate)} ${kept} of fold ${fold}`)
  );
}
