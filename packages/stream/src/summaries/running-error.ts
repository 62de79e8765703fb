import type { Model } from "@gridfold/library";
import {
  findLabel,
  readNumeric,
  readText,
  Refusal,
  type Metrics,
} from "@gridfold/spec";
import type { Scored } from "../scorer.js";
import { RunningMetrics } from "./running-metrics.js";

export interface ErrorSummary {
  /** How many records carried a true value. */
  records: number;
  /** How many more carried something that is neither a number nor one of the classes. */
  unreadable: number;
  metrics: Metrics;
  /** The model's own scores on its test rows. */
  testMetrics: Metrics;
  /** These four repeat some of the above, for programs that read them here. */
  rmse: number | null;
  testRmse: number | null;
  accuracy?: number | null;
  testAccuracy?: number | null;
}

/** How far predictions are from the true values so far. */
export class RunningError {
  private unreadable = 0;
  private readonly running: RunningMetrics;
  private readonly test: Metrics;

  constructor(
    private readonly model: Model,
    private readonly isAskedFor: boolean,
  ) {
    this.running = new RunningMetrics(model.problem);
    this.test = model.describe().test ?? {};
  }

  add(truth: unknown, { prediction, outputs }: Scored): void {
    if (truth === undefined || truth === null) return;
    const actual = this.read(truth);
    const called = this.model.problem.classes.indexOf(prediction);
    if (Number.isNaN(actual)) this.unreadable++;
    else this.running.add(actual, outputs, called);
  }

  /** Undefined until a record carries the true value, unless it was asked for: a misspelt field should show. */
  summary(): ErrorSummary | undefined {
    const { running, unreadable, test } = this;
    if (running.rows + unreadable === 0 && !this.isAskedFor) return undefined;
    const metrics = running.read();
    return {
      records: running.rows,
      unreadable,
      metrics,
      testMetrics: test,
      rmse: metrics.rmse ?? null,
      testRmse: test.rmse ?? null,
      ...(this.model.classes && {
        accuracy: metrics.accuracy ?? null,
        testAccuracy: test.accuracy ?? null,
      }),
    };
  }

  /** A number, or the index of a class; or NaN. As in training, letter case makes no other class. */
  private read(truth: unknown): number {
    const { classes } = this.model;
    const type = typeof classes?.[0];
    try {
      const value =
        type === "string"
          ? readText(truth, "").trim()
          : readNumeric(truth, type === "boolean" ? type : "number", "");
      if (!classes) return Number(value);
      const index = findLabel(
        type === "boolean" ? classes.map(Number) : classes,
        value,
      );
      return index < 0 ? NaN : index;
    } catch (error) {
      if (error instanceof Refusal) return NaN;
      throw error;
    }
  }
}
