import type { StoredDataset } from "@gridfold/datasets";
import { findCopiedRows } from "@gridfold/learn";
import {
  findColumn,
  impliedMethod,
  lookUpColumn,
  parse,
  validation as validationSchema,
  type AutoConfig,
  type NamedColumn,
  type Validation,
} from "@gridfold/spec";
import type { Split } from "../plan-work.js";
import { firstAllowed } from "../propose/first-allowed.js";
import type { ColumnFacts } from "../propose/survey-columns.js";
import { proposeValidations } from "../propose/validation.js";
import { splitRows } from "../rehearse.js";
import type { Settled } from "../settle-problem.js";
import { autoFolds } from "./sizing.js";

/**
 * Some repeats may be as common in new rows as they are here. But if this fraction of the scored rows has a
 * copy among the training rows, the scores tell of little else than a model's memory.
 */
const MOSTLY_COPIES = 0.5;

export type Method = Pick<Validation, "method" | "column">;

/** The ways to assign rows to folds that the config allows, from the most telling to the least demanding. */
export function listMethods(
  { validation: stated }: AutoConfig,
  dataset: StoredDataset,
  { distinct, timeline }: ColumnFacts,
  problem: { known: NamedColumn[]; target: string; classifies: boolean },
): Method[] {
  const { known, target, classifies } = problem;
  const method = impliedMethod(stated);
  if (stated.column !== undefined) {
    const { name, type } = findColumn(
      known,
      stated.column,
      "validation.column",
    );
    return [
      { method: method ?? (type === "time" ? "time" : "group"), column: name },
    ];
  }
  if (method === "time") return [{ method, column: timeline?.column.name }];
  if (method === "group") {
    return [{ method, column: lookUpColumn(known, "station")?.name }];
  }
  if (method) return [{ method }];
  const proposed = proposeValidations(dataset, distinct, timeline, classifies)
    .map(({ keys }) => ({ method: keys.method, column: keys.column }))
    .filter(({ column }) => column !== target);
  return [...new Map(proposed.map((each) => [each.method, each])).values()];
}

/** The config's own keys, with this method. The number of folds waits until the rows have been counted. */
export function validationOf(
  { validation: stated }: AutoConfig,
  { method, column }: Method,
): Validation {
  return parse(
    validationSchema,
    {
      testFraction: 0,
      ...stated,
      method,
      ...(column !== undefined && { column }),
    },
    ["validation"],
  );
}

/** Fewer folds suit a rare class, or few groups. Where the method is ours to choose, the next one is tried instead. */
function listFolds(
  { validation: stated }: AutoConfig,
  { method, folds, column }: Validation,
  usual: number,
): Pick<Validation, "folds">[] {
  if (folds !== undefined || method === "holdout" || method === "column") {
    return [{}];
  }
  const isStated = (impliedMethod(stated) ?? stated.column) !== undefined;
  const fewer = isStated || column === undefined ? [3, 2] : [];
  return [...new Set([usual, ...fewer])].map((count) => ({
    folds: count,
  }));
}

function isMostlyCopies({ rehearsal }: Split): boolean {
  const copied = rehearsal?.isWhole ? findCopiedRows(rehearsal.study) : null;
  return (copied?.validation ?? 0) >= MOSTLY_COPIES;
}

/** Settles the number of folds, and whether copies of a row stay together. */
export function chooseFolds(
  stated: AutoConfig,
  { config, design, survey, classified }: Settled,
  dataset: StoredDataset,
): Promise<{ validation: Validation; split: Split }> {
  const splitBy = async (keys: Partial<Validation>) => {
    const validation = parse(
      validationSchema,
      { ...config.validation, ...keys },
      ["validation"],
    );
    const changed = { ...config, validation };
    const split = await splitRows(changed, design, dataset, survey, classified);
    return { validation, split };
  };
  const counts = listFolds(
    stated,
    config.validation,
    autoFolds(survey.rows, design.features.length),
  );
  return firstAllowed(counts, async (folds) => {
    const plain = await splitBy(folds);
    const isOpen = stated.validation.keepCopiesTogether === undefined;
    if (!isOpen || !isMostlyCopies(plain.split)) return plain;
    // Some methods cannot move rows, and few distinct rows cannot be split. The plan then warns of the copies.
    return firstAllowed([true, false], async (together) =>
      together ? splitBy({ ...folds, keepCopiesTogether: true }) : plain,
    );
  });
}
