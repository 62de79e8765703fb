import type { Model } from "@gridfold/library";
import {
  probabilityNames,
  probabilityNotes,
  quote,
  Refusal,
  type Label,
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
  private readonly probabilityNames: string[];

  constructor(
    private readonly model: Model,
    private readonly name: string,
    private readonly note: (text: string) => void,
  ) {
    this.probabilityNames = probabilityNames(name, model.problem);
    for (const text of probabilityNotes(name, model.problem)) note(text);
  }

  /** Scores records together. When one is refused, halving finds it and spares the others. */
  score(records: Decoded[]): (Scored | Refusal)[] {
    if (records.length === 0) return [];
    try {
      const {
        predictions,
        classProbabilities,
        warnings = [],
      } = this.model.predict(records.map(({ fields }) => fields));
      for (const warning of warnings) this.warn(warning);
      return records.map((record, at) => {
        const prediction = predictions[at] ?? NaN;
        const outputs = classProbabilities?.[at]?.slice(
          -this.model.problem.outputs,
        );
        return this.append(record, prediction, outputs ?? [Number(prediction)]);
      });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (records.length === 1) {
        return [new Refusal(error.message.replace(/^rows\[0\](\.|: )?/, ""))];
      }
      const half = records.length >> 1;
      return [
        ...this.score(records.slice(0, half)),
        ...this.score(records.slice(half)),
      ];
    }
  }

  private append(
    record: Decoded,
    prediction: Label,
    outputs: number[],
  ): Scored | Refusal {
    const added: [string, unknown][] = [[this.name, prediction]];
    this.probabilityNames.forEach((name, at) =>
      added.push([name, outputs[at]]),
    );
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
