import { Refusal } from "./errors.js";
import type { ModelEntry } from "./model-entry.js";
import { traitsOf } from "./model-params.js";
import type { Validation } from "./validation.js";

const PREPARING_KEYS = ["logTarget", "extraFeatures"] as const;

/** `logTarget` and `extraFeatures` prepare the rows of a fit to features. */
function checkPreparing(entry: ModelEntry, field: string): void {
  const { combinesWinners, reads } = traitsOf(entry.type);
  const key = PREPARING_KEYS.find((each) => entry[each]);
  if (key === undefined) return;
  if (combinesWinners) {
    throw Refusal.at(
      `${field}.${key}`,
      "cannot be used on an ensemble, which has no fit of its own. Put it on the other entries.",
    );
  }
  if (reads === "position") {
    throw Refusal.at(
      `${field}.${key}`,
      `cannot be used on a ${entry.type}, which averages the readings as they are. Remove it.`,
    );
  }
}

/** A mean of fold models is worth making even of one entry. */
export function fewestMembers({ params }: ModelEntry): number {
  return params.foldModels === true ? 1 : 2;
}

interface Stated {
  models: ModelEntry[];
  validation: Pick<Validation, "method">;
  forecasts: readonly unknown[];
}

/** Why the folds' models cannot stand in for a refit on all training rows, if they cannot. */
export function whyNoFoldModels({
  validation: { method },
  forecasts,
}: Omit<Stated, "models">): string | undefined {
  if (method === "time" || method === "holdout") {
    const rows = method === "time" ? "latest" : "held-out";
    return `cannot be used with ${method} validation, where no fold learns from the ${rows} rows.`;
  }
  return forecasts.length > 0
    ? "cannot be used with `forecasts`, which need a model of each entry."
    : undefined;
}

/** Refuses an ensemble that cannot be made, and the keys that some types of entry have no use for. */
export function checkEnsemble(config: Stated): void {
  const { models } = config;
  models.forEach((entry, at) => checkPreparing(entry, `models[${at}]`));
  const [first, second] = [...models.entries()].filter(
    ([, { type }]) => traitsOf(type).combinesWinners,
  );
  if (second) {
    throw Refusal.at(
      `models[${second[0]}]`,
      "A config can have only one ensemble, which combines all its other entries. Remove this one.",
    );
  }
  if (!first) return;
  const [at, ensemble] = first;
  if (Object.keys(ensemble.grid).length > 0) {
    throw Refusal.at(
      `models[${at}].grid`,
      "An ensemble is made once, and cannot be searched. Put fixed values in `params`.",
    );
  }
  const obstacle = ensemble.params.foldModels && whyNoFoldModels(config);
  if (obstacle) {
    throw Refusal.at(
      `models[${at}].params.foldModels`,
      `${obstacle} Remove it, and the members are refitted on all training rows.`,
    );
  }
  const others = models.length - 1;
  if (others < fewestMembers(ensemble)) {
    throw Refusal.at(
      `models[${at}]`,
      `An ensemble combines the other entries, and there ${others === 0 ? "are none" : "is only one"}. Add entries, or use \`models: auto\`.`,
    );
  }
}
