import { A_TIME, type LeftOut } from "@gridfold/datasets";
import {
  counted,
  describeValue,
  impliedMethod,
  listSome,
  METRICS,
  quote,
  traitsOf,
  type AutoConfig,
  type AutoView,
  type ExperimentConfig,
  type ModelEntry,
  type Plan,
} from "@gridfold/spec";
import { groupByReason } from "../propose/features.js";
import type { ChosenMembers } from "./choose-members.js";
import type { ChosenTask } from "./choose-task.js";

const MOST_NAMES = 8;

/** The reason for the usual metric of each kind of target. */
const METRIC_REASONS: Partial<Record<ExperimentConfig["metric"], string>> = {
  rmse: "the typical size of an error, in the target's own unit. Lower is better.",
  areaUnderROC:
    "how often a positive row is ranked above a negative one. 1 is perfect, and 0.5 is chance.",
  logLoss: "it rewards probabilities that come true. Lower is better.",
  f1: "it weighs missed positives against false alarms, as a tuned threshold needs. Higher is better.",
};

export interface Decisions {
  stated: AutoConfig;
  config: ExperimentConfig;
  plan: Plan;
  task: ChosenTask;
  leftOut: LeftOut[];
  unfit: ChosenMembers["unfit"];
}

function listNames(names: string[]): string {
  return listSome(names.map(quote), MOST_NAMES);
}

function describeTask({ stated, plan, task }: Decisions): string {
  const { classes } = plan;
  const target = quote(plan.target);
  const asked = stated.task ? ", as asked" : "";
  if (!classes) {
    const doubt = task.isDoubtful
      ? ` Its ${task.values.count} whole numbers are taken for amounts. If they are codes of classes, set the task to classification.`
      : "";
    return `Regression${asked}: ${target} holds numbers.${doubt}`;
  }
  if (classes.length === 2) {
    return `Classification${asked}: ${target} has two values. ${describeValue(classes[1])} counts as positive, and ${describeValue(classes[0])} as negative.`;
  }
  return typeof classes[0] === "number" && !stated.task
    ? `Classification: the ${classes.length} whole numbers in ${target} look like codes of classes. If they are amounts, set the task to regression.`
    : `Classification${asked}: ${target} has ${classes.length} labels.`;
}

function describeFeatures({ stated, plan, leftOut }: Decisions): string {
  const names = plan.features.map(({ name }) => name);
  const used = `${counted(names.length, "feature")}${stated.features ? ", as asked" : ""}: ${listNames(names)}.`;
  const unused = groupByReason(leftOut).map(
    ([reason, columns]) =>
      `${listNames(columns)} (${reason === A_TIME ? "a time" : reason})`,
  );
  return unused.length > 0 ? `${used} Left out: ${unused.join("; ")}.` : used;
}

function describeDerived({ stated, config, plan }: Decisions): string {
  if (config.derived.length === 0) return "";
  const names = config.derived.map(({ name }) => name);
  if (stated.derived) return `As asked: ${listNames(names)}.`;
  const sources = new Set(
    plan.selection.derived.flatMap(({ inputs }) => inputs),
  );
  const times = [...sources].filter((name) => !names.includes(name));
  return `${listNames(names)}, made from ${listNames(times)} so that models can learn cycles and trends in time.`;
}

function describeMetric({ stated, config }: Decisions): string {
  const { title } = METRICS[config.metric];
  const subject = title.charAt(0).toUpperCase() + title.slice(1);
  const reason = stated.metric ? undefined : METRIC_REASONS[config.metric];
  return reason ? `${subject}: ${reason}` : `${subject}, as asked.`;
}

function describeFolds({ stated, config, plan }: Decisions): string {
  const { method, repeats = 1 } = config.validation;
  const folds = counted(plan.folds.length / repeats, "fold");
  const column = quote(plan.foldColumn ?? "");
  const isStated = impliedMethod(stated.validation) ?? stated.validation.column;
  const asked = isStated === undefined ? "" : ", as asked";
  const checked = "Every row is scored by a model that has not seen it.";
  switch (method) {
    case "kfold":
      return `${folds} of shuffled rows${asked}. ${checked}`;
    case "stratified":
      return `${folds} of shuffled rows, each with the same mix of ${plan.classes ? "classes" : "targets"}${asked}. ${checked}`;
    case "holdout":
      return `One shuffled split${asked}.`;
    case "column":
      return `${folds}, one for each value of ${column}${asked}.`;
    case "group":
      return `${folds} that keep the rows of each ${column} together${asked}. The score tells how well a new one is predicted.`;
    case "time":
      return `${folds} in the order of ${column}, each predicted from earlier rows${asked}. The score tells how well the future is predicted.`;
  }
}

function describeValidation(decisions: Decisions): string {
  const { stated, config, plan } = decisions;
  const {
    method,
    repeats = 1,
    keepCopiesTogether,
    sampleRows,
  } = config.validation;
  const isOwn = (key: keyof AutoConfig["validation"]) =>
    stated.validation[key] === undefined;
  const time = plan.structure?.time;
  const shuffles = method === "kfold" || method === "stratified";
  return [
    describeFolds(decisions),
    repeats > 1 && `This is done ${repeats} times.`,
    shuffles &&
      isOwn("method") &&
      time !== undefined &&
      `That tests filling gaps. To test forecasting, validate by the time in ${quote(time)}.`,
    keepCopiesTogether &&
      `Copies of a row stay in one fold${isOwn("keepCopiesTogether") ? ", because most rows have one" : ""}.`,
    plan.folds.some((fold) => fold.scoredRows < fold.validationRows) &&
      `A sample of ${counted(sampleRows ?? 0, "row")} is scored in each fold${isOwn("sampleRows") ? ", because kernels are slow on so many" : ""}.`,
    plan.rows.test > 0 &&
      `A final test takes ${counted(plan.rows.test, "row")}${config.refitOnAllRows ? ", after which the model learns from them too" : ""}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function countTypes(members: ModelEntry[]): string {
  const types = [...new Set(members.map(({ type }) => type))];
  return types
    .map((type) => {
      const { length } = members.filter((entry) => entry.type === type);
      return `${length} ${type}`;
    })
    .join(", ");
}

function describeModels({ stated, config, unfit }: Decisions): string {
  const members = config.models.filter(
    ({ type }) => !traitsOf(type).combinesWinners,
  );
  const weighed =
    members.length < config.models.length
      ? ", weighted into one ensemble by how well they predict unseen rows"
      : "";
  const logged = members.filter(({ logTarget }) => logTarget).length;
  return [
    `${counted(members.length, "model")} at ${stated.effort} effort (${countTypes(members)})${weighed}.`,
    logged > 0 &&
      `The target has a long tail, so ${logged} of them ${logged === 1 ? "learns" : "learn"} its logarithm.`,
    // What follows the cause is advice for someone who chose the type.
    ...[...unfit].map(
      ([type, cause]) =>
        `There is no ${type} model. ${cause.replace(/(?<=\.) [A-Z][^.]*\.$/, "")}`,
    ),
  ]
    .filter(Boolean)
    .join(" ");
}

/** What was chosen and why, for a reader who has no config before them. */
export function describeChoices(decisions: Decisions): AutoView["choices"] {
  return [
    { key: "task", text: describeTask(decisions) },
    { key: "features", text: describeFeatures(decisions) },
    { key: "derived", text: describeDerived(decisions) },
    { key: "metric", text: describeMetric(decisions) },
    { key: "validation", text: describeValidation(decisions) },
    { key: "models", text: describeModels(decisions) },
  ].filter(({ text }) => text !== "");
}
