import {
  cutoffOf,
  lookUpColumn,
  momentOf,
  quoteAll,
  type Candidate,
  type Column,
  type ForecastRequest,
  type Position,
} from "@gridfold/spec";
import { fitModel } from "../study/fit-model.js";
import { columnOf, numbersOf } from "../features/derive.js";
import { groupBy } from "../numeric/group-by.js";
import { predictRows, type FittedModel } from "../models/fitted-model.js";
import { TrainingSet } from "../features/training.js";
import type { Study } from "../study/study.js";
import { rowsBefore } from "../numeric/rows.js";

/** Columns that describe a site rather than its weather, so that a neighbour's value will do. */
const SITE_COLUMNS = ["station", "elevation"];

type Site = { latitude: number; longitude: number };

/** A column's value in the site's last row before the cutoff. */
function valueAtSite(
  study: Study,
  position: Position,
  site: Site,
  cutoff: number,
  column: Column,
) {
  const [latitudes, longitudes, times] = [
    position.latitude,
    position.longitude,
    position.time,
  ].map((name) => numbersOf(study.table, name));
  let last = -1;
  for (let row = 0; row < times.length; row++) {
    if (
      latitudes[row] !== site.latitude ||
      longitudes[row] !== site.longitude
    ) {
      continue;
    }
    if (times[row] < cutoff && (last < 0 || times[row] >= times[last])) {
      last = row;
    }
  }
  const value =
    column.type === "text"
      ? column.labels[column.codes[last]]
      : column.values[last];
  return value === undefined || Number.isNaN(value) ? null : value;
}

/** The values of a model's inputs other than position and time, and what to say about them. */
function otherInputs(
  study: Study,
  position: Position,
  model: FittedModel,
  request: ForecastRequest,
  siteValue: (column: Column) => unknown,
) {
  const given = new Map(
    Object.entries(request.inputs ?? {}).map(([name, value]) => [
      lookUpColumn(model.inputs, name)?.name,
      value,
    ]),
  );
  const borrowed: string[] = [];
  const unknown: string[] = [];
  const others = model.inputs.filter(
    ({ name }) => !Object.values(position).includes(name),
  );
  const values = others.map(({ name, type }): [string, unknown] => {
    if (given.has(name)) return [name, given.get(name)];
    const describesSite =
      SITE_COLUMNS.includes(name.toLowerCase()) && type !== "time";
    (describesSite ? borrowed : unknown).push(name);
    return [
      name,
      describesSite ? siteValue(columnOf(study.table, name)) : null,
    ];
  });

  const warnings: string[] = [];
  if (borrowed.length > 0) {
    warnings.push(
      `Taken from the nearest station: ${quoteAll(borrowed)}. Give others in \`inputs\`.`,
    );
  }
  if (unknown.length > 0) {
    warnings.push(
      `Not known ahead, and so read as missing: ${quoteAll(unknown)}. Give values in \`inputs\`.`,
    );
  }
  if (!model.inputs.some(({ name }) => name === position.time)) {
    warnings.push(
      "No feature depends on the time, so the hours differ little or not at all. See `derived`.",
    );
  }
  return { values, warnings };
}

/** Fits the winner anew on exactly the rows before each cutoff, and predicts that cutoff's hours. */
export function retrainAndPredict(
  study: Study,
  position: Position,
  winner: Candidate,
  request: ForecastRequest,
  nearestSite: (hour: number) => Site,
): { values: number[]; warnings: string[] } {
  const values = new Map<number, number>();
  const warnings = new Set<string>();
  for (const hours of groupBy(request.hours, (hour) =>
    cutoffOf(request, hour),
  )) {
    const cutoff = cutoffOf(request, hours[0]);
    const source = rowsBefore(numbersOf(study.table, position.time), cutoff);
    const model = fitModel(
      new TrainingSet(study, [0], { kept: true, source }),
      winner,
    );
    const others = otherInputs(study, position, model, request, (column) =>
      valueAtSite(study, position, nearestSite(hours[0]), cutoff, column),
    );
    const rows = hours.map((hour) =>
      Object.fromEntries<unknown>([
        ...others.values,
        [position.latitude, request.latitude],
        [position.longitude, request.longitude],
        [position.time, new Date(momentOf(request, hour)).toISOString()],
      ]),
    );
    predictRows(model, rows).forEach((value, index) =>
      values.set(hours[index], value),
    );
    for (const warning of others.warnings) warnings.add(warning);
  }
  return {
    values: request.hours.map((hour) => values.get(hour) ?? NaN),
    warnings: [...warnings],
  };
}
