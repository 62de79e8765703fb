import type { Model } from "@gridfold/library";
import { counted, quote } from "@gridfold/spec";

/** Counts, over a whole file, the rows whose text is not spelled as one of a model's categories. */
export class LabelTally {
  private readonly unseen = new Map<string, number>();
  private readonly respelled = new Map<string, string>();

  private readonly emptied = new Map<string, { word: string; rows: number }>();
  /** Other text, such as a clock, is parsed and not matched. */
  private readonly categorical: string[];

  constructor(private readonly model: Model) {
    this.categorical = model.describe().features.map(({ name }) => name);
  }

  add(input: string, cells: (string | null)[]): void {
    if (!this.categorical.includes(input)) return;
    const counts = new Map<string | null, number>();
    for (const cell of cells) counts.set(cell, (counts.get(cell) ?? 0) + 1);
    for (const [text, rows] of counts) {
      if (text === null) continue;
      const category = this.model.categoryOf(input, text);
      if (category === undefined) {
        this.unseen.set(input, (this.unseen.get(input) ?? 0) + rows);
      } else if (category === null) {
        const { word = text, rows: before = 0 } = this.emptied.get(input) ?? {};
        this.emptied.set(input, { word, rows: before + rows });
      } else if (category !== text && !this.respelled.has(input)) {
        this.respelled.set(
          input,
          `${quote(text)} is read as ${quote(category)}`,
        );
      }
    }
  }

  notes(): string[] {
    return [
      ...[...this.emptied].map(
        ([name, { word, rows }]) =>
          `${quote(name)} has a word for no value, such as ${quote(word)}, in ${counted(rows, "row")}.`,
      ),
      ...[...this.unseen].map(
        ([name, rows]) =>
          `${quote(name)} has a value that training never met in ${counted(rows, "row")}.`,
      ),
      ...[...this.respelled].map(
        ([name, example]) =>
          `${quote(name)} is spelled otherwise than in training, and is matched by value: ${example}.`,
      ),
    ];
  }
}
