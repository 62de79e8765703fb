import { digestOf, fitPairs, fitValue } from "./fit-text.js";
import { MLFLOW_LIMITS } from "./limits.js";

export const OWN_PREFIX = "gridfold.";

/** The tags by which a later export knows what an earlier one did. */
export const TAGS = {
  experiment: "gridfold.experiment",
  fingerprint: "gridfold.export.fingerprint",
  /** Written once the files are there. */
  files: "gridfold.export.files",
  /** Tells our description from one that a person has edited. */
  description: "gridfold.export.description",
} as const;

/** Paths are our own words, never a user's. */
export type File = [path: string, content: Uint8Array | string];

export interface FileSource {
  /** It changes whenever the contents do, which are read only if they have to be sent. */
  version: string;
  read(): Iterable<File> | AsyncIterable<File>;
}

/** What a run should say, in Gridfold's own names and at any length. */
export interface RunContent {
  /** What tells it from the experiment's other runs. */
  identity: unknown;
  name: string;
  description?: string | undefined;
  status: "FINISHED" | "FAILED" | "KILLED";
  startTime: number;
  durationMs: number;
  params: Record<string, unknown>;
  /** Without the prefix. Those that are undefined are left out. */
  tags: Record<string, unknown>;
  /** Metrics of one value. Those that are null or undefined are left out. */
  figures: Record<string, number | null | undefined>;
  /** Metrics with a step for each fold. */
  series: Record<string, (number | null)[]>;
  files: FileSource[];
}

/** The same, as MLflow takes it. */
export interface WantedRun extends Omit<
  RunContent,
  "identity" | "params" | "tags" | "figures"
> {
  /** A hash of what MLflow cannot change or take back. A run that has another must be replaced. */
  fingerprint: string;
  params: Map<string, string>;
  tags: Map<string, string>;
  figures: Map<string, number>;
}

export function jsonFile(path: string, value: unknown): File {
  return [path, `${JSON.stringify(value, null, 2)}\n`];
}

/** MLflow shows a description as Markdown, and names from a config must stay text in it. */
function plainMarkdown(text: string): string {
  return text.replace(
    /[\\`*_[\]<>&#~|$@]|:(?=\/\/)|(?<=www)\./g,
    (mark) => `&#${mark.charCodeAt(0)};`,
  );
}

export function fitRun(experimentId: string, content: RunContent): WantedRun {
  const { identity, name, description, series } = content;
  const params = fitPairs(content.params, MLFLOW_LIMITS.paramLength);
  const prefixed = Object.entries(content.tags).map(
    ([key, value]) => [`${OWN_PREFIX}${key}`, value] as const,
  );
  const tags = fitPairs(Object.fromEntries(prefixed), MLFLOW_LIMITS.tagLength);
  const figures = new Map<string, number>();
  for (const [key, value] of Object.entries(content.figures)) {
    if (typeof value === "number") figures.set(key, value);
  }

  const files = [...content.files];
  if (params.originals.length + tags.originals.length > 0) {
    const originals = { params: params.originals, tags: tags.originals };
    files.push({
      version: digestOf(originals),
      read: () => [jsonFile("originals.json", originals)],
    });
  }
  const fingerprint = digestOf([
    identity,
    [...params.pairs],
    series,
    [...figures.keys()],
  ]);
  return {
    name: fitValue(name, MLFLOW_LIMITS.runNameLength),
    description:
      description &&
      fitValue(plainMarkdown(description), MLFLOW_LIMITS.tagLength),
    status: content.status,
    startTime: content.startTime,
    durationMs: Math.round(content.durationMs),
    fingerprint,
    params: params.pairs,
    tags: tags.pairs
      .set(TAGS.experiment, experimentId)
      .set(TAGS.fingerprint, fingerprint)
      .set("mlflow.source.name", "gridfold"),
    figures,
    series,
    files,
  };
}
