import type { Effort } from "@gridfold/spec";

export interface Target {
  measure: string;
  measured: string;
  wanted: string;
  met: boolean;
}

export interface Options {
  /** An empty folder, removed afterwards. */
  folder: string;
  /** Multiplies the number of rows. The targets are stated for 1. */
  scale: number;
  /** Gridfold and its peer take turns this many times, and the medians are compared. */
  rounds: number;
  /** For `accuracy`: whether the peers' results of an earlier run will do. */
  reusesPeers: boolean;
  /** For `auto`: whether to run the peers although their results are stored. */
  rerunsPeers: boolean;
  /** For `auto` and `auto-scale`. */
  efforts: Effort[];
  /** For `auto` and `auto-parts`: the only tables to fit. */
  tables: string[] | undefined;
  /** For `accuracy`: the only model types to fit. */
  types: string[] | undefined;
}

/** Prints its measurements as it goes, and returns how they compare with its targets. */
export type Benchmark = (options: Options) => Promise<Target[]>;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values: number[]): number {
  const logs = values.reduce((sum, value) => sum + Math.log(value), 0);
  return Math.exp(logs / values.length);
}

export function describeSeconds(seconds: number[]): string {
  const [least, most] = [Math.min(...seconds), Math.max(...seconds)];
  return `${median(seconds).toFixed(2)} s (${least.toFixed(2)} to ${most.toFixed(2)})`;
}

export function speedTarget(
  measure: string,
  ours: number[],
  peer: number[],
  least: number,
): Target {
  const ratio = median(peer) / median(ours);
  const measured = `${ratio.toFixed(2)} times as fast`;
  return {
    measure,
    measured,
    wanted: `at least ${least}`,
    met: ratio >= least,
  };
}

/** In seconds. */
export async function timed(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}
