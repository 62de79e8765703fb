import { counted, limits, Refusal } from "@gridfold/spec";
import { chunksOf, groupBy } from "../numeric/group-by.js";
import { SEASONAL_PERIOD, type KernelParams } from "../kernel/exponents.js";
import { isSoundKernel } from "../kernel/check-state.js";
import { forecastKernel } from "../kernel/forecast.js";
import { predictKernels, readColumn } from "../kernel/predict.js";
import { indexReadings, type Readings } from "../kernel/readings.js";
import type { ModelType, Shape } from "./model-type.js";

/** One sweep holds all its candidates' predictions. This many are 400 MB. */
const MOST_PREDICTIONS = 5e7;

/** About how many sites, cells and days a large station network has. Only costs use them. */
const TYPICAL = { sites: 1000, cells: 20_000, days: 20_000 };

function fitKey({ combine, history }: KernelParams): string {
  return `${combine} ${history}`;
}

function cost(group: KernelParams[], { trainRows, scoredRows }: Shape): number {
  const distinct = (key: keyof KernelParams) =>
    new Set(group.map((params) => params[key])).size;
  const dayPasses = Math.ceil(
    (distinct("hDays") * distinct("dayDistance")) / 6,
  );
  const history = (group[0].history === "past" ? 0.5 : 1) * trainRows;
  // Scored rows of one seasonal day share their pass over the readings.
  const isSeasonal = group.every(
    ({ dayDistance }) => dayDistance === "seasonal",
  );
  const readings = isSeasonal
    ? Math.min(history, (trainRows * SEASONAL_PERIOD) / scoredRows)
    : history;
  const cells = Math.min(trainRows / 5, TYPICAL.cells);
  const sweep =
    group[0].combine === "sum"
      ? 2 * dayPasses * Math.min(history, TYPICAL.days) + 10 * TYPICAL.sites
      : dayPasses * (5 * readings + cells * (2 + 2 * distinct("hDistanceKm")));
  return 150 * trainRows + scoredRows * (sweep + 50 * group.length + 1000);
}

/** Nadaraya-Watson regression over station readings. Its fit is the readings themselves. */
export const kernel: ModelType<
  KernelParams,
  { params: KernelParams; readings: Readings }
> = {
  keepsRows: true,
  readsOnlyPast: ({ history }) => history === "past",
  isSound: isSoundKernel,
  forecast: (readings, params, request) => ({
    estimates: forecastKernel(readings, params, request),
    widths: params,
  }),
  sharesAcrossFolds: false,
  fitKey,
  cost,

  // The readings in their order with the arrays that sort them, and one sweep's predictions.
  memory: (group, { trainRows, scoredRows }) =>
    60 * trainRows + 8 * Math.min(MOST_PREDICTIONS, group.length * scoredRows),

  checkShape({ refitRows }) {
    if (refitRows <= limits.kernelReadings) return;
    throw new Refusal(
      `A kernel takes at most ${counted(limits.kernelReadings, "reading")}. Keep fewer with \`where\`.`,
    );
  },

  predictEach(training, candidates, inputs, emit) {
    const readings = indexReadings(training);
    const times = readColumn(inputs, 2);
    const unprecedented = times.reduce(
      (count, time) => count + (time <= readings.earliest ? 1 : 0),
      0,
    );
    const perSweep = Math.ceil(MOST_PREDICTIONS / inputs.rowCount);
    const groups = groupBy(candidates.keys(), (index) =>
      fitKey(candidates[index]),
    );
    for (const members of groups.flatMap((group) =>
      chunksOf(group, perSweep),
    )) {
      const group = members.map((index) => candidates[index]);
      const rowsWithoutHistory =
        group[0].history === "past" ? unprecedented : 0;
      predictKernels(readings, group, inputs).forEach((predictions, member) => {
        emit(members[member], predictions, { rowsWithoutHistory });
      });
    }
  },

  fit: (training, params) => ({ params, readings: indexReadings(training) }),
  predict: ({ params, readings }, inputs) =>
    predictKernels(readings, [params], inputs)[0],
  explain: ({ readings }) => ({
    readings: readings.values.length,
    sites: readings.latitudes.length,
  }),
};
