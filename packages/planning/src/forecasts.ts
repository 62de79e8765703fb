import { modelType } from "@gridfold/learn";
import {
  counted,
  cutoffOf,
  findColumn,
  limits,
  notForecastable,
  readNumeric,
  Refusal,
  traceSources,
  type ColumnSummary,
  type ExperimentConfig,
  type ForecastRequest,
  type Plan,
} from "@gridfold/spec";
import { notStationData } from "./position.js";

/** A task for each entry; but a regressor is retrained for each cutoff, in a task of its own. */
export function splitForecast(
  { hours, cutoff }: ForecastRequest,
  { models }: ExperimentConfig,
): { entry: number; hours: number[] }[] {
  return models.flatMap(({ type }, entry) => {
    // A forecast fits on earlier readings alone, and an ensemble's weights have seen later ones.
    if (modelType(type).combinesWinners) return [];
    return cutoff === "hour" && !modelType(type).forecast
      ? hours.map((hour) => ({ entry, hours: [hour] }))
      : [{ entry, hours }];
  });
}

type Context = Pick<Plan, "features" | "selection" | "position" | "earliest">;

function checkInputs(
  { inputs = {} }: ForecastRequest,
  plan: Context,
  columns: ColumnSummary[],
  field: string,
): void {
  const { sources } = traceSources(
    plan.features.map(({ name }) => name),
    plan.selection.derived,
  );
  for (const [given, value] of Object.entries(inputs)) {
    const at = `${field}inputs.${given}`;
    const { name, type } = findColumn(columns, given, at);
    if (
      !sources.includes(name) ||
      Object.values(plan.position ?? {}).includes(name)
    ) {
      throw Refusal.at(
        at,
        "is not used. Give only columns that features read, other than position and time.",
      );
    }
    if (type !== "text") readNumeric(value, type, at);
  }
}

/** Refuses now whatever would fail later. `fieldOf` says where the request has each forecast. */
export function checkForecasts(
  requests: ForecastRequest[],
  config: ExperimentConfig,
  plan: Context,
  columns: ColumnSummary[],
  fieldOf: (index: number) => string,
): void {
  let tasks = 0;
  requests.forEach((request, index) => {
    if (config.task === "classification") throw notForecastable(fieldOf(index));
    if (!plan.position) throw notStationData(fieldOf(index), columns);
    const prefix = fieldOf(index) && `${fieldOf(index)}.`;
    const { earliest } = plan;
    if (
      earliest === null ||
      earliest >= cutoffOf(request, Math.min(...request.hours))
    ) {
      const first =
        earliest === null
          ? ""
          : ` The first is from ${new Date(earliest).toISOString()}.`;
      throw Refusal.at(
        `${prefix}date`,
        `There is no reading before ${request.date} to forecast from.${first} Choose a later date.`,
      );
    }
    checkInputs(request, plan, columns, prefix);
    tasks += splitForecast(request, config).length;
  });
  if (tasks > limits.forecastTasks) {
    throw Refusal.at(
      "forecasts",
      `They need ${counted(tasks, "task")}, and the limit is ${limits.forecastTasks.toLocaleString("en-US")}. Ask for fewer at a time.`,
    );
  }
}
