import type { Model } from "@gridfold/library";
import { readNumeric, readText, Refusal } from "@gridfold/spec";
import type { Scored } from "../scorer.js";

export interface ErrorSummary {
  /** How many records carried a true value. */
  records: number;
  /** How many more carried something that is neither a number nor one of the classes. */
  unreadable: number;
  rmse: number | null;
  testRmse: number | null;
  accuracy?: number | null;
  testAccuracy?: number | null;
}

/** How far predictions are from the true values so far. A classifier's RMSE is of its probabilities. */
export class RunningError {
  private records = 0;
  private unreadable = 0;
  private squares = 0;
  private correct = 0;
  private readonly test;

  constructor(
    private readonly model: Model,
    private readonly isAskedFor: boolean,
  ) {
    this.test = model.describe().test;
  }

  add(truth: unknown, { prediction, score }: Scored): void {
    if (truth === undefined || truth === null) return;
    const actual = this.read(truth);
    if (Number.isNaN(actual)) {
      this.unreadable++;
      return;
    }
    this.records++;
    this.squares += (score - actual) ** 2;
    if (prediction === this.model.classes?.[actual]) this.correct++;
  }

  /** Undefined until a record carries the true value, unless it was asked for: a misspelt field should show. */
  summary(): ErrorSummary | undefined {
    const { records, unreadable, test } = this;
    if (records + unreadable === 0 && !this.isAskedFor) return undefined;
    return {
      records,
      unreadable,
      rmse: records > 0 ? Math.sqrt(this.squares / records) : null,
      testRmse: test?.rmse ?? null,
      ...(this.model.classes && {
        accuracy: records > 0 ? this.correct / records : null,
        testAccuracy: test?.accuracy ?? null,
      }),
    };
  }

  private read(truth: unknown): number {
    const { classes } = this.model;
    const type = typeof classes?.[0];
    try {
      const value =
        type === "string"
          ? truth
          : readNumeric(truth, type === "boolean" ? type : "number", "");
      if (!classes) return Number(value);
      const isSame = (label: unknown) =>
        type === "string"
          ? label === readText(value, "").trim()
          : Number(label) === value;
      return classes.some(isSame) ? classes.findIndex(isSame) : NaN;
    } catch (error) {
      if (error instanceof Refusal) return NaN;
      throw error;
    }
  }
}
