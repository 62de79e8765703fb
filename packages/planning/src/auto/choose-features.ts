import {
  tiesToTarget,
  type FeatureChoice,
  type LeftOut,
  type StoredDataset,
} from "@gridfold/datasets";
import {
  findColumn,
  lookUpColumn,
  resolveDerived,
  traceSources,
  type AutoConfig,
  type DerivedFeature,
  type NamedColumn,
} from "@gridfold/spec";
import { noFeatureLeft, proposeFeatures } from "../propose/features.js";

/** Why a column of `exclude` is left out. */
export const AS_ASKED = "as asked";

export interface ChosenFeatures {
  keys: { features: string[]; derived: DerivedFeature[] };
  leftOut: LeftOut[];
  /** Whether the config allows a model to read this column of the dataset. */
  mayRead: (name: string) => boolean;
}

/** The dataset's columns, and the derived ones. */
export function withDerived(
  columns: readonly NamedColumn[],
  derived: readonly DerivedFeature[],
): NamedColumn[] {
  return [
    ...columns,
    ...derived.map(({ name }) => ({ name, type: "number" as const })),
  ];
}

/** Whoever leaves a column out does not want its values back under another name. */
function excludedBy(
  exclude: string[],
  { columns, derived }: FeatureChoice,
): (name: string) => boolean {
  const known = withDerived(columns, derived);
  const ties = exclude.map((given, at) => {
    const { name } = findColumn(known, given, `exclude[${at}]`);
    return tiesToTarget({ columns, derived, target: name });
  });
  return (name) => ties.some((isTied) => isTied(name));
}

async function findUnlisted(
  exclude: string[],
  dataset: StoredDataset,
  choice: FeatureChoice,
) {
  const isExcluded = excludedBy(exclude, choice);
  const proposed = await proposeFeatures(dataset, choice);
  const features = proposed.features
    .map(({ name }) => name)
    .filter((name) => !isExcluded(name));
  const leftOut = [
    ...dataset.columns
      .filter(({ name }) => isExcluded(name) && name !== choice.target)
      .map(({ name }) => ({ name, reason: AS_ASKED })),
    ...proposed.leftOut.filter(({ name }) => !isExcluded(name)),
  ];
  if (features.length === 0) throw noFeatureLeft(leftOut);
  return { features, leftOut, isExcluded };
}

/** `possible` are the derived features that the config states, or else those that its times could give. */
export async function chooseFeatures(
  stated: AutoConfig,
  dataset: StoredDataset,
  possible: DerivedFeature[],
  roles: Pick<FeatureChoice, "distinct" | "target" | "foldColumn" | "weight">,
): Promise<ChosenFeatures> {
  const derived = resolveDerived(possible, dataset.columns);
  const known = withDerived(dataset.columns, possible);
  const { features, leftOut, isExcluded } = stated.features
    ? { features: stated.features, leftOut: [], isExcluded: undefined }
    : await findUnlisted(stated.exclude ?? [], dataset, {
        ...dataset,
        ...roles,
        derived,
      });
  const traced = traceSources(
    features.map((name) => lookUpColumn(known, name)?.name ?? name),
    derived,
  );
  const isNeeded = ({ name }: DerivedFeature) =>
    traced.derived.some((step) => step.name === name);
  return {
    keys: { features, derived: stated.derived ?? possible.filter(isNeeded) },
    leftOut,
    mayRead: (name) =>
      isExcluded ? !isExcluded(name) : traced.sources.includes(name),
  };
}
