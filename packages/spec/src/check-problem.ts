import { Refusal } from "./errors.js";
import {
  METRIC_NAMES,
  METRICS,
  metricsFor,
  winnerMetrics,
  type MetricName,
} from "./metric-table.js";
import {
  MODEL_TYPE_NAMES,
  traitsOf,
  type ModelTypeName,
  type Traits,
} from "./model-params.js";
import { PROBLEM_WORDS, type Problem } from "./problem.js";

/** The keys of a config that depend on what is predicted. */
interface Stated {
  models: { type: ModelTypeName }[];
  metric: MetricName;
  positiveLabel?: unknown;
  weight?: string | undefined;
  classWeight?: unknown;
  threshold?: unknown;
}

/** The types that have a trait, for a message. */
export function typesThat(has: (traits: Traits) => boolean): string {
  return either(
    MODEL_TYPE_NAMES.filter((name) => {
      const traits = traitsOf(name);
      return has(traits) && !traits.combinesWinners && !traits.usesTrainer;
    }),
  );
}

function either(names: string[]): string {
  return names.join(", ").replace(/, (?=\w+$)/, " or ");
}

/** Refuses what a config cannot do whatever its data. */
export function checkWeighing(config: Stated): void {
  const { weight, classWeight, threshold, metric, models } = config;
  const unable = models.findIndex(({ type }) => !traitsOf(type).takesWeights);
  if ((weight ?? classWeight) !== undefined && unable >= 0) {
    throw Refusal.at(
      `models[${unable}].type`,
      `${models[unable]?.type} cannot weigh its rows. ` +
        `Remove \`${weight ? "weight" : "classWeight"}\`, or use ${typesThat(({ takesWeights }) => takesWeights)}.`,
    );
  }
  if (threshold === "tuned" && !METRICS[metric].tunesThreshold) {
    const tunable = METRIC_NAMES.filter((name) => METRICS[name].tunesThreshold);
    throw Refusal.at(
      "threshold",
      `can be tuned only for the metric ${either(tunable)}, and this is ${metric}.`,
    );
  }
}

/** Refuses what does not suit the number of classes, which only the data shows. */
export function checkProblem(config: Stated, { kind, classes }: Problem): void {
  const has = `the target has ${classes.length} classes`;
  config.models.forEach(({ type }, at) => {
    const { problems } = traitsOf(type);
    if (problems.includes(kind)) return;
    throw Refusal.at(
      `models[${at}].type`,
      `${type} takes ${PROBLEM_WORDS[problems.at(-1) ?? kind]}, and ${has}. Use ${typesThat((traits) => traits.problems.includes(kind))}.`,
    );
  });
  if (!winnerMetrics(kind).includes(config.metric)) {
    const meant = METRICS[config.metric].problems.at(-1) ?? kind;
    throw Refusal.at(
      "metric",
      `${config.metric} is for ${PROBLEM_WORDS[meant]}, and ${has}. Use ${either(metricsFor(kind))}.`,
    );
  }
  const key = (["positiveLabel", "threshold"] as const).find(
    (each) => config[each] !== undefined,
  );
  if (kind === "multiclass" && key) {
    throw Refusal.at(key, `is for two classes, and ${has}. Remove it.`);
  }
}
