import type { ParamValue } from "@gridfold/spec";
import { formatValue } from "../../format/quantities.js";

/** A searched parameter, laid out from 0 to 1. */
export interface Axis {
  name: string;
  /** Each candidate's value, best candidate first. */
  values: ParamValue[];
  /** Few values are spaced evenly, as a grid lists them. Many lie on a linear or log scale. */
  isEven: boolean;
  place(value: ParamValue): number;
  ticks: { place: number; label: string }[];
  /** The heat map's cells: one for each value, or else equal stretches. */
  cells: string[];
  cellOf(value: ParamValue): number;
}

const MOST_EVEN_VALUES = 16;
const STRETCHES = 16;
const LOG_RATIO = 50;
const TICK_PLACES = [0, 0.25, 0.5, 0.75, 1];

function compare(a: ParamValue, b: ParamValue): number {
  return typeof a === "number" && typeof b === "number"
    ? a - b
    : String(a).localeCompare(String(b), "en", { numeric: true });
}

function evenAxis(
  name: string,
  values: ParamValue[],
  distinct: ParamValue[],
): Axis {
  const indices = new Map(distinct.map((value, index) => [value, index]));
  const cellOf = (value: ParamValue) => indices.get(value) ?? 0;
  const place = (value: ParamValue) =>
    distinct.length > 1 ? cellOf(value) / (distinct.length - 1) : 0.5;
  const cells = distinct.map((value) => formatValue(value, 3));
  const ticks = distinct.map((value, index) => ({
    place: place(value),
    label: cells[index] ?? "",
  }));
  return { name, values, isEven: true, place, ticks, cells, cellOf };
}

function scaledAxis(
  name: string,
  values: ParamValue[],
  distinct: number[],
): Axis {
  const [least = 0, median = 0, most = 1] = [
    distinct[0],
    distinct[distinct.length >> 1],
    distinct.at(-1),
  ];
  // Values that were drawn evenly have their median near the middle, however wide their ratio.
  const isLog =
    least > 0 &&
    most / least >= LOG_RATIO &&
    median < least + (most - least) / 4;
  const [forth, back] = isLog ? [Math.log, Math.exp] : [Number, Number];
  const span = forth(most) - forth(least);
  const place = (value: ParamValue) =>
    (forth(Number(value)) - forth(least)) / span;
  const isWhole = distinct.every(Number.isInteger);
  const valueAt = (at: number) => {
    const value = back(forth(least) + at * span);
    return isWhole
      ? Math.round(value)
      : Number(value.toPrecision(span < most / 10 && !isLog ? 4 : 2));
  };
  return {
    name,
    values,
    isEven: false,
    place,
    ticks: TICK_PLACES.map(valueAt).map((value) => ({
      place: Math.min(1, Math.max(0, place(value))),
      label: formatValue(value),
    })),
    cells: Array.from({ length: STRETCHES }, (_, cell) =>
      formatValue(valueAt((cell + 0.5) / STRETCHES)),
    ),
    cellOf: (value) =>
      Math.min(STRETCHES - 1, Math.floor(STRETCHES * place(value))),
  };
}

export function axisOf(name: string, values: ParamValue[]): Axis {
  const distinct = [...new Set(values)].sort(compare);
  return distinct.length > MOST_EVEN_VALUES &&
    distinct.every((value) => typeof value === "number")
    ? scaledAxis(name, values, distinct)
    : evenAxis(name, values, distinct);
}

/** Every so many of the items, so that labels do not run into each other. */
export function spaced<Item>(items: Item[], most: number): Item[] {
  const step = Math.ceil(items.length / Math.max(1, Math.floor(most)));
  return items.filter((_, index) => index % step === 0);
}
