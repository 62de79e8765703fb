import { forecast } from "@gridfold/learn";
import { counted, forecastRequest, parse } from "@gridfold/spec";
import { describeSeconds, median, timed, type Benchmark } from "./benchmark.js";
import { simulateReadings } from "./simulate.js";
import { STATION_COLUMNS, stationStudy } from "./station-study.js";

/** A worker arranges an experiment's readings for its first forecast, and keeps them for more. */
export const kernelForecast: Benchmark = async ({ scale, rounds }) => {
  const rowCount = Math.round(50_000_000 * scale);
  const columns = STATION_COLUMNS.map((name) => ({
    name,
    type: "number" as const,
    values: new Float64Array(rowCount),
  }));
  const [latitudes, longitudes, times, temperatures] = columns.map(
    ({ values }) => values,
  );
  let row = 0;
  for (const { station, time, temperature } of simulateReadings(rowCount)) {
    latitudes[row] = station.latitude;
    longitudes[row] = station.longitude;
    times[row] = time;
    temperatures[row++] = temperature;
  }
  const study = stationStudy({ rowCount, columns });
  const run = (combine: string, round: number) =>
    timed(() => {
      const request = {
        latitude: 58 + round / 10,
        longitude: 15,
        date: "2015-01-01",
        cutoff: "hour",
      };
      return forecast(
        study,
        { index: 0, entry: 0, type: "kernel", params: { combine } },
        parse(forecastRequest, request),
      );
    });

  console.log(
    `An 11-hour forecast from ${counted(rowCount, "simulated reading")}, one thread`,
  );
  console.log(
    `  The first, which also arranges the readings: ${(await run("product", -1)).toFixed(2)} s`,
  );
  const medians: number[] = [];
  for (const combine of ["product", "sum"]) {
    const seconds: number[] = [];
    for (let round = 0; round < rounds; round++) {
      seconds.push(await run(combine, round));
    }
    console.log(
      `  Each later one, at a new place, ${combine}: ${describeSeconds(seconds)}`,
    );
    medians.push(median(seconds));
  }
  const slower = Math.max(...medians);
  return [
    {
      measure: "Forecast from loaded readings",
      measured: `${slower.toFixed(2)} s`,
      wanted: "under 1 s",
      met: slower < 1,
    },
  ];
};
