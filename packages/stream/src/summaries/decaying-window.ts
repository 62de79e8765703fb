export interface DecayedKey {
  key: string;
  /** state × (1 − c) + the window's mean, window after window. */
  state: number;
  /** The state over what it would be if every mean had been 1. */
  average: number;
  /** That divisor, which tells how much the key has been seen of late. */
  weight: number;
}

interface Entry {
  state: number;
  weight: number;
  /** How many windows had ended when the two were last brought up to date. */
  asOf: number;
  /** Of the values in the open window. */
  mean: number;
  count: number;
}

/** An exponentially decaying window for each key. It forgets the keys unseen longest beyond `mostKeys`. */
export class DecayingWindow {
  forgotten = 0;
  private readonly entries = new Map<string, Entry>();
  private readonly open = new Set<Entry>();
  private windows = 0;

  /** With `isPerRecord`, each value is a window of its own, for its key alone. */
  constructor(
    readonly rate: number,
    private readonly isPerRecord: boolean,
    private readonly mostKeys: number,
  ) {}

  get size(): number {
    return this.entries.size;
  }

  add(key: string, value: number): void {
    const entry = this.entries.get(key) ?? {
      state: 0,
      weight: 0,
      asOf: this.windows,
      mean: 0,
      count: 0,
    };
    this.entries.delete(key);
    this.entries.set(key, entry);
    entry.mean += (value - entry.mean) / ++entry.count;
    if (this.isPerRecord) this.fold(entry, 1);
    else this.open.add(entry);
    if (this.entries.size > this.mostKeys) this.forgetOldest();
  }

  /** A key that the window lacks fades too. That is worked out when it is next needed. */
  endWindow(): void {
    this.windows++;
    for (const entry of this.open) this.fold(entry, this.windows - entry.asOf);
    this.open.clear();
  }

  /** The keys of the ended windows, those seen most of late first. */
  list(): DecayedKey[] {
    const keys = [...this.entries]
      .filter(([, { weight }]) => weight > 0)
      .map(([key, { state, weight, asOf }]) => {
        const fading = (1 - this.rate) ** (this.windows - asOf);
        return {
          key,
          state: state * fading,
          average: state / weight,
          weight: weight * fading,
        };
      });
    return keys.sort((a, b) => b.weight - a.weight || (a.key < b.key ? -1 : 1));
  }

  private fold(entry: Entry, windowsPassed: number): void {
    const fading = (1 - this.rate) ** windowsPassed;
    entry.state = entry.state * fading + entry.mean;
    entry.weight = entry.weight * fading + 1;
    entry.asOf = this.windows;
    entry.mean = entry.count = 0;
  }

  /** A hundredth at a time, because finding a Map's first key means passing the deleted ones. */
  private forgetOldest(): void {
    for (const [key, entry] of this.entries) {
      if (this.entries.size <= Math.ceil(0.99 * this.mostKeys)) return;
      this.entries.delete(key);
      this.open.delete(entry);
      this.forgotten++;
    }
  }
}
