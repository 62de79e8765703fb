import { Refusal, type ExperimentView } from "@gridfold/spec";
import { shellWord } from "../output/terminal.js";

const QUOTED = String.raw`("(?:[^"\\]|\\.)*")`;
const FOLDS_BY = new RegExp(
  String.raw`\x60validation: \{method: (time|group), column: ${QUOTED}\}\x60`,
  "g",
);
const PLAIN_KEY = /`(task|metric|positiveLabel): ([\w.-]+)`/g;

/** The server's advice names a config's keys, and whoever runs `fit` has only flags. */
export function adviceInFlags(text: string): string {
  return text
    .replace(FOLDS_BY, (_, method: string, column: string) => {
      return `\`--${method} ${shellWord(JSON.parse(column) as string)}\``;
    })
    .replace(PLAIN_KEY, (_, key: string, value: string) => {
      return `\`--${key.replace("Label", "-label")} ${value}\``;
    });
}

export function withAdviceInFlags(experiment: ExperimentView): ExperimentView {
  const { warnings, verdict } = experiment;
  return {
    ...experiment,
    warnings: warnings.map(adviceInFlags),
    verdict: verdict && {
      ...verdict,
      warnings: verdict.warnings.map((warning) => ({
        ...warning,
        message: adviceInFlags(warning.message),
      })),
    },
  };
}

export function withErrorInFlags(error: unknown): unknown {
  return error instanceof Refusal
    ? new Refusal(adviceInFlags(error.message), error.kind)
    : error;
}
