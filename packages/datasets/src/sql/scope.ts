import {
  CLOCK_PATTERN,
  CYCLE_DAYS,
  EARTH_RADIUS_KM,
  MS_PER_DAY,
  parseTime,
  type Derivation,
  type NamedColumn,
  type TimePart,
} from "@gridfold/spec";
import { sqlPaths, sqlText, storedName } from "../duckdb.js";
import type { StoredDataset } from "../stored.js";

/** A column under the user's name, and the expression that stands for it in SQL. */
export interface Term extends NamedColumn {
  sql: string;
}

/** A dataset's rows with its derived columns. They also have a `file_row_number`. */
export interface Scope {
  from: string;
  terms: Term[];
}

export function sqlNumber(value: number): string {
  return `'${value}'::DOUBLE`;
}

/** The number that models see: milliseconds since 1970 for a time, 0 or 1 for a boolean. */
export function asNumber({ sql, type }: Term): string {
  return type === "time" ? `(epoch_us(${sql}) / 1000)` : `${sql}::DOUBLE`;
}

const PART_FUNCTIONS: Record<TimePart, string> = {
  year: "year",
  month: "month",
  day: "day",
  dayOfYear: "dayofyear",
  dayOfWeek: "isodow",
  hour: "hour",
  minute: "minute",
};

export function timePartSql(time: Term, part: TimePart): string {
  return `${PART_FUNCTIONS[part]}(${time.sql})::DOUBLE`;
}

export function distanceSql(
  [latitude, longitude]: Term[],
  to: { latitude: number; longitude: number },
): string {
  const north = `sin(radians(${latitude?.sql} - ${sqlNumber(to.latitude)}) / 2)`;
  const east = `sin(radians(${longitude?.sql} - ${sqlNumber(to.longitude)}) / 2)`;
  const narrowing = `cos(radians(${latitude?.sql})) * cos(radians(${sqlNumber(to.latitude)}))`;
  const haversine = `abs(pow(${north}, 2) + ${narrowing} * pow(${east}, 2))`;
  // `least` would turn a missing position into the antipode.
  const bounded = `CASE WHEN ${haversine} > 1 THEN 1 ELSE ${haversine} END`;
  return `(${2 * EARTH_RADIUS_KM} * asin(sqrt(${bounded})))`;
}

/** The twin of `readClock`. */
export function clockSql({ sql }: Term): string {
  const part = (group: number) =>
    `regexp_extract(${sql}, ${sqlText(CLOCK_PATTERN)}, ${group}, 'i')`;
  const [hour, minute, second] = [1, 2, 3].map(
    (group) => `try_cast(${part(group)} AS DOUBLE)`,
  );
  const hours = `CASE lower(${part(4)}) WHEN 'a' THEN ${hour} % 12 WHEN 'p' THEN ${hour} % 12 + 12 ELSE ${hour} END`;
  return `(${hours} + ${minute} / 60 + coalesce(${second}, 0) / 3600)`;
}

/** The twin of `formula` in packages/learn/src/features/derive.ts. */
function derivedSql(step: Derivation, inputs: Term[]): string {
  const [input] = inputs as [Term];
  const value = asNumber(input);
  switch (step.type) {
    case "timePart":
      return timePartSql(input, step.part);
    case "daysSince":
      return `floor((${value} - ${sqlNumber(parseTime(step.date))}) / ${MS_PER_DAY})`;
    case "clock":
      return clockSql(input);
    case "sin":
    case "cos": {
      const period = sqlNumber(
        typeof step.period === "number"
          ? step.period
          : CYCLE_DAYS[step.period] * MS_PER_DAY,
      );
      return `${step.type}(2 * pi() * (${value} % ${period}) / ${period})`;
    }
    case "distance":
      return distanceSql(inputs, step);
    case "log": {
      const shifted = `${value} + ${sqlNumber(step.offset)}`;
      return `ln(CASE WHEN ${shifted} > 0 THEN ${shifted} END)`;
    }
    case "power":
      return `pow(${value}, ${sqlNumber(step.exponent)})`;
    case "product":
      return inputs.map(asNumber).join(" * ");
    case "sum":
      return inputs.map(asNumber).join(" + ");
    case "difference":
      return inputs.map(asNumber).join(" - ");
    case "ratio":
      return inputs.map(asNumber).join(" / ");
  }
}

/** For names that were already checked against the dataset. */
export function termOf({ terms }: Pick<Scope, "terms">, name: string): Term {
  const term = terms.find((each) => each.name === name);
  if (!term) throw new Error(`The column ${name} is not in scope`);
  return term;
}

export function scopeOf(
  dataset: StoredDataset,
  derived: readonly Derivation[] = [],
): Scope {
  let from = `read_parquet(${sqlPaths([dataset.path])}, file_row_number = true, hive_partitioning = false)`;
  const terms = dataset.columns.map(({ name, type }, at) => ({
    name,
    type,
    sql: storedName(at),
  }));
  derived.forEach((step, index) => {
    const inputs = step.inputs.map((name) => termOf({ terms }, name));
    const value = derivedSql(step, inputs);
    from = `(SELECT *, CASE WHEN isfinite(${value}) THEN ${value} END AS d${index} FROM ${from})`;
    terms.push({ name: step.name, type: "number", sql: `d${index}` });
  });
  return { from, terms };
}
