import { countDistinct, type StoredDataset } from "@gridfold/datasets";
import {
  counted,
  findColumn,
  quote,
  Refusal,
  resolveDerived,
  traceSources,
  type ColumnSummary,
  type Derivation,
  type Design,
  type ExperimentConfig,
  type NamedColumn,
} from "@gridfold/spec";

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

  const more = leftOut.length > 20 ? ` and ${leftOut.length - 20} more` : "";
  const warning = `Not used as features: ${leftOut.slice(0, 20).join(", ")}${more}.`;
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

/** Matches a config's column names with a dataset's columns. */
export async function designExperiment(
  config: ExperimentConfig,
  dataset: StoredDataset,
): Promise<{ design: Design; warnings: string[] }> {
  const derived = resolveDerived(config.derived, dataset.columns);
  const columns = [
    ...dataset.columns,
    ...derived.map(({ name }) => ({ name, type: "number" as const })),
  ];
  const target = findColumn(columns, config.target, "target", [
    "number",
    "boolean",
  ]).name;
  const { column } = config.validation;
  const foldColumn =
    column === undefined
      ? null
      : findColumn(columns, column, "validation.column").name;

  const { features, warnings } = config.features
    ? checkFeatures(config.features, columns, target)
    : await chooseFeatures(dataset, derived, target, foldColumn);
  if (features.length === 0) {
    throw Refusal.at(
      "features",
      ["There are none. Name at least one column.", ...warnings].join(" "),
    );
  }

  const required = new Set([target]);
  if (foldColumn !== null) required.add(foldColumn);
  if (config.missing === "drop") {
    for (const { name } of features) required.add(name);
  }
  const selection = { derived, where: config.where, required: [...required] };
  return { design: { target, features, foldColumn, selection }, warnings };
}
