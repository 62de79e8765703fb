import { Refusal } from "@gridfold/spec";

/** A summary as JSON. A key's true count is from its `count`, or 0 if it is not listed, to that plus `error`. */
export interface HeavyHittersSummary {
  counters: number;
  total: number;
  /** At most total / (counters + 1). */
  error: number;
  /** The most frequent first. */
  items: { key: string; count: number }[];
}

/** The Misra-Gries summary: the frequent keys of a stream, in a fixed number of counters. */
export class HeavyHitters {
  private readonly counts = new Map<string, number>();
  private total = 0;
  private error = 0;

  constructor(private readonly counters: number) {
    if (!Number.isInteger(counters) || counters < 1) {
      throw Refusal.at("counters", "must be a whole number from 1 up.");
    }
  }

  add(key: string): void {
    this.total++;
    this.counts.set(key, (this.counts.get(key) ?? 0) + 1);
    if (this.counts.size > this.counters) this.lower(1);
  }

  /** Takes in the summary of another stream. The bound then holds for both streams together. */
  merge(given: HeavyHitters | HeavyHittersSummary): this {
    const other = given instanceof HeavyHitters ? given.toJSON() : given;
    if (!Array.isArray(other?.items)) {
      throw new Refusal(
        "This is not a summary of heavy hitters. Give the `heavyHitters` of a stream's JSON summary.",
      );
    }
    if (other.counters < this.counters) {
      throw new Refusal(
        `A summary of ${other.counters} counters cannot keep the bound of ${this.counters}. Merge into one of ${other.counters}.`,
      );
    }
    this.total += other.total;
    this.error += other.error;
    for (const { key, count } of other.items) {
      this.counts.set(key, (this.counts.get(key) ?? 0) + count);
    }
    const firstLeftOut = [...this.counts.values()].sort((a, b) => b - a)[
      this.counters
    ];
    if (firstLeftOut !== undefined) this.lower(firstLeftOut);
    return this;
  }

  toJSON(): HeavyHittersSummary {
    const items = [...this.counts].map(([key, count]) => ({ key, count }));
    items.sort((a, b) => b.count - a.count || (a.key < b.key ? -1 : 1));
    return {
      counters: this.counters,
      total: this.total,
      error: this.error,
      items,
    };
  }

  /** More than `counters` keys each lose `amount`, which is what bounds the error. */
  private lower(amount: number): void {
    this.error += amount;
    for (const [key, count] of this.counts) {
      if (count > amount) this.counts.set(key, count - amount);
      else this.counts.delete(key);
    }
  }
}
