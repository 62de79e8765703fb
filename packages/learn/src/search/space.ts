import {
  countChoices,
  isRange,
  isWholeRange,
  keyOfValue,
  type Choices,
  type ModelEntry,
  type ModelTypeName,
  type Params,
  type ParamValue,
  type Range,
} from "@gridfold/spec";

/** One searched parameter, laid out from place 0 to place 1, so that searches need not know its scale. */
export interface Axis {
  key: string;
  /** How many values it has, which may be Infinity. */
  size: number;
  /** Whether near places mean similar values, as they do not for words. */
  isOrdered: boolean;
  /** Real numbers are rounded for reading. `evenly` gives every value the same width instead. */
  valueAt(place: number, evenly?: boolean): ParamValue;
  placeOf(value: ParamValue): number;
}

type Scale = Pick<Axis, "valueAt" | "placeOf">;

/** Removes the noise of binary arithmetic: 0.1 + 0.2 is 0.3. */
export function tidy(value: number): number {
  return Number.isInteger(value) ? value : Number(value.toPrecision(12));
}

function cellAt(place: number, size: number): number {
  return Math.min(size - 1, Math.floor(place * size));
}

function clamp(value: number, { min, max }: Range): number {
  return Math.min(max, Math.max(min, value));
}

function listScale(values: ParamValue[]): Scale {
  const cells = new Map(values.map((value, cell) => [keyOfValue(value), cell]));
  return {
    valueAt: (place) => values[cellAt(place, values.length)],
    placeOf: (value) =>
      ((cells.get(keyOfValue(value)) ?? 0) + 0.5) / values.length,
  };
}

function steppedScale(range: Range, size: number): Scale {
  const { min, step = 1 } = range;
  return {
    valueAt: (place) => clamp(tidy(min + step * cellAt(place, size)), range),
    placeOf: (value) => ((Number(value) - min) / step + 0.5) / size,
  };
}

function smoothScale({ min, max, log }: Range) {
  const warp = (value: number) => (log ? Math.log(value) : value);
  const [from, span] = [warp(min), warp(max) - warp(min)];
  return {
    at: (place: number) =>
      log ? Math.exp(from + place * span) : from + place * span,
    placeOf: (value: ParamValue) => (warp(Number(value)) - from) / span,
  };
}

function realScale(range: Range): Scale {
  const { at, placeOf } = smoothScale(range);
  const { min, max } = range;
  const width = min < 0 ? (max - min) / Math.max(max, -min) : 1 - min / max;
  const digits = 4 - Math.ceil(Math.log10(width));
  return {
    placeOf,
    valueAt: (place, evenly) =>
      clamp(evenly ? at(place) : Number(at(place).toPrecision(digits)), range),
  };
}

function wholeLogScale(range: Range, size: number): Scale {
  const { at, placeOf } = smoothScale({
    min: range.min - 0.5,
    max: range.max + 0.5,
    log: true,
  });
  return {
    placeOf,
    valueAt: (place, evenly) =>
      evenly
        ? range.min + cellAt(place, size)
        : clamp(Math.round(at(place)), range),
  };
}

export function axisOf(
  type: ModelTypeName,
  key: string,
  choices: Choices,
): Axis {
  const size = countChoices(type, key, choices);
  if (!isRange(choices)) {
    const isOrdered = choices.every((value) => typeof value === "number");
    const values = isOrdered ? choices.toSorted((a, b) => a - b) : choices;
    return { key, size, isOrdered, ...listScale(values) };
  }
  const common = { key, size, isOrdered: true };
  if (size === Infinity) return { ...common, ...realScale(choices) };
  return choices.log && isWholeRange(type, key, choices)
    ? { ...common, ...wholeLogScale(choices, size) }
    : { ...common, ...steppedScale(choices, size) };
}

/** An entry's grid, never expanded, and the points that have been taken from it. */
export class Space {
  readonly axes: Axis[];
  private readonly taken = new Set<string>();

  constructor(private readonly entry: ModelEntry) {
    this.axes = Object.entries(entry.grid).map(([key, choices]) =>
      axisOf(entry.type, key, choices),
    );
  }

  pointAt(places: number[], evenly = false): Params {
    const point = { ...this.entry.params };
    this.axes.forEach(
      (axis, at) => (point[axis.key] = axis.valueAt(places[at], evenly)),
    );
    return point;
  }

  placesOf(point: Params): number[] {
    return this.axes.map((axis) => axis.placeOf(point[axis.key]));
  }

  isTaken(point: Params): boolean {
    return this.taken.has(this.nameOf(point));
  }

  take(point: Params): Params {
    this.taken.add(this.nameOf(point));
    return point;
  }

  private nameOf(point: Params): string {
    return JSON.stringify(this.axes.map(({ key }) => point[key]));
  }
}
