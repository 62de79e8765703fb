import type { LeftOut, StoredDataset } from "@gridfold/datasets";
import {
  EFFORTS,
  findColumn,
  parseConfig,
  quoteAll,
  Refusal,
  resolveDerived,
  traitsOf,
  type AutoConfig,
  type NamedColumn,
  type RowSelection,
  type SubmittedConfig,
  type Validation,
} from "@gridfold/spec";
import { refuseText } from "../classes.js";
import { planWork, type Planned } from "../plan-work.js";
import { firstAllowed } from "../propose/first-allowed.js";
import { findNumberedCategories } from "../propose/ids.js";
import { kernelSample } from "../propose/models.js";
import { surveyColumns, type ColumnFacts } from "../propose/survey-columns.js";
import { settleProblem } from "../settle-problem.js";
import { checkWeights, findWeight } from "../weights.js";
import { AS_ASKED, chooseFeatures, withDerived } from "./choose-features.js";
import { chooseMembers } from "./choose-members.js";
import { chooseTask, type ChosenTask } from "./choose-task.js";
import {
  chooseFolds,
  listMethods,
  validationOf,
  type Method,
} from "./choose-validation.js";
import { describeChoices } from "./describe-choices.js";
import { portfolioOf, type TableFacts } from "./portfolio.js";
import { gatherFacts, offerKernel } from "./table-facts.js";

/** What is decided before the validation is. */
interface Groundwork {
  stated: AutoConfig;
  dataset: StoredDataset;
  target: NamedColumn;
  filters: Omit<RowSelection, "required">;
  task: ChosenTask;
  columns: ColumnFacts;
}

/** The config's own keys, as a config that lists its models has them. */
function keysOf({
  effort: _effort,
  exclude: _exclude,
  forOnnx: _forOnnx,
  ...keys
}: AutoConfig) {
  const hasTest = (keys.validation.testFraction ?? 0) > 0;
  return {
    ...keys,
    search: { method: "grid" as const, ...keys.search },
    ...(hasTest && { refitOnAllRows: keys.refitOnAllRows ?? true }),
  };
}

/** Settles the columns and the rows. They must not depend on the effort, so no member is known yet. */
async function settleInputs(
  { stated, dataset, target, filters, task, columns }: Groundwork,
  validation: Validation,
) {
  const foldColumn = validation.column ?? null;
  const { keys, leftOut, mayRead } = await chooseFeatures(
    stated,
    dataset,
    stated.derived ?? columns.timeFeatures,
    {
      distinct: columns.distinct,
      target: target.name,
      foldColumn,
      weight: filters.weight,
    },
  );
  const required = [target.name, foldColumn ?? target.name];
  const selection = { ...filters, required, target: target.name };
  const kernel =
    task.keys.task === "regression"
      ? await offerKernel(stated, dataset, selection, mayRead)
      : undefined;
  const draft: SubmittedConfig = {
    ...keysOf(stated),
    ...task.keys,
    ...keys,
    validation,
    // A kernel reads columns of its own.
    models: kernel ? [kernel] : [],
  };
  const settled = await settleProblem(draft, dataset);
  if (settled.design.features.length === 0) {
    throw Refusal.at("features", "There are none. Name at least one column.");
  }
  return {
    settled,
    leftOut,
    facts: await gatherFacts(settled, dataset, kernel),
  };
}

/** Every effort must score the same rows, so one kernel at any of them decides for all. */
function sampleFor(facts: TableFacts): Pick<Validation, "sampleRows"> {
  const hasKernel = EFFORTS.flatMap((effort) =>
    portfolioOf(effort, facts),
  ).some(({ type }) => traitsOf(type).reads === "position");
  return hasKernel ? kernelSample(facts.rows) : {};
}

async function warnOfNumberedCategories(
  { dataset, target }: Groundwork,
  leftOut: LeftOut[],
): Promise<string[]> {
  const unused = leftOut
    .filter(({ reason }) => reason !== AS_ASKED)
    .map(({ name }) => name);
  if (unused.length === 0) return [];
  const names = (await findNumberedCategories(dataset, target.name, {})).filter(
    (name) => unused.includes(name),
  );
  if (names.length === 0) return [];
  const listed = quoteAll(names);
  return [
    `Not used, because numbers that name things are no amounts: ${listed}. ` +
      `To learn from such a column as a category, import the data with the option types: {text: [${listed}]}.`,
  ];
}

async function planWith(
  groundwork: Groundwork,
  method: Method,
): Promise<Planned> {
  const { stated, dataset, task } = groundwork;
  const { settled, leftOut, facts } = await settleInputs(
    groundwork,
    validationOf(stated, method),
  );
  const draft = parseConfig({
    ...settled.config,
    validation: { ...sampleFor(facts), ...settled.config.validation },
    models: portfolioOf(stated.effort, facts),
  });
  const { validation, split } = await chooseFolds(
    stated,
    { ...settled, config: draft },
    dataset,
  );
  const { models, unfit, rowWarnings } = await chooseMembers(
    { ...settled, config: { ...draft, validation } },
    split,
    dataset,
  );
  const config = { ...draft, validation, models };
  const warnings = [
    ...settled.warnings,
    ...(await warnOfNumberedCategories(groundwork, leftOut)),
    ...rowWarnings,
  ];
  const planned = await planWork(
    { ...settled, config, warnings },
    split,
    dataset,
  );
  const { plan } = planned;
  plan.auto = {
    effort: stated.effort,
    choices: describeChoices({ stated, config, plan, task, leftOut, unfit }),
    request: stated,
  };
  return planned;
}

/** Turns `models: auto` into an ordinary config, and plans that. */
export async function planAuto(
  stated: AutoConfig,
  dataset: StoredDataset,
): Promise<Planned> {
  const derived = resolveDerived(stated.derived ?? [], dataset.columns);
  const known = withDerived(dataset.columns, derived);
  const target = findColumn(known, stated.target, "target", [
    "number",
    "boolean",
    "text",
  ]);
  if (target.type === "text" && stated.task === "regression") {
    throw refuseText(target.name);
  }
  const weight = findWeight(stated, known, target.name);
  const filters = { derived, where: stated.where, weight };
  // A weight at fault would otherwise be reported as a lack of rows.
  await checkWeights({ models: [] }, dataset, {
    ...filters,
    required: [target.name],
  });
  const task = await chooseTask(stated, dataset, target, filters);
  const columns = await surveyColumns(dataset, target.name);
  const methods = listMethods(stated, dataset, columns, {
    known,
    target: target.name,
    classifies: task.keys.task === "classification",
  });
  const groundwork = { stated, dataset, target, filters, task, columns };
  return firstAllowed(methods, (method) => planWith(groundwork, method));
}
