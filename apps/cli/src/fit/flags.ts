import { checkConfig, type CheckedConfig } from "@gridfold/spec";

export interface FitFlags {
  target: string;
  effort: string;
  maxSeconds?: number;
  output?: string;
  name?: string;
  stations?: string;
  options?: string;
  url?: string;
  json?: boolean;
  exclude?: string[];
  features?: string[];
  task?: string;
  metric?: string;
  positiveLabel?: string;
  weight?: string;
  group?: string;
  time?: string;
  folds?: number;
  testFraction?: number;
  seed?: number;
}

/** The flag behind each key of the config, for errors. */
export function flagsByKey({ time }: FitFlags): Record<string, string> {
  return {
    name: "--name",
    target: "--target",
    exclude: "--exclude",
    features: "--features",
    task: "--task",
    metric: "--metric",
    positiveLabel: "--positive-label",
    weight: "--weight",
    "search.maxSeconds": "--max-seconds",
    "validation.column": time === undefined ? "--group" : "--time",
    "validation.folds": "--folds",
    "validation.testFraction": "--test-fraction",
  };
}

export function savesOnnx({ output = "" }: FitFlags): boolean {
  return /\.onnx$/i.test(output);
}

function foldsBy({ group, time }: FitFlags) {
  if (time !== undefined) return { method: "time", column: time };
  return group === undefined ? {} : { method: "group", column: group };
}

/** The config that the flags stand for. Its `dataset` is a stand-in until the files are uploaded. */
export function configOf(flags: FitFlags, name: string): CheckedConfig {
  const { target, effort, exclude, features, task, metric, weight } = flags;
  const { positiveLabel, folds, testFraction, maxSeconds, seed } = flags;
  return checkConfig({
    name: flags.name ?? name,
    dataset: "files",
    models: "auto",
    target,
    effort,
    exclude,
    features,
    task,
    metric,
    weight,
    positiveLabel,
    seed,
    validation: { ...foldsBy(flags), folds, testFraction },
    search: { maxSeconds },
    ...(savesOnnx(flags) && { forOnnx: true }),
  });
}
