import type { Batch } from "@gridfold/datasets";
import { modelType } from "@gridfold/learn";
import type { Columns, Model } from "@gridfold/library";
import { counted, Refusal } from "@gridfold/spec";

/** Scores a file's batches. A kernel has no stand-in for a position, so it gives NaN for a row with no inputs. */
export class BatchScorer {
  private readonly needsPosition: boolean;
  private unscored = 0;

  constructor(
    private readonly model: Model,
    private readonly read: (batch: Batch) => Columns,
    private readonly warn: (warning: string) => void,
  ) {
    this.needsPosition = modelType(model.describe().type).reads === "position";
  }

  /** Rows × outputs. */
  score(batch: Batch): Float64Array {
    const { start, rowCount } = batch;
    const columns = this.read(batch);
    if (!this.needsPosition) return this.predict(columns, (row) => start + row);

    const lists = Object.entries(columns);
    const filled = [...Array(rowCount).keys()].filter((row) =>
      lists.some(([, cells]) => !Number.isNaN(cells[row])),
    );
    this.unscored += rowCount - filled.length;
    const picked = lists.map(
      ([name, cells]) =>
        [name, Float64Array.from(filled, (row) => Number(cells[row]))] as const,
    );
    const found = this.predict(
      Object.fromEntries(picked),
      (at) => start + (filled[at] ?? 0),
    );
    const { outputs } = this.model.problem;
    const scores = new Float64Array(rowCount * outputs).fill(NaN);
    for (const [at, row] of filled.entries()) {
      scores.set(
        found.subarray(at * outputs, (at + 1) * outputs),
        row * outputs,
      );
    }
    return scores;
  }

  /** Of all the batches so far. */
  notes(): string[] {
    return this.unscored === 0
      ? []
      : [
          `The prediction is empty in ${counted(this.unscored, "row")} with no position or time, which a kernel cannot do without.`,
        ];
  }

  private predict(
    columns: Columns,
    rowOf: (at: number) => number,
  ): Float64Array {
    try {
      return this.model.predictColumns(columns, this.warn);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const place = (_: string, at: string, dot?: string) =>
        `Row ${rowOf(Number(at)) + 1} of the values${dot ? ", " : ""}`;
      throw new Refusal(error.message.replace(/^rows\[(\d+)\](\.)?/, place));
    }
  }
}
