import { MS_PER_DAY } from "@gridfold/spec";
import { modulo } from "../features/derive.js";
import type { Inputs } from "../features/encoding.js";
import { withArena } from "../wasm/arena.js";
import {
  LEAST_TRUSTED_WEIGHT,
  SEASONAL_PERIOD,
  siteAngles,
  type KernelParams,
} from "./exponents.js";
import { productSweep } from "./product-sweep.js";
import type { Query, Readings } from "./readings.js";
import { estimateShifted } from "./shifted.js";
import { sumSweep } from "./sum-sweep.js";
import { WeightTables } from "./weight-tables.js";

export function readColumn(inputs: Inputs, column: number): Float64Array {
  const values = new Float64Array(inputs.rowCount);
  inputs.read(column, 0, values);
  return values;
}

/** Predicts the rows for candidates that agree on `combine` and `history`, in one sweep. */
export function predictKernels(
  readings: Readings,
  candidates: KernelParams[],
  inputs: Inputs,
): Float64Array[] {
  const [{ combine, history }] = candidates;
  const [latitudes, longitudes, times] = [0, 1, 2].map((column) =>
    readColumn(inputs, column),
  );
  const queryOf = (row: number): Query => {
    const day = Math.floor(times[row] / MS_PER_DAY);
    const cutoff = history === "past" ? times[row] : Infinity;
    return {
      latitude: latitudes[row],
      longitude: longitudes[row],
      day,
      clock: times[row] - day * MS_PER_DAY,
      cutoff,
    };
  };
  // A sum sweep needs the order of time. A product sweep saves work when like days come together.
  const phases = times.map((time) =>
    combine === "sum"
      ? 0
      : modulo(Math.floor(time / MS_PER_DAY), SEASONAL_PERIOD),
  );
  const order = Uint32Array.from(times.keys()).sort(
    (a, b) => phases[a] - phases[b] || times[a] - times[b],
  );
  const mostDaysApart = times.reduce((most, time) => {
    const day = Math.floor(time / MS_PER_DAY);
    return Math.max(most, day - readings.firstDay, readings.lastDay - day);
  }, 0);

  const predictions = candidates.map(() =>
    new Float64Array(times.length).fill(readings.mean),
  );
  withArena((arena) => {
    const tables = new WeightTables(arena, readings, candidates, mostDaysApart);
    const sweep = (combine === "sum" ? sumSweep : productSweep)(
      arena,
      readings,
      tables,
    );
    const weighted = new Float64Array(candidates.length);
    const total = new Float64Array(candidates.length);
    for (const row of order) {
      const query = queryOf(row);
      if (query.cutoff <= readings.earliest) continue;
      sweep(query, weighted.fill(0), total.fill(0));
      let angles: Float64Array | undefined;
      for (let index = 0; index < candidates.length; index++) {
        predictions[index][row] =
          total[index] >= LEAST_TRUSTED_WEIGHT
            ? weighted[index] / total[index]
            : estimateShifted(
                readings,
                candidates[index],
                query,
                (angles ??= siteAngles(readings, query)),
              ).value;
      }
    }
  });
  return predictions;
}
