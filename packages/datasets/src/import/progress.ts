import type { DuckDBConnection } from "@duckdb/node-api";
import type { ImportProgress } from "@gridfold/spec";

const POLL_MS = 250;

/** The share of the whole import at which each stage starts and ends. */
const STAGES = {
  unpacking: [0, 0.1],
  reading: [0.1, 0.2],
  converting: [0.2, 0.95],
  summarizing: [0.95, 1],
} as const;

type Stage = keyof typeof STAGES;

/** Reports a fraction that only grows, even when a stage has to be repeated. */
export class Progress {
  private fraction = -1;

  constructor(private readonly listener?: (progress: ImportProgress) => void) {}

  /** `done` is the share of this stage. */
  report(stage: Stage, done: number): void {
    const [start, end] = STAGES[stage];
    const fraction = Math.round(100 * (start + (end - start) * done)) / 100;
    if (fraction <= this.fraction) return;
    this.fraction = fraction;
    this.listener?.({ stage, fraction });
  }

  /** Reports DuckDB's own estimate for as long as `query` runs. */
  async follow<Result>(
    stage: Stage,
    connection: DuckDBConnection,
    query: Promise<Result>,
  ): Promise<Result> {
    const timer = setInterval(() => {
      this.report(stage, Math.max(0, connection.progress.percentage) / 100);
    }, POLL_MS);
    try {
      return await query;
    } finally {
      clearInterval(timer);
    }
  }
}
