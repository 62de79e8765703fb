// Settles which version of each trainer an experiment uses, and refuses what that trainer says it cannot do.
import {
  checkTask,
  isRange,
  nameTrainers,
  PROBLEM_WORDS,
  quote,
  Refusal,
  suggest,
  type Choices,
  type ExperimentConfig,
  type ModelEntry,
  type PinnedTrainer,
  type PinnedTrainers,
  type Problem,
  type ReadyTrainer,
  type SubmittedConfig,
  type TrainerOffer,
} from "@gridfold/spec";
import { isEnsemble } from "@gridfold/learn";

/** What each running worker offers. The newest worker is first. */
export type Fleet = TrainerOffer[][];

/** By the entry's position in `models`. */
type Chosen = Map<number, ReadyTrainer>;

function readyIn(offers: TrainerOffer[], name: string) {
  return offers.find(
    (offer): offer is ReadyTrainer =>
      offer.name === name && offer.status === "ready",
  );
}

/** For a trainer that no worker has ready. */
export function explainAbsence(name: string, fleet: Fleet): string {
  const offers = fleet.flat();
  const own = offers.find((offer) => offer.name === name);
  if (own?.status === "broken") {
    return `A worker has the trainer ${quote(name)}, but cannot start it. ${own.error}`;
  }
  if (own) return `The trainer ${quote(name)} is still starting. Try again.`;
  const known = [...new Set(offers.map((offer) => offer.name))];
  const cure =
    known.length > 0
      ? suggest(name, known)
      : "Start one with GRIDFOLD_TRAINERS set to a trainers file that names it.";
  return `No running worker has the trainer ${quote(name)}. ${cure}`;
}

/** An ensemble predicts with all its members, so one worker must have them all. */
function workersFor(models: ModelEntry[], fleet: Fleet): Fleet {
  const ensemble = models.findIndex(isEnsemble);
  if (ensemble < 0) return fleet;
  const names = [...new Set(models.flatMap(({ trainer }) => trainer ?? []))];
  const able = fleet.filter((offers) =>
    names.every((name) => readyIn(offers, name)),
  );
  if (able.length > 0 || names.length === 0) return able;
  throw Refusal.at(
    `models[${ensemble}]`,
    `An ensemble needs one worker that has ${nameTrainers(names.map((name) => ({ name })))}, and none has them all.`,
  );
}

/** Of several versions it takes the newest worker's, which during an upgrade is the one that stays. */
export function chooseTrainers(
  { models }: SubmittedConfig,
  fleet: Fleet,
): { chosen: Chosen; warnings: string[] } {
  const named = [...models.entries()].flatMap(([entry, { trainer: name }]) =>
    name === undefined ? [] : [{ entry, name }],
  );
  for (const { entry, name } of named) {
    if (fleet.some((offers) => readyIn(offers, name))) continue;
    throw Refusal.at(`models[${entry}].trainer`, explainAbsence(name, fleet));
  }
  const able = workersFor(models, fleet);
  const chosen: Chosen = new Map();
  const warnings = new Set<string>();
  for (const { entry, name } of named) {
    const [first] = able.flatMap((offers) => readyIn(offers, name) ?? []);
    if (!first) continue;
    chosen.set(entry, first);
    const all = fleet.flatMap((offers) => readyIn(offers, name) ?? []);
    const same = all.filter(({ version }) => version === first.version).length;
    if (same === all.length) continue;
    warnings.add(
      `The workers have different versions of the trainer ${quote(name)}. This uses ${first.version}, ` +
        `which ${same} of ${all.length} have. \`gridfold trainers list\` shows them.`,
    );
  }
  return { chosen, warnings: [...warnings] };
}

/** A trainer that only classifies makes a target of numbers a classification, as `logistic` does. */
export function withTrainersTask(
  config: SubmittedConfig,
  chosen: Chosen,
): SubmittedConfig {
  const classifies = [...chosen.values()].some(
    ({ problems }) => !problems.includes("regression"),
  );
  if (config.task || !classifies) return config;
  checkTask(config, "classification");
  return { ...config, task: "classification" };
}

function checkEntry(
  { models, weight, classWeight }: ExperimentConfig,
  { kind }: Problem,
  entry: number,
  { name, problems, weights, params: known }: ReadyTrainer,
): void {
  const field = `models[${entry}]`;
  if (!problems.includes(kind)) {
    const takes = problems.map((each) => PROBLEM_WORDS[each]).join(" or ");
    throw Refusal.at(
      `${field}.trainer`,
      `${quote(name)} predicts ${takes}, and this config predicts ${PROBLEM_WORDS[kind]}. Use another trainer, or check \`task\`.`,
    );
  }
  if ((weight ?? classWeight) !== undefined && !weights) {
    throw Refusal.at(
      `${field}.trainer`,
      `${quote(name)} cannot weigh its rows. Remove \`${weight ? "weight" : "classWeight"}\`, or use another trainer.`,
    );
  }
  for (const part of ["params", "grid"] as const) {
    for (const key of Object.keys(models[entry]?.[part] ?? {})) {
      if (!known || known.includes(key)) continue;
      throw Refusal.at(
        `${field}.${part}.${key}`,
        `is not a parameter that ${quote(name)} takes. ${known.length > 0 ? suggest(key, known) : "It takes none."}`,
      );
    }
  }
}

function hasFraction(choices: Choices): boolean {
  return isRange(choices)
    ? !choices.whole
    : choices.some((value) => typeof value === "number" && value % 1 !== 0);
}

/** Halving needs to know every candidate's full count. */
function canCut(
  { params, grid }: ModelEntry,
  { param, default: usual }: NonNullable<ReadyTrainer["resource"]>,
): boolean {
  const choices = grid[param] ?? [
    Object.hasOwn(params, param) ? params[param] : usual,
  ];
  return (
    Array.isArray(choices) ? choices : [choices.whole && choices.min]
  ).every((value) => Number.isSafeInteger(value) && Number(value) > 0);
}

function pin(model: ModelEntry, trainer: ReadyTrainer): PinnedTrainer {
  const { name, version, library, resource } = trainer;
  const searched = Object.entries(model.grid).filter(
    ([, choices]) => isRange(choices) || choices.length > 1,
  );
  return {
    name,
    version,
    library,
    ...(resource && canCut(model, resource) && { resource }),
    searched: searched.map(([key]) => key),
    fractional: searched.flatMap(([key, each]) =>
      hasFraction(each) ? key : [],
    ),
  };
}

export function pinTrainers(
  config: ExperimentConfig,
  problem: Problem,
  chosen: Chosen,
): { pinned: PinnedTrainers; warnings: string[] } {
  const pinned: PinnedTrainers = {};
  const warnings: string[] = [];
  config.models.forEach((model, entry) => {
    const trainer = chosen.get(entry);
    if (!trainer) return;
    checkEntry(config, problem, entry, trainer);
    const { resource } = (pinned[entry] = pin(model, trainer));
    if (config.search.resource === "trees" && trainer.resource && !resource) {
      warnings.push(
        `Halving cuts down the rows of ${quote(model.name)}. To cut down ${trainer.resource.param} instead, give it a whole number in \`params\`.`,
      );
    }
  });
  return { pinned, warnings };
}
