import {
  countDistinct,
  defaultFeatures,
  MANY_LEVELS,
  showsEffect,
  tiesToTarget,
  type FeatureChoice,
  type LeftOut,
  type StoredDataset,
} from "@gridfold/datasets";
import { modelType } from "@gridfold/learn";
import {
  counted,
  findColumn,
  listSome,
  quote,
  Refusal,
  traitsOf,
  type SubmittedConfig,
  type NamedColumn,
} from "@gridfold/spec";

/** A linear model takes this many columns with any number of folds, and solves them in a second or so. */
const LINEAR_ROOM = 1000;

export interface Features {
  features: NamedColumn[];
  warnings: string[];
}

type Roles = Pick<
  FeatureChoice,
  "derived" | "target" | "foldColumn" | "weight"
>;

/**
 * Categories of many levels that would cost the config its rows, or its linear models their room. So
 * many levels also let a model learn noise, which only a sign of an effect makes worth the risk.
 */
async function findTooWide(
  { models, missing, where, task }: SubmittedConfig,
  dataset: StoredDataset,
  features: NamedColumn[],
  { columns, distinct, derived, target, weight }: FeatureChoice,
): Promise<LeftOut[]> {
  const selection = {
    derived: [...derived],
    where,
    required: [target],
    weight,
  };
  const classifies = task === "classification";
  const widthOf = ({ name }: NamedColumn) => distinct.get(name) ?? 1;
  const isWide = (feature: NamedColumn) => widthOf(feature) > MANY_LEVELS;
  const hasLinear = models.some(({ type }) => modelType(type).usesOneHot);
  let room = features
    .filter((feature) => !isWide(feature))
    .reduce((left, feature) => left - widthOf(feature), LINEAR_ROOM);
  const tooWide: LeftOut[] = [];
  for (const feature of features.filter(isWide)) {
    const { name } = feature;
    const levels = counted(widthOf(feature), "category", "categories");
    const hasGaps = columns.some(
      (column) => column.name === name && column.missing > 0,
    );
    if (missing === "drop" && hasGaps) {
      tooWide.push({
        name,
        reason: `${levels}, and gaps that would drop rows`,
      });
    } else if (hasLinear && widthOf(feature) > room) {
      tooWide.push({ name, reason: `${levels}, too many for a linear model` });
    } else if (
      await showsEffect(dataset, selection, name, { target, classifies })
    ) {
      room -= widthOf(feature);
    } else {
      tooWide.push({ name, reason: `${levels}, with no sign of an effect` });
    }
  }
  return tooWide;
}

/** The features of a config that names none. */
async function chooseFeatures(
  config: SubmittedConfig,
  dataset: StoredDataset,
  roles: Roles,
): Promise<Features> {
  const texts = dataset.columns
    .filter(({ type }) => type === "text")
    .map(({ name }) => name);
  const counts = await countDistinct(dataset, texts);
  const distinct = new Map(texts.map((name, at) => [name, counts[at] ?? 0]));
  const choice = { ...dataset, ...roles, distinct };
  const { features, leftOut } = defaultFeatures(choice);
  const tooWide = await findTooWide(config, dataset, features, choice);
  const unused = [...leftOut, ...tooWide].map(
    ({ name, reason }) => `${quote(name)} (${reason})`,
  );
  return {
    features: features.filter(
      ({ name }) => !tooWide.some((each) => each.name === name),
    ),
    warnings:
      unused.length > 0 ? [`Not used as features: ${listSome(unused)}.`] : [],
  };
}

/** The features that a config names. `known` has the derived columns too. */
function checkFeatures(
  names: string[],
  known: NamedColumn[],
  { columns }: StoredDataset,
  { derived, target, weight }: Roles,
): Features {
  const features: NamedColumn[] = [];
  names.forEach((given, index) => {
    const field = `features[${index}]`;
    const { name, type } = findColumn(known, given, field);
    if (name === target) {
      throw Refusal.at(field, `${quote(name)} is the target. Remove it.`);
    }
    if (name === weight) {
      throw Refusal.at(
        field,
        `${quote(name)} is the weight, which is never a feature. Remove it.`,
      );
    }
    if (features.some((feature) => feature.name === name)) {
      throw Refusal.at(field, `${quote(name)} is listed twice. Remove one.`);
    }
    features.push({ name, type });
  });
  const warnings = features
    .map(({ name }) => name)
    .filter(tiesToTarget({ columns, derived, target }))
    .map(
      (name) =>
        `The feature ${quote(name)} and the target ${quote(target)} are made from the same values, ` +
        "so the scores may be far too good. Take it out of `features`, unless it is known when you predict.",
    );
  return { features, warnings };
}

/** The features that a config names, or else the default ones if any of its models reads features. */
export async function findFeatures(
  config: SubmittedConfig,
  known: NamedColumn[],
  dataset: StoredDataset,
  roles: Roles,
): Promise<Features> {
  const areNeeded = config.models.some(
    ({ type }) => traitsOf(type).reads === "features",
  );
  const names = config.features ?? (areNeeded ? undefined : []);
  const found = names
    ? checkFeatures(names, known, dataset, roles)
    : await chooseFeatures(config, dataset, roles);
  if (found.features.length > 0 || !areNeeded) return found;
  throw Refusal.at(
    "features",
    ["There are none. Name at least one column.", ...found.warnings].join(" "),
  );
}
