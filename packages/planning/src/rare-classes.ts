import { findUnseenClasses, type Study } from "@gridfold/learn";
import {
  counted,
  describeValue,
  listSome,
  type Classes,
  type ExperimentConfig,
} from "@gridfold/spec";
import type { Classified } from "./classes.js";

const LISTED_CLASSES = 5;

const MERGE =
  "Leave such a class out with `where`, merge it with another, or add rows.";

function listClasses(
  { classes, counts }: Classified,
  indices: number[],
): string {
  const each = indices.map(
    (at) =>
      `${describeValue(classes[at])} (${counted(counts[at] ?? 0, "row")})`,
  );
  return `${each.length === 1 ? "the class" : "the classes"} ${listSome(each, LISTED_CLASSES)}`;
}

function warnOfTestClass(study: Study, classes: Classes): string[] {
  const { partition } = study;
  const targets = study.targetsOf(
    partition.scoredRowsOf(partition.layout.final.scored),
  );
  const [first] = targets;
  if (first === undefined || targets.includes(1 - first)) return [];
  return [
    `The test rows all have the label ${describeValue(classes[first])}, so they will have no ROC or PR area. ` +
      "Go by the folds' scores, or add rows with the other label.",
  ];
}

function warnOfManyClasses(
  { validation }: ExperimentConfig,
  study: Study,
  classified: Classified,
): string[] {
  const { counts } = classified;
  const { inFolds, inTest } = findUnseenClasses(study);
  const folds = study.partition.layout.folds.length;
  const unseen = [...inFolds.classes, ...inTest.classes];
  const few = [...counts.keys()].filter(
    (at) => (counts[at] ?? 0) < folds && !unseen.includes(at),
  );
  const mayStratify = ["kfold", "holdout"].includes(validation.method);
  const cure = (indices: number[]) =>
    mayStratify && indices.some((at) => counts[at] !== 1)
      ? `\`validation: {method: stratified}\` avoids this for a class of two rows or more. ${MERGE}`
      : MERGE;
  const warnings: string[] = [];
  if (inFolds.classes.length > 0) {
    warnings.push(
      `A fold is scored on ${listClasses(classified, inFolds.classes)} without a training row to learn from. ` +
        `No candidate can get those rows right, and they add up to ${inFolds.logLoss.toPrecision(2)} to its log loss. ${cure(inFolds.classes)}`,
    );
  }
  if (inTest.classes.length > 0) {
    warnings.push(
      `The winners never learn ${listClasses(classified, inTest.classes)}, found in the test rows but not in the training rows. ` +
        `That adds up to ${inTest.logLoss.toPrecision(2)} to their test log loss. ${cure(inTest.classes)}`,
    );
  }
  if (few.length > 0) {
    warnings.push(
      `There are too few rows of ${listClasses(classified, few)} for each of ${folds} folds to score one, so the figures by class will be rough. ${MERGE}`,
    );
  }
  return warnings;
}

/** What there is to say of classes that some training or scored rows lack. */
export function warnOfClasses(
  config: ExperimentConfig,
  study: Study,
  classified: Classified,
): string[] {
  return study.problem.kind === "binary"
    ? warnOfTestClass(study, classified.classes)
    : warnOfManyClasses(config, study, classified);
}
