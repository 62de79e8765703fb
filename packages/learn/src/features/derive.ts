import assert from "node:assert";
import {
  CYCLE_DAYS,
  MS_PER_DAY,
  MS_PER_HOUR,
  parseTime,
  readClock,
  type Column,
  type Derivation,
  type Table,
  type TimePart,
} from "@gridfold/spec";
import { distanceKm } from "./distance.js";

// Training and prediction both take their values from here. The SQL twins in
// packages/datasets only decide which rows pass a filter.

export function modulo(value: number, period: number): number {
  const rest = value % period;
  return rest < 0 ? rest + period : rest;
}

const TIME_PARTS: Record<TimePart, (time: number) => number> = {
  year: (time) => new Date(time).getUTCFullYear(),
  month: (time) => new Date(time).getUTCMonth() + 1,
  day: (time) => new Date(time).getUTCDate(),
  dayOfYear: (time) =>
    (time - new Date(time).setUTCMonth(0, 1)) / MS_PER_DAY + 1,
  // 1 January 1970 was a Thursday, and Monday is 1.
  dayOfWeek: (time) => modulo(Math.floor(time / MS_PER_DAY) + 3, 7) + 1,
  hour: (time) => modulo(Math.floor(time / MS_PER_HOUR), 24),
  minute: (time) => modulo(Math.floor(time / 60_000), 60),
};

function clockFormula(column: Column): (row: number) => number {
  assert(column.type === "text", `The column ${column.name} is not text`);
  const hours = column.labels.map(readClock);
  return (row) => (column.codes[row] < 0 ? NaN : hours[column.codes[row]]);
}

function formula(step: Derivation, table: Table): (row: number) => number {
  if (step.type === "clock") {
    return clockFormula(columnOf(table, step.inputs[0]));
  }
  const inputs = step.inputs.map((name) => numbersOf(table, name));
  const [first, second] = inputs;
  switch (step.type) {
    case "timePart": {
      const part = TIME_PARTS[step.part];
      return (row) => part(first[row]);
    }
    case "daysSince": {
      const origin = parseTime(step.date);
      return (row) => Math.floor((first[row] - origin) / MS_PER_DAY);
    }
    case "sin":
    case "cos": {
      const wave = Math[step.type];
      const period =
        typeof step.period === "number"
          ? step.period
          : CYCLE_DAYS[step.period] * MS_PER_DAY;
      return (row) => wave((2 * Math.PI * modulo(first[row], period)) / period);
    }
    case "distance":
      return (row) =>
        distanceKm(first[row], second[row], step.latitude, step.longitude);
    case "log":
      return (row) => Math.log(first[row] + step.offset);
    case "power":
      // NaN ** 0 is 1, but a missing value must stay missing.
      return (row) =>
        Number.isNaN(first[row]) ? NaN : first[row] ** step.exponent;
    case "product":
      return (row) =>
        inputs.reduce((product, input) => product * input[row], 1);
    case "sum":
      return (row) => first[row] + second[row];
    case "difference":
      return (row) => first[row] - second[row];
    case "ratio":
      return (row) => first[row] / second[row];
  }
}

export function columnOf(table: Table, name: string): Column {
  const column = table.columns.find((each) => each.name === name);
  assert(column, `The column ${name} was not loaded`);
  return column;
}

/** Several at once, without a search through a wide table for each. */
export function columnsOf(table: Table, wanted: { name: string }[]): Column[] {
  const byName = new Map(table.columns.map((column) => [column.name, column]));
  return wanted.map(({ name }) => byName.get(name) ?? columnOf(table, name));
}

export function numbersOf(table: Table, name: string): Float64Array {
  const column = columnOf(table, name);
  assert(column.type !== "text", `The column ${name} is not numeric`);
  return column.values;
}

/** Adds derived columns. A value that is undefined, such as the log of 0, is missing. */
export function derive(table: Table, steps: readonly Derivation[]): Table {
  const result = { rowCount: table.rowCount, columns: [...table.columns] };
  for (const step of steps) {
    const compute = formula(step, result);
    const values = new Float64Array(table.rowCount);
    for (let row = 0; row < values.length; row++) {
      const value = compute(row);
      values[row] = Number.isFinite(value) ? value : NaN;
    }
    result.columns.push({ name: step.name, type: "number", values });
  }
  return result;
}
