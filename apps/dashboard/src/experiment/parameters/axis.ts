import {
  isRange,
  keyOfValue,
  type Choices,
  type ParamValue,
} from "@gridfold/spec";
import { range, ticks } from "d3-array";
import { formatParam } from "../../format/quantities.js";
import { shortenedInside } from "../../format/text.js";

/** A searched parameter, laid out from 0 to 1. */
export interface Axis {
  name: string;
  /** Each candidate's value, best candidate first. */
  values: ParamValue[];
  /** Few values are spaced evenly, as a grid lists them. Many lie on a linear or log scale. */
  place(value: ParamValue): number;
  ticks: { place: number; label: string }[];
  /** The heat map's cells: one for each value, or else equal stretches. */
  cells: string[];
  cellOf(value: ParamValue): number;
}

const MOST_EVEN_VALUES = 16;
const [FEW_STRETCHES, MANY_STRETCHES] = [8, 16];
const LOG_RATIO = 50;
const LONGEST_LABEL = 24;

/** A number is its own key, which spares 100,000 of them being spelled out. */
const keyOf = (value: ParamValue) =>
  typeof value === "number" ? value : keyOfValue(value);

/** Numbers come first, and null, which usually means no limit, last. */
function compare(a: ParamValue, b: ParamValue): number {
  if (typeof a === "number" && typeof b === "number") return a - b;
  const groupOf = (value: ParamValue) =>
    Number(typeof value !== "number") + Number(value === null);
  return (
    groupOf(a) - groupOf(b) ||
    String(a).localeCompare(String(b), "en", { numeric: true })
  );
}

function evenAxis(
  name: string,
  values: ParamValue[],
  distinct: ParamValue[],
): Axis {
  const indices = new Map(
    distinct.map((value, index) => [keyOf(value), index]),
  );
  const cellOf = (value: ParamValue) => indices.get(keyOf(value)) ?? 0;
  const place = (value: ParamValue) =>
    distinct.length > 1 ? cellOf(value) / (distinct.length - 1) : 0.5;
  const cells = distinct.map((value) =>
    shortenedInside(formatParam(value, 3), LONGEST_LABEL),
  );
  const marks = distinct.map((value, index) => ({
    place: place(value),
    label: cells[index] ?? "",
  }));
  return { name, values, place, ticks: marks, cells, cellOf };
}

/** Round values between the ends: on a log scale the powers of ten, with 2 and 5 if those are few. */
export function roundValues(
  least: number,
  most: number,
  isLog: boolean,
): number[] {
  if (!isLog || most / least < 10) return ticks(least, most, 5);
  const powers = range(Math.floor(Math.log10(least)), Math.log10(most) + 1);
  return powers
    .flatMap((power) =>
      (most / least < 500 ? [1, 2, 5] : [1]).map((digit) =>
        Number(`${digit}e${power}`),
      ),
    )
    .filter((value) => value >= least && value <= most);
}

function scaledAxis(
  name: string,
  values: ParamValue[],
  distinct: number[],
  choices: Choices,
): Axis {
  const [least = 0, median = 0, most = 1] = [
    distinct[0],
    distinct[distinct.length >> 1],
    distinct.at(-1),
  ];
  // A range says which it is. An evenly spaced list has its median near the middle, however wide its ratio.
  const isLog = isRange(choices)
    ? choices.log === true
    : least > 0 &&
      most / least >= LOG_RATIO &&
      median < least + (most - least) / 4;
  const [forth, back] = isLog ? [Math.log, Math.exp] : [Number, Number];
  const span = forth(most) - forth(least);
  const place = (value: ParamValue) =>
    (forth(Number(value)) - forth(least)) / span;
  const stretches =
    values.length < MANY_STRETCHES ** 2 ? FEW_STRETCHES : MANY_STRETCHES;
  const middleOf = (cell: number) =>
    back(forth(least) + ((cell + 0.5) / stretches) * span);
  const digits = most - least < Math.max(most, -least) / 5 ? 4 : 2;
  return {
    name,
    values,
    place,
    ticks: roundValues(least, most, isLog).map((value) => ({
      place: place(value),
      label: formatParam(value),
    })),
    cells: range(stretches).map((cell) => formatParam(middleOf(cell), digits)),
    cellOf: (value) =>
      Math.min(stretches - 1, Math.floor(stretches * place(value))),
  };
}

export function axisOf(
  name: string,
  values: ParamValue[],
  choices: Choices = [],
): Axis {
  const distinct = [
    ...new Map(values.map((value) => [keyOf(value), value])).values(),
  ].sort(compare);
  return distinct.length > MOST_EVEN_VALUES &&
    distinct.every((value) => typeof value === "number")
    ? scaledAxis(name, values, distinct, choices)
    : evenAxis(name, values, distinct);
}

/** Every so many of the items, so that labels do not run into each other. */
export function spaced<Item>(items: Item[], most: number): Item[] {
  const step = Math.ceil(items.length / Math.max(1, Math.floor(most)));
  return items.filter((_, index) => index % step === 0);
}
