import { setImmediate } from "node:timers/promises";
import type { Batch } from "@gridfold/datasets";
import { modelType } from "@gridfold/learn";
import type { Model, Scores } from "@gridfold/library";
import {
  counted,
  Refusal,
  type Label,
  type PredictOptions,
} from "@gridfold/spec";
import {
  scoreRemotely,
  type Cells,
  type Predict,
  type ScoreColumns,
} from "./remote-scores.js";

/** Each batch of rows may bring new categories. */
const MOST_WARNINGS = 10;

/** The import has ruled on codes already, with the whole file and the options in view. */
const ABOUT_A_CODE = /^\S+ in ".*" may be a missing-value code/;

/** A row's prediction, and then its probabilities, bounds, base value and contributions, where it has them. */
export type Added = [Label, ...number[]];

function pickCells(cells: Cells, rows: number[]): Cells {
  return Array.isArray(cells)
    ? rows.map((row) => cells[row] ?? null)
    : Float64Array.from(rows, (row) => cells[row] ?? NaN);
}

/** Scores a file's batches. A kernel has no stand-in for a position, so it skips a row with no inputs. */
export class BatchScorer {
  private readonly needsPosition: boolean;
  private readonly scoreColumns: ScoreColumns;
  private readonly warnings = new Set<string>();
  private unscored = 0;

  constructor(
    private readonly model: Model,
    private readonly extras: PredictOptions,
    private readonly read: (batch: Batch) => Record<string, Cells>,
    predict?: Predict,
  ) {
    const description = model.describe();
    this.scoreColumns =
      description.trainers && predict
        ? scoreRemotely(model, predict)
        : (...given) => model.scoreColumns(...given);
    this.needsPosition = (description.members ?? [description]).some(
      ({ type }) => modelType(type).reads === "position",
    );
  }

  /** It pauses between slow steps, so that progress shows and Ctrl-C works. */
  async score(
    batch: Batch,
    onProgress: (rows: number) => void,
  ): Promise<(Added | undefined)[]> {
    const { start, rowCount } = batch;
    const lists = Object.entries(this.read(batch));
    const isFilled = (row: number) =>
      lists.some(([, cells]) => !Number.isNaN(cells[row] ?? NaN));
    const all = [...Array(rowCount).keys()];
    const scorable = this.needsPosition ? all.filter(isFilled) : all;
    this.unscored += rowCount - scorable.length;

    const added = Array<Added | undefined>(rowCount).fill(undefined);
    const step = this.model.rowsPerStep(this.extras);
    for (let done = 0; done < scorable.length; done += step) {
      if (done > 0) await setImmediate();
      onProgress(start + done);
      const rows = scorable.slice(done, done + step);
      const picked = lists.map(
        ([name, cells]) =>
          [
            name,
            rows.length === rowCount ? cells : pickCells(cells, rows),
          ] as const,
      );
      const scores = await this.predict(
        Object.fromEntries(picked),
        (at) => start + (rows[at] ?? 0),
      );
      this.byRow(scores).forEach((cells, at) => (added[rows[at] ?? 0] = cells));
    }
    return added;
  }

  /** Of all the batches so far. */
  notes(): string[] {
    const skipped = `The prediction is empty in ${counted(this.unscored, "row")} with no position or time, which a kernel cannot do without.`;
    return [...(this.unscored > 0 ? [skipped] : []), ...this.warnings];
  }

  private byRow(scored: Scores): Added[] {
    const { scores, lower, upper, baseValues, contributions } = scored;
    const labels = this.model.labelsOf(scores);
    const probabilities = this.model.classes && scores;
    const parts = [probabilities, lower, upper, baseValues, contributions]
      .filter((values) => values !== undefined)
      .map((values) => ({ values, width: values.length / labels.length }));
    return labels.map((label, row) => {
      const added: Added = [label];
      for (const { values, width } of parts) {
        for (let at = row * width; at < (row + 1) * width; at++) {
          added.push(values[at] ?? NaN);
        }
      }
      return added;
    });
  }

  private async predict(
    columns: Record<string, Cells>,
    rowOf: (at: number) => number,
  ): Promise<Scores> {
    const warn = (warning: string) => {
      if (this.warnings.size < MOST_WARNINGS && !ABOUT_A_CODE.test(warning)) {
        this.warnings.add(warning);
      }
    };
    try {
      return await this.scoreColumns(columns, this.extras, warn);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const place = (_: string, at: string, dot?: string) =>
        `Row ${rowOf(Number(at)) + 1} of the values${dot ? ", " : ""}`;
      throw new Refusal(error.message.replace(/^rows\[(\d+)\](\.)?/, place));
    }
  }
}
