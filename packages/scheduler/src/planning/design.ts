import {
  countDistinct,
  findTwoValues,
  surveyRows,
  type StoredDataset,
} from "@gridfold/datasets";
import {
  counted,
  findColumn,
  listSome,
  lookUpColumn,
  lookUpTimeColumn,
  quote,
  Refusal,
  resolveDerived,
  shufflesRows,
  traceSources,
  type ColumnSummary,
  type Derivation,
  type Design,
  type ExperimentConfig,
  type NamedColumn,
  type Validation,
} from "@gridfold/spec";
import { refuseText, suggestClassifying } from "./classes.js";
import { findColumnsInUse, remember } from "./columns-in-use.js";
import {
  findCoordinates,
  findStationColumns,
  notStationData,
  offGlobeWarnings,
} from "./position.js";

const MOST_DEFAULT_CATEGORIES = 255;
const FEW_CATEGORIES = 20;

interface Features {
  features: NamedColumn[];
  warnings: string[];
}

function whyUnsuitable(
  column: ColumnSummary,
  rows: number,
  distinct = 0,
): string | undefined {
  const present = rows - column.missing;
  if (present === 0) return "empty";
  if (column.type === "time") return "a time; name it, or derive its parts";
  const isLabel =
    distinct > MOST_DEFAULT_CATEGORIES ||
    distinct > Math.max(FEW_CATEGORIES, present / 2);
  return isLabel
    ? `text with ${counted(distinct, "distinct value")}`
    : undefined;
}

/** Every suitable column, but none that gives the target away by construction. */
async function chooseFeatures(
  dataset: StoredDataset,
  derived: Derivation[],
  target: string,
  foldColumn: string | null,
): Promise<Features> {
  const texts = dataset.columns
    .filter(({ type }) => type === "text")
    .map(({ name }) => name);
  const distinct = await countDistinct(dataset, texts);
  const sourcesOf = (name: string) => traceSources([name], derived).sources;
  const behindTarget = sourcesOf(target);
  const features: NamedColumn[] = [];
  const leftOut: string[] = [];
  const consider = ({ name, type }: NamedColumn, unsuitable?: string) => {
    if (name === target || name === foldColumn) return;
    const leaks = sourcesOf(name).some((source) =>
      behindTarget.includes(source),
    );
    const reason = leaks ? "tied to the target by `derived`" : unsuitable;
    if (reason) leftOut.push(`${quote(name)} (${reason})`);
    else features.push({ name, type });
  };
  for (const column of dataset.columns) {
    consider(
      column,
      whyUnsuitable(column, dataset.rows, distinct[texts.indexOf(column.name)]),
    );
  }
  for (const { name } of derived) consider({ name, type: "number" });

  const warning = `Not used as features: ${listSome(leftOut)}.`;
  return { features, warnings: leftOut.length > 0 ? [warning] : [] };
}

function checkFeatures(
  names: string[],
  columns: NamedColumn[],
  target: string,
): Features {
  const features: NamedColumn[] = [];
  names.forEach((given, index) => {
    const field = `features[${index}]`;
    const { name, type } = findColumn(columns, given, field);
    if (name === target) {
      throw Refusal.at(field, `${quote(name)} is the target. Remove it.`);
    }
    if (features.some((feature) => feature.name === name)) {
      throw Refusal.at(field, `${quote(name)} is listed twice. Remove one.`);
    }
    features.push({ name, type });
  });
  return { features, warnings: [] };
}

/** Without a name, groups are stations and time is the dataset's own. */
function findFoldColumn(
  { method, column, gap }: Validation,
  columns: NamedColumn[],
): string | null {
  if (shufflesRows(method)) return null;
  const usual =
    method === "time"
      ? (lookUpTimeColumn(columns) ?? lookUpColumn(columns, "time"))
      : lookUpColumn(columns, "station");
  const name = column ?? usual?.name;
  if (name === undefined) {
    throw Refusal.at(
      "validation.column",
      `is required: name the column that holds each row's ${method}.`,
    );
  }
  const found = findColumn(
    columns,
    name,
    "validation.column",
    method === "time" ? ["time", "number"] : undefined,
  );
  if (gap && (typeof gap === "string") !== (found.type === "time")) {
    const cure =
      found.type === "time"
        ? `needs a unit, as in ${gap}d or ${gap}h`
        : "must be a plain number";
    throw Refusal.at(
      "validation.gap",
      `${cure}, because ${quote(found.name)} holds ${found.type}s.`,
    );
  }
  return found.name;
}

async function findTarget(
  { target, task, where }: ExperimentConfig,
  dataset: StoredDataset,
  derived: Derivation[],
  columns: NamedColumn[],
): Promise<NamedColumn> {
  if (task === "classification") {
    return findColumn(columns, target, "target", ["number", "boolean", "text"]);
  }
  const { name, type } = findColumn(columns, target, "target");
  if (type === "text") {
    const { distinct, labels = { values: [], counts: [] } } = await surveyRows(
      dataset,
      { derived, where, required: [name] },
      { distinct: [name], valueCounts: null, labels: name },
    );
    throw refuseText(name, labels, distinct[0] ?? 0);
  }
  return findColumn(columns, target, "target", ["number", "boolean"]);
}

/** Matches a config's column names with a dataset's columns. */
export async function designExperiment(
  config: ExperimentConfig,
  dataset: StoredDataset,
): Promise<{ design: Design; target: NamedColumn; warnings: string[] }> {
  const derived = resolveDerived(config.derived, dataset.columns);
  const columns = [
    ...dataset.columns,
    ...derived.map(({ name }) => ({ name, type: "number" as const })),
  ];
  const targetColumn = await findTarget(config, dataset, derived, columns);
  const target = targetColumn.name;
  const coordinates = findCoordinates(dataset.columns);
  const position = findStationColumns(dataset.columns);
  const foldColumn = findFoldColumn(config.validation, columns);
  const kernelAt = config.models.findIndex(({ type }) => type === "kernel");
  if (kernelAt >= 0 && !position) {
    throw notStationData(`models[${kernelAt}].type`, dataset.columns);
  }

  const needsFeatures = config.models.some(({ type }) => type !== "kernel");
  const names = config.features ?? (needsFeatures ? undefined : []);
  const { features, warnings } = names
    ? checkFeatures(names, columns, target)
    : await chooseFeatures(dataset, derived, target, foldColumn);
  if (needsFeatures && features.length === 0) {
    throw Refusal.at(
      "features",
      ["There are none. Name at least one column.", ...warnings].join(" "),
    );
  }

  // Every model gets the same rows, so a row that a kernel cannot use is dropped for all.
  const required = new Set([target]);
  if (foldColumn !== null) required.add(foldColumn);
  if (position && kernelAt >= 0) {
    for (const name of [position.latitude, position.longitude, position.time]) {
      required.add(name);
    }
    if (config.where.length === 0) {
      warnings.push(...offGlobeWarnings(dataset.columns, position));
    }
  }
  if (config.missing === "drop") {
    for (const { name } of features) required.add(name);
  }
  const selection = { derived, where: config.where, required: [...required] };
  const twoValues =
    config.task === "regression" &&
    (await findTwoValues(dataset, selection, target));
  if (twoValues) warnings.push(suggestClassifying(targetColumn, twoValues));
  const inUse = findColumnsInUse(dataset.columns, features, selection);
  return {
    design: {
      target,
      features,
      foldColumn,
      position,
      selection,
      remembered: inUse.map(remember),
      ...(coordinates && { coordinates }),
    },
    target: targetColumn,
    warnings,
  };
}
