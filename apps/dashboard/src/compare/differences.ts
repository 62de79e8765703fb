import {
  describeTrainer,
  formatValue,
  isRange,
  type Choices,
  type ExperimentView,
  type ModelEntry,
  type TrainerRef,
} from "@gridfold/spec";
import { isRecord } from "../is-record.js";

/** Keys are sorted, so that equal settings read the same in whatever order they were stored. */
function spell(value: unknown): string {
  if (Array.isArray(value)) return value.map(spell).join(", ");
  if (!isRecord(value)) return String(value);
  const pairs = Object.keys(value)
    .sort((a, b) => b.localeCompare(a))
    .map((key) => `${key}: ${spell(value[key])}`);
  return `{${pairs.join(", ")}}`;
}

function flatten(value: unknown, path: string): [string, string][] {
  if (isRecord(value)) {
    return Object.entries(value).flatMap(([key, inner]) =>
      flatten(inner, path ? `${path}.${key}` : key),
    );
  }
  return Array.isArray(value) && value.length === 0
    ? []
    : [[path, spell(value)]];
}

/** A parameter is the same setting whether fixed or searched. A trainer's may be called `type`, as an entry's key is. */
function settingsOfEntry(
  { name, params, grid, ...entry }: ModelEntry,
  trainers: TrainerRef[] = [],
): [string, string][] {
  const trainer = trainers.find((each) => each.name === entry.trainer);
  const own = {
    ...entry,
    ...(trainer && { trainer: describeTrainer(trainer) }),
  };
  const spellChoices = (choices: Choices) =>
    isRange(choices) ? spell(choices) : choices.map(formatValue).join(", ");
  const labelOf = (key: string) =>
    `${name}: ${Object.hasOwn(own, key) ? "params." : ""}${key}`;
  return [
    ...Object.entries(own).map(([key, value]): [string, string] => [
      `${name}: ${key}`,
      spell(value),
    ]),
    ...Object.entries(params).map(([key, value]): [string, string] => [
      labelOf(key),
      formatValue(value),
    ]),
    ...Object.entries(grid).map(([key, choices]): [string, string] => [
      labelOf(key),
      spellChoices(choices),
    ]),
  ];
}

/** Entries are matched by name. */
function settingsOf({
  config,
  features,
  dataset,
  datasetName,
  trainers,
}: ExperimentView): Map<string, string> {
  const { name: _, models, ...others } = config;
  return new Map([
    ...flatten(
      { ...others, dataset: `${datasetName} (${dataset})`, features },
      "",
    ),
    ...models.flatMap((entry) => settingsOfEntry(entry, trainers)),
  ]);
}

export interface Setting {
  key: string;
  /** One for each experiment. Undefined where it has no such setting. */
  values: (string | undefined)[];
  differs: boolean;
}

export function compareSettings(experiments: ExperimentView[]): Setting[] {
  const all = experiments.map(settingsOf);
  const keys = [...new Set(all.flatMap((settings) => [...settings.keys()]))];
  const sectionOf = (key: string) => key.split(/\.|: /)[0];
  const order = (key: string) =>
    (key.includes(": ") ? keys.length : 0) +
    keys.findIndex((other) => sectionOf(other) === sectionOf(key));
  return keys
    .toSorted((a, b) => order(a) - order(b))
    .map((key) => {
      const values = all.map((settings) => settings.get(key));
      return { key, values, differs: new Set(values).size > 1 };
    });
}

function splitOf({
  config: { seed, validation },
  folds,
}: ExperimentView): unknown[] {
  const { method, column, gap, testFraction } = validation;
  return [seed, method, column, gap, testFraction, folds];
}

/** Why these experiments' scores cannot simply be set against each other. */
export function cautionsFor(
  experiments: ExperimentView[],
): { title: string; message: string }[] {
  const differ = (aspect: (experiment: ExperimentView) => unknown) =>
    new Set(experiments.map((each) => spell(aspect(each)))).size > 1;
  const cautions = [];
  if (differ(({ dataset }) => dataset)) {
    cautions.push({
      title: "The data differs",
      message:
        "These experiments use different datasets, so their scores do not measure the same thing.",
    });
  } else if (
    differ(({ config, rows }) => [config.where, rows.used, rows.dropped])
  ) {
    cautions.push({
      title: "The rows differ",
      message:
        "Filters or missing values leave these experiments with different rows of the dataset.",
    });
  } else if (differ(splitOf)) {
    cautions.push({
      title: "The folds differ",
      message:
        "The validation or the seed is not the same, so a gap may come from the split and not from the models.",
    });
  }
  if (
    differ(({ target, classes, config }) => [
      target,
      classes,
      config.derived.find(({ name }) => name === target),
    ])
  ) {
    cautions.push({
      title: "The targets differ",
      message: "These experiments do not predict the same thing.",
    });
  }
  if (differ(({ config }) => config.weight)) {
    cautions.push({
      title: "The weights differ",
      message: "A row does not count the same in these experiments’ scores.",
    });
  }
  if (differ(({ metric }) => metric)) {
    cautions.push({
      title: "The metrics differ",
      message: "Each experiment ranks its candidates by its own.",
    });
  }
  return cautions;
}
