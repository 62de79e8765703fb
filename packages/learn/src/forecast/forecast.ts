import assert from "node:assert";
import {
  Refusal,
  withDefaults,
  type Candidate,
  type ForecastRequest,
  type ForecastValues,
} from "@gridfold/spec";
import { numbersOf } from "../features/derive.js";
import { indexReadings } from "../kernel/readings.js";
import { modelType } from "../models/registry.js";
import { remembered } from "../numeric/remembered.js";
import type { Study } from "../study/study.js";
import { retrainAndPredict } from "./retrain.js";
import { Surroundings } from "./surroundings.js";

/** All the study's rows, test rows included: a forecast's only boundary is its cutoff. */
const readingsOf = remembered((study: Study) => {
  const columns = study
    .columns("position")
    .map(({ name }) => numbersOf(study.table, name));
  return indexReadings({
    targets: study.target,
    inputs: {
      rowCount: study.table.rowCount,
      encodings: [],
      read: (column, start, out) =>
        out.set(columns[column].subarray(start, start + out.length)),
    },
  });
});

/** The study's table must hold the position columns. */
export function forecast(
  study: Study,
  winner: Candidate,
  request: ForecastRequest,
): ForecastValues {
  const { position } = study.design;
  assert(position, "Only station data is forecast");
  const readings = readingsOf(study);
  const around = new Surroundings(readings, request);
  const trainRows = request.hours.map((hour) => around.history(hour).count);
  if (trainRows.includes(0)) {
    throw new Refusal(`No reading precedes the cutoff on ${request.date}.`);
  }

  const direct = modelType(winner.type).forecast?.(
    readings,
    withDefaults(winner.type, winner.params),
    request,
  );
  const common = {
    observed: request.hours.map((hour) => around.observed(hour)),
    trainRows,
    warnings: around.warnings(Math.min(...request.hours), direct?.widths),
  };
  if (direct) {
    const { estimates } = direct;
    return {
      values: estimates.map(({ value }) => value),
      effectiveReadings: estimates.map(
        ({ effectiveReadings }) => effectiveReadings,
      ),
      ...common,
    };
  }
  const { values, warnings } = retrainAndPredict(
    study,
    position,
    winner,
    request,
    (hour) => {
      const { site } = around.history(hour);
      return {
        latitude: readings.latitudes[site],
        longitude: readings.longitudes[site],
      };
    },
  );
  return {
    values,
    effectiveReadings: null,
    ...common,
    warnings: [...common.warnings, ...warnings],
  };
}
