import type { Model } from "@gridfold/library";
import {
  counted,
  limits,
  nearest,
  quote,
  readNumeric,
  readText,
  Refusal,
} from "@gridfold/spec";
import type { Fields } from "../record-text.js";
import type { Scored } from "../scorer.js";
import { DecayingWindow, type DecayedKey } from "./decaying-window.js";
import { HeavyHitters, type HeavyHittersSummary } from "./heavy-hitters.js";
import { RunningError, type ErrorSummary } from "./running-error.js";

export type Span = { records: number } | { ms: number };

export interface SummarySettings {
  key?: string | undefined;
  /** The k of heavy hitters. */
  counters?: number | undefined;
  /** The c of the decaying window. */
  decay?: number | undefined;
  /** The field that decays. The default is the prediction. */
  value?: string | undefined;
  /** The field with the true value. The default is the model's target. */
  truth?: string | undefined;
  window?: Span | undefined;
  /** How often to report. The default is after each window, or else every ten seconds. */
  every?: Span | undefined;
  /** How many keys of the decaying window to report. */
  top: number;
}

export interface Report {
  time: string;
  records: number;
  deadLetters: number;
  /** How many have ended. */
  windows?: number;
  heavyHitters?: HeavyHittersSummary;
  lastWindow?: HeavyHittersSummary;
  decay?: {
    rate: number;
    keys: number;
    forgotten: number;
    items: DecayedKey[];
  };
  error?: ErrorSummary;
}

/** What one record adds to the summaries. */
export interface Observation {
  key: string | undefined;
  value: number | undefined;
  truth: unknown;
  scored: Scored | undefined;
}

const REPORT_MS = 10_000;

/** As for a model's columns, case and outer spaces count only where they tell two fields apart. */
function matchField(fields: Fields, name: string): string {
  if (name in fields) return name;
  const [only, second] = Object.keys(fields).filter(
    (key) => key.trim().toLowerCase() === name.toLowerCase(),
  );
  return only !== undefined && second === undefined ? only : name;
}

function valueOf(fields: Fields, name: string, flag: string): unknown {
  const field = matchField(fields, name);
  if (field in fields) return fields[field] ?? undefined;
  const misspelt = nearest(name, Object.keys(fields));
  const hint = misspelt === undefined ? "" : ` It has ${quote(misspelt)}.`;
  throw new Refusal(
    `It has no field ${quote(name)}, which ${flag} names.${hint}`,
  );
}

/** The running summaries of one process, and when they are due. */
export class Summaries {
  records = 0;
  deadLetters = 0;
  private windows = 0;
  private inWindow = 0;
  private reportedAt: string | undefined;
  private readonly hitters: HeavyHitters | undefined;
  private windowHitters: HeavyHitters | undefined;
  private lastWindow: HeavyHittersSummary | undefined;
  private readonly decay: DecayingWindow | undefined;
  private readonly error: RunningError | undefined;
  private readonly truth: string | undefined;
  private readonly every: Span | undefined;

  constructor(
    private readonly settings: SummarySettings,
    model: Model | undefined,
    private readonly onReport: (report: Report) => void,
  ) {
    const { counters, decay, window, every, truth } = settings;
    if (counters !== undefined) this.hitters = new HeavyHitters(counters);
    if (decay !== undefined) {
      this.decay = new DecayingWindow(decay, !window, limits.streamKeys);
    }
    this.error = model && new RunningError(model, truth !== undefined);
    this.truth = truth ?? model?.target;
    this.every = every ?? (window ? undefined : { ms: REPORT_MS });
  }

  /** Starts the windows and reports that go by the clock, and gives a function that stops them. */
  startClocks(): () => void {
    const timer = (span: Span | undefined, act: () => void) =>
      span && "ms" in span ? setInterval(act, span.ms) : undefined;
    const timers = [
      timer(this.settings.window, () => this.endWindow()),
      timer(this.every, () => this.report()),
    ];
    return () => timers.forEach(clearInterval);
  }

  /** Throws a `Refusal` if the record cannot be summarised. Nothing is counted yet. */
  observe(fields: Fields, scored: Scored | undefined): Observation {
    const { key: keyName, value: valueName } = this.settings;
    const read = <Value>(
      name: string,
      flag: string,
      as: (cell: unknown) => Value,
    ) => {
      const cell = valueOf(fields, name, flag);
      return cell === undefined ? undefined : as(cell);
    };
    const key =
      keyName === undefined
        ? undefined
        : read(keyName, "--key", (cell) => readText(cell, keyName));
    if (key !== undefined && key.length > limits.keyLength) {
      throw new Refusal(
        `A key may have at most ${counted(limits.keyLength, "character")}.`,
      );
    }
    return {
      // A copy, or a key that was cut from a long line would keep all of that line in memory.
      key: key === undefined ? undefined : Buffer.from(key).toString(),
      value:
        valueName === undefined
          ? scored?.score
          : read(valueName, "--value", (cell) =>
              readNumeric(cell, "number", valueName),
            ),
      truth:
        this.truth === undefined
          ? undefined
          : fields[matchField(fields, this.truth)],
      scored,
    };
  }

  add({ key, value, truth, scored }: Observation): void {
    const { window, counters } = this.settings;
    this.records++;
    this.inWindow++;
    if (scored) this.error?.add(truth, scored);
    if (key !== undefined && counters !== undefined) {
      (window
        ? (this.windowHitters ??= new HeavyHitters(counters))
        : this.hitters
      )?.add(key);
    }
    if (key !== undefined && value !== undefined) this.decay?.add(key, value);
    if (window && "records" in window && this.inWindow === window.records) {
      this.endWindow();
    }
    if (
      this.every &&
      "records" in this.every &&
      this.records % this.every.records === 0
    ) {
      this.report();
    }
  }

  /** Ends a window that is part full, and reports if there is anything new. */
  finish(): void {
    if (this.settings.window && this.inWindow > 0) this.endWindow();
    if (this.reportedAt !== this.progress()) this.report();
  }

  private progress(): string {
    return `${this.records} ${this.deadLetters} ${this.windows}`;
  }

  private endWindow(): void {
    const { counters } = this.settings;
    if (counters !== undefined) {
      this.lastWindow = (
        this.windowHitters ?? new HeavyHitters(counters)
      ).toJSON();
      this.hitters?.merge(this.lastWindow);
    }
    this.windowHitters = undefined;
    this.decay?.endWindow();
    this.inWindow = 0;
    this.windows++;
    if (!this.every) this.report();
  }

  private report(): void {
    const {
      records,
      deadLetters,
      windows,
      hitters,
      lastWindow,
      decay,
      settings,
    } = this;
    const error = this.error?.summary();
    if (!hitters && !decay && !error && !settings.every) return;
    this.reportedAt = this.progress();
    this.onReport({
      time: new Date().toISOString(),
      records,
      deadLetters,
      ...(settings.window && { windows }),
      ...(hitters && { heavyHitters: hitters.toJSON() }),
      ...(lastWindow && { lastWindow }),
      ...(decay && {
        decay: {
          rate: decay.rate,
          keys: decay.size,
          forgotten: decay.forgotten,
          items: decay.list().slice(0, settings.top),
        },
      }),
      ...(error && { error }),
    });
  }
}
