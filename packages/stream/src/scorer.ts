import { setImmediate } from "node:timers/promises";
import type { Model } from "@gridfold/library";
import {
  addedFields,
  probabilityNotes,
  quote,
  Refusal,
  type Label,
  type Predictions,
  type PredictOptions,
} from "@gridfold/spec";
import type { Decoded } from "./decoder.js";

/** New categories may come without end. */
const MOST_WARNINGS = 10;

export interface Scored {
  prediction: Label;
  /** The model's outputs: a number, the probability of the second of two classes, or those of more. */
  outputs: number[];
  /** The largest of them, which of many classes is that of the predicted one. */
  score: number;
  /** The record with the prediction added. */
  json: string;
}

export class Scorer {
  private readonly warnings = new Set<string>();
  private readonly names: string[];

  constructor(
    private readonly model: Model,
    name: string,
    private readonly extras: PredictOptions,
    private readonly note: (text: string) => void,
  ) {
    this.names = addedFields(name, model.problem, extras);
    for (const text of probabilityNotes(name, model.problem)) note(text);
  }

  /** It pauses between slow steps, so that Kafka's heartbeats go on. */
  async score(records: Decoded[]): Promise<(Scored | Refusal)[]> {
    const step = this.model.rowsPerStep(this.extras);
    const steps: (Scored | Refusal)[][] = [];
    for (let start = 0; start < records.length; start += step) {
      if (start > 0) await setImmediate();
      steps.push(this.scoreTogether(records.slice(start, start + step)));
    }
    return steps.flat();
  }

  /** When one record is refused, halving finds it and spares the others. */
  private scoreTogether(records: Decoded[]): (Scored | Refusal)[] {
    try {
      const rows = records.map(({ fields }) => fields);
      const answer = this.model.predict(rows, this.extras);
      for (const warning of answer.warnings ?? []) this.warn(warning);
      return records.map((record, at) => this.append(record, answer, at));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (records.length === 1) {
        return [new Refusal(error.message.replace(/^rows\[0\](\.|: )?/, ""))];
      }
      const half = records.length >> 1;
      return [
        ...this.scoreTogether(records.slice(0, half)),
        ...this.scoreTogether(records.slice(half)),
      ];
    }
  }

  private append(
    record: Decoded,
    answer: Predictions,
    row: number,
  ): Scored | Refusal {
    const { lower, upper, baseValue, contributions } = answer;
    const prediction = answer.predictions[row] ?? NaN;
    const probabilities = answer.classProbabilities?.[row]?.slice(
      -this.model.problem.outputs,
    );
    const outputs = probabilities ?? [Number(prediction)];
    const values: unknown[] = [prediction, ...(probabilities ?? [])];
    if (lower && upper) values.push(lower[row], upper[row]);
    if (contributions) {
      const base = Array.isArray(baseValue) ? baseValue[row] : baseValue;
      values.push(base, contributions[row]);
    }
    const added = this.names.map((name, at) => [name, values[at]] as const);
    const taken = added.find(([name]) => record.has(name));
    if (taken) {
      return new Refusal(
        `It already has a field ${quote(taken[0])}. Name the prediction with --as.`,
      );
    }
    // They can be summarised as any other field.
    for (const [name, value] of added) record.fields[name] = value;
    const members = added.map(
      ([name, value]) => `${JSON.stringify(name)}:${JSON.stringify(value)}`,
    );
    return {
      prediction,
      outputs,
      score: Math.max(...outputs),
      json: `${record.json.slice(0, -1)},${members.join()}}`,
    };
  }

  private warn(warning: string): void {
    if (this.warnings.size === MOST_WARNINGS || this.warnings.has(warning)) {
      return;
    }
    this.warnings.add(warning);
    this.note(
      this.warnings.size === MOST_WARNINGS
        ? `${warning} No more will be listed.`
        : warning,
    );
  }
}
