import {
  findStrayClock,
  findTwoValues,
  type StoredDataset,
} from "@gridfold/datasets";
import {
  checkTask,
  EXPECTED_CLOCK,
  findColumn,
  lookUpColumn,
  lookUpTimeColumn,
  quote,
  Refusal,
  resolveDerived,
  shufflesRows,
  traitsOf,
  type Derivation,
  type Design,
  type SubmittedConfig,
  type TaskName,
  type NamedColumn,
  type Validation,
} from "@gridfold/spec";
import { refuseText, suggestClassifying } from "./classes.js";
import { findColumnsInUse, remember } from "./columns-in-use.js";
import { findFeatures } from "./features.js";
import { importNotes } from "./import-notes.js";
import {
  findCoordinates,
  findStationColumns,
  notStationData,
  offGlobeWarnings,
} from "./position.js";
import { checkWeights, findWeight } from "./weights.js";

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

/** Text makes a classification of a config that does not tell its task. */
function findTarget(
  config: SubmittedConfig,
  columns: NamedColumn[],
): { target: NamedColumn; task: TaskName } {
  const target = findColumn(columns, config.target, "target", [
    "number",
    "boolean",
    "text",
  ]);
  const isText = target.type === "text";
  const task = config.task ?? (isText ? "classification" : "regression");
  if (isText && task === "regression") throw refuseText(target.name);
  checkTask(config, task);
  return { target, task };
}

async function checkClocks(dataset: StoredDataset, derived: Derivation[]) {
  for (const [index, { type, inputs }] of derived.entries()) {
    const [name = ""] = inputs;
    const stray = type === "clock" && (await findStrayClock(dataset, name));
    if (!stray) continue;
    throw Refusal.at(
      `derived[${index}].column`,
      `${quote(name)} has ${quote(stray)}, which is not ${EXPECTED_CLOCK}. If it stands for no value, import with the option missingValues.`,
    );
  }
}

/** The columns that a kernel reads, if the config has one. */
function requirePosition(
  { models, where }: SubmittedConfig,
  { columns }: StoredDataset,
  position: Design["position"],
): { required: string[]; warnings: string[] } {
  const at = models.findIndex(
    ({ type }) => traitsOf(type).reads === "position",
  );
  if (at < 0) return { required: [], warnings: [] };
  if (!position) throw notStationData(`models[${at}].type`, columns);
  return {
    required: [position.latitude, position.longitude, position.time],
    warnings: where.length === 0 ? offGlobeWarnings(columns, position) : [],
  };
}

interface Designed {
  design: Design;
  target: NamedColumn;
  task: TaskName;
  warnings: string[];
}

/** Matches a config's column names with a dataset's columns. */
export async function designExperiment(
  config: SubmittedConfig,
  dataset: StoredDataset,
): Promise<Designed> {
  const derived = resolveDerived(config.derived, dataset.columns);
  await checkClocks(dataset, derived);
  const columns = [
    ...dataset.columns,
    ...derived.map(({ name }) => ({ name, type: "number" as const })),
  ];
  const { target: targetColumn, task } = findTarget(config, columns);
  const target = targetColumn.name;
  const weight = findWeight(config, columns, target);
  const coordinates = findCoordinates(dataset.columns);
  const position = findStationColumns(dataset.columns);
  const foldColumn = findFoldColumn(config.validation, columns);
  const forKernels = requirePosition(config, dataset, position);
  const roles = { derived, target, foldColumn, weight };
  const { features, warnings } = await findFeatures(
    { ...config, task },
    columns,
    dataset,
    roles,
  );

  // Every model gets the same rows, so a row that a kernel cannot use is dropped for all.
  const required = new Set([
    target,
    ...(foldColumn === null ? [] : [foldColumn]),
    ...forKernels.required,
    ...(config.missing === "drop" ? features.map(({ name }) => name) : []),
  ]);
  const weighing = weight === undefined ? {} : { weight };
  const selection = {
    derived,
    where: config.where,
    required: [...required],
    ...weighing,
  };
  warnings.push(
    ...forKernels.warnings,
    ...(await checkWeights(config, dataset, selection)),
  );
  const twoValues =
    task === "regression" && (await findTwoValues(dataset, selection, target));
  if (twoValues) {
    const hasLinear = config.models.some(({ type }) => type === "linear");
    warnings.push(suggestClassifying(targetColumn, twoValues, hasLinear));
  }
  const inUse = findColumnsInUse(dataset.columns, features, selection);
  return {
    design: {
      target,
      ...weighing,
      features,
      foldColumn,
      position,
      selection,
      remembered: inUse.map((column) => remember(column, dataset.columns)),
      ...(coordinates && { coordinates }),
    },
    target: targetColumn,
    task,
    warnings: [...importNotes(dataset, inUse), ...warnings],
  };
}
