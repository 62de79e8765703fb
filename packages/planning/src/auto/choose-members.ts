import type { StoredDataset } from "@gridfold/datasets";
import {
  fewestMembers,
  Refusal,
  traitsOf,
  type ModelEntry,
  type ModelTypeName,
} from "@gridfold/spec";
import { checkEntries } from "../entries.js";
import { checkWork, type Split } from "../plan-work.js";
import type { Settled } from "../settle-problem.js";
import { checkWeights } from "../weights.js";

export interface ChosenMembers {
  models: ModelEntry[];
  /** The types that cannot be fitted to this table, each with the cause. */
  unfit: Map<ModelTypeName, string>;
  rowWarnings: string[];
}

/** The user did not choose the entries, so an error must not point at one. */
function withoutEntries(error: unknown): unknown {
  if (!(error instanceof Refusal) || error.issues.length === 0) return error;
  const issues = error.issues.map(({ field, message }) => ({
    field: field.startsWith("models[") ? "models" : field,
    message,
  }));
  return Refusal.of(issues, error.kind);
}

/** The portfolio, less any type that this table rules out, such as a linear model of too many columns. */
export async function chooseMembers(
  settled: Settled,
  split: Split,
  dataset: StoredDataset,
): Promise<ChosenMembers> {
  const { config, design } = settled;
  const check = async (models: ModelEntry[]) => {
    const narrowed = { ...config, models };
    await checkWeights(narrowed, dataset, design.selection);
    await checkEntries(narrowed, design, dataset);
    return checkWork({ ...settled, config: narrowed }, split);
  };
  const unfit = new Map<ModelTypeName, string>();
  try {
    return {
      models: config.models,
      unfit,
      rowWarnings: await check(config.models),
    };
  } catch (error) {
    const isMember = ({ type }: ModelEntry) => !traitsOf(type).combinesWinners;
    const members = config.models.filter(isMember);
    for (const type of new Set(members.map((entry) => entry.type))) {
      await check(members.filter((entry) => entry.type === type)).catch(
        (refusal: unknown) => {
          if (!(refusal instanceof Refusal)) throw refusal;
          unfit.set(type, refusal.issues[0]?.message ?? refusal.message);
        },
      );
    }
    const left = members.filter(({ type }) => !unfit.has(type));
    if (unfit.size === 0 || left.length === 0) throw withoutEntries(error);
    const models = config.models.filter((entry) =>
      isMember(entry)
        ? left.includes(entry)
        : left.length >= fewestMembers(entry),
    );
    return { models, unfit, rowWarnings: await check(models) };
  }
}
