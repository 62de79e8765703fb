import { forecastRequest, parse, withDefaults } from "@gridfold/spec";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  expandGrids,
  fitModel,
  forecast,
  modelType,
  predictRows,
  scoreFold,
  TrainingSet,
} from "../src/index.js";
import {
  anyReadings,
  columnsOf,
  DAY,
  historyOf,
  plainKernel,
  simulateReadings,
  START,
} from "./support/stations.js";
import {
  candidatesOf,
  fitAll,
  numbers,
  SEEDED,
  studyOf,
} from "./support/tables.js";

const VARIANTS = {
  combine: ["sum", "product"],
  dayDistance: ["absolute", "seasonal"],
  hourDistance: ["absolute", "circular"],
};
const gridOf = (grid) =>
  expandGrids([{ name: "k", type: "kernel", params: {}, grid }]);
/** NaN if any value is, or is lacking. */
const largestGap = (values, expected) =>
  Math.max(...expected.map((each, at) => Math.abs(values[at] - each)));
const dateOf = (time) => new Date(time).toISOString().slice(0, 10);

// From the usual widths down to ones at which every weight underflows. Seven take two passes.
const widths = (choices) =>
  fc.uniqueArray(fc.constantFrom(...choices), { minLength: 1, maxLength: 2 });
const anyGrid = fc
  .record({
    hDistanceKm: widths([0.5, 20, 300]),
    hDays: widths([0.02, 3, 60]),
    hHours: widths([0.02, 1, 8]),
    earthRadiusKm: widths([6371, 6000]),
  })
  .chain((grid) =>
    fc.constantFrom(
      grid,
      grid,
      { hDistanceKm: [1, 5, 10, 50, 100, 200, 400] },
      { hHours: [0.1, 1, 2, 3], hDays: [1, 5, 9, 30] },
    ),
  );

test("the factored sweep equals a plain double loop, for every variant", () => {
  const property = fc.property(anyReadings, anyGrid, (readings, grid) => {
    const study = studyOf(columnsOf(readings), { validation: { folds: 4 } });
    const [train, scored] = Object.values(study.partition.layout.folds[0]).map(
      (blocks) => study.partition.rowsOf(blocks),
    );
    const known = Array.from(train, (row) => readings[row]);
    const mean = known.reduce((sum, { y }) => sum + y, 0) / known.length;
    const candidates = gridOf({
      ...VARIANTS,
      history: ["past", "all"],
      ...grid,
    }).map(({ params }) => withDefaults("kernel", params));
    const training = new TrainingSet(
      study,
      study.partition.layout.folds[0].train,
      { kept: false, reads: "position" },
    );

    const historiesUntil = (cutoffOf) =>
      Array.from(scored, (row) => {
        const { time } = readings[row];
        const day = Math.floor(time / DAY);
        const hour = (time - day * DAY) / 3_600_000;
        return historyOf(known, {
          ...readings[row],
          day,
          hour,
          cutoff: cutoffOf(time),
        });
      });
    const historiesBy = {
      past: historiesUntil((time) => time),
      all: historiesUntil(() => Infinity),
    };

    const seen = [];
    modelType("kernel").predictEach(
      training,
      candidates,
      training.read(scored).inputs,
      (index, predictions, { rowsWithoutHistory }) => {
        const histories = historiesBy[candidates[index].history];
        const plain = histories.map((history) =>
          history.length > 0
            ? plainKernel(history, candidates[index]).value
            : mean,
        );
        expect(largestGap(predictions, plain)).toBeLessThan(1e-6);
        expect(rowsWithoutHistory).toBe(
          histories.filter(({ length }) => length === 0).length,
        );
        seen.push(index);
      },
    );
    expect(new Set(seen).size).toBe(candidates.length);
  });
  fc.assert(property, SEEDED);
});

test("a prediction depends neither on the other rows asked nor on later readings", () => {
  const readings = simulateReadings(5, 400);
  const rows = simulateReadings(5, 430)
    .slice(400)
    .map((row) => ({ ...row, time: new Date(row.time).toISOString() }));
  for (const combine of VARIANTS.combine) {
    const { model } = fitAll(columnsOf(readings), "kernel", { combine });
    const alone = rows.map((row) => {
      const earlier = readings.filter(
        ({ time }) => time < Date.parse(row.time),
      );
      return predictRows(
        fitAll(columnsOf(earlier), "kernel", { combine }).model,
        [row],
      )[0];
    });
    expect([...predictRows(model, rows)]).toEqual(alone);
  }
});

test("thousands of places and clock times are told apart", () => {
  const readings = Array.from({ length: 3000 }, (_, row) => ({
    latitude: (row % 1500) / 20,
    longitude: 0,
    time: row * 61_000,
    y: row % 7,
  }));
  const study = studyOf(columnsOf(readings));
  const training = new TrainingSet(study, study.partition.layout.final.train, {
    kept: true,
    reads: "position",
  });
  const narrow = {
    hDistanceKm: 0.01,
    hDays: 0.01,
    hHours: 0.001,
    history: "all",
  };
  const { state } = fitModel(training, candidatesOf("kernel", [narrow])[0]);
  const { latitudes, clocks, cellSites } = state.readings;
  expect([latitudes.length, clocks.length, cellSites.length]).toEqual([
    1500, 3000, 3000,
  ]);

  // Each prediction visits every cell, so only some are asked for: from the first row to the last.
  const asked = Uint32Array.from({ length: 60 }, (_, at) => (at * 2999) / 59);
  const { inputs, targets } = training.read(asked);
  expect(
    largestGap(modelType("kernel").predict(state, inputs), targets),
  ).toBeLessThan(5e-7);
});

test("sampleRows scores every type on the same rows", () => {
  const study = studyOf(columnsOf(simulateReadings(2, 600)), {
    validation: { sampleRows: 25 },
  });
  // Both predict the training mean, so they score alike only on the same rows.
  const flat = { hDistanceKm: 1e12, hDays: 1e12, hHours: 1e12, history: "all" };
  const candidates = [
    ...candidatesOf("kernel", [flat]),
    { index: 1, entry: 1, type: "tree", params: { maxDepth: 0 } },
  ];
  const [kernel, tree] = scoreFold(study, candidates, 0).map(
    ({ metrics }) => metrics.rmse,
  );
  expect(kernel).toBeCloseTo(tree, 9);
  expect(tree).not.toBeCloseTo(
    scoreFold(studyOf(study.table.columns), candidates, 0)[1].metrics.rmse,
    3,
  );
});

test.each([
  [{ latitude: 91 }, "rows[0].latitude: 91 is off the globe."],
  [{ time: null }, "rows[0].time: A kernel cannot do without it."],
  [{ time: 1_400_000_000 }, "rows[0].time: must be a time such as"],
])("a saved kernel refuses %j", (change, message) => {
  const { model } = fitAll(columnsOf(simulateReadings(1, 20)), "kernel");
  expect(() =>
    predictRows(model, [
      { latitude: 58, longitude: 15, time: "2014-05-17", ...change },
    ]),
  ).toThrow(message);
});

describe("a forecast", () => {
  const anyRequest = (readings) =>
    fc
      .record({
        latitude: fc.constantFrom(readings[0].latitude, 57, -40),
        longitude: fc.constantFrom(readings[0].longitude, -179),
        date: fc.constantFrom(
          ...readings.map(({ time }) => dateOf(time + DAY)),
          "1990-01-01",
        ),
        cutoff: fc.constantFrom("day", "hour"),
      })
      .map((request) =>
        parse(forecastRequest, { ...request, hours: [24, 0, 12, 12.25] }),
      );
  const anyCase = anyReadings.chain((readings) =>
    fc.tuple(fc.constant(readings), anyRequest(readings)),
  );
  const cutoffAt = ({ date, cutoff }, hour) =>
    Date.parse(date) + (cutoff === "hour" ? hour * 3_600_000 : 0);

  test("by a kernel equals the plain loop, effective readings included", () => {
    const property = fc.property(
      anyCase,
      anyGrid,
      ([readings, request], grid) => {
        const study = studyOf(columnsOf(readings));
        const histories = request.hours.map((hour) =>
          historyOf(readings, {
            ...request,
            day: Date.parse(request.date) / DAY,
            hour,
            cutoff: cutoffAt(request, hour),
          }),
        );
        for (const winner of gridOf({ ...VARIANTS, ...grid })) {
          const params = withDefaults("kernel", winner.params);
          const plain = histories.map((history) =>
            plainKernel(history, params),
          );
          const found = forecast(study, winner, request);
          expect(
            largestGap(
              found.values,
              plain.map(({ value }) => value),
            ),
          ).toBeLessThan(5e-7);
          expect(
            largestGap(
              found.effectiveReadings,
              plain.map((each) => each.effectiveReadings),
            ),
          ).toBeLessThan(5e-6);
          expect(found.trainRows).toEqual(
            histories.map(({ length }) => length),
          );
        }
      },
    );
    fc.assert(property, SEEDED);
  });

  test("does not change by a bit when readings from the cutoff on are changed, added or removed", () => {
    const winners = [
      ...gridOf(VARIANTS),
      ...["linear", "tree", "forest", "gbt"].flatMap((type) =>
        candidatesOf(type, [{ numTrees: 3, maxIter: 3 }]),
      ),
    ];
    const property = fc.property(
      anyCase,
      fc.constantFrom(24, 0, 12),
      ([readings, asked], hour) => {
        const request = { ...asked, hours: [hour] };
        const cutoff = cutoffAt(request, hour);
        const later = simulateReadings(7, 30).map((reading, at) => ({
          ...reading,
          time: cutoff + at * 7_000_000,
          y: 1e6,
        }));
        const changed = [
          ...later,
          ...readings.filter(({ time }) => time < cutoff),
        ];
        const studies = [readings, changed].map((each) =>
          studyOf(columnsOf(each)),
        );
        for (const winner of winners) {
          const [before, after] = studies.map((study) => ({
            ...forecast(study, winner, request),
            observed: [],
          }));
          expect(after).toEqual(before);
        }
      },
    );
    fc.assert(property, SEEDED);
  });

  const hourly = Array.from({ length: 72 }, (_, hour) => ({
    latitude: 58,
    longitude: 15,
    time: START + hour * 3_600_000 + 600_000,
    y: hour,
  }));
  const ask = (type, params, request, columns = columnsOf(hourly)) =>
    forecast(
      studyOf(columns),
      candidatesOf(type, [params])[0],
      parse(forecastRequest, {
        latitude: 58,
        longitude: 15,
        date: "1968-01-02",
        hours: [6, 24],
        ...request,
      }),
    );

  test("by a regressor is retrained for each hour only when the cutoff is the hour", () => {
    // A tree of depth 0 predicts the mean of what it was trained on.
    expect(ask("tree", { maxDepth: 0 }, {})).toMatchObject({
      values: [11.5, 11.5],
      trainRows: [24, 24],
      effectiveReadings: null,
    });
    expect(ask("tree", { maxDepth: 0 }, { cutoff: "hour" })).toMatchObject({
      values: [14.5, 23.5],
      trainRows: [30, 48],
    });
  });

  test("brings the observed values of that place and hour only", () => {
    expect(ask("kernel", {}, {})).toMatchObject({
      observed: [30, 48],
      warnings: [],
    });
    expect(ask("kernel", {}, { latitude: 58.1 }).observed).toEqual([
      null,
      null,
    ]);
    expect(ask("kernel", {}, { date: "1968-01-03" }).observed).toEqual([
      54,
      null,
    ]);
  });

  test.each([
    [
      { latitude: 61 },
      "The place is far from all data: the nearest readings are 334 km away.",
    ],
    [
      { date: "1968-03-01" },
      "The date is far from all data: the last reading before it is 58 days old.",
    ],
    [{ date: "1990-01-02" }, "The date is far from all data"],
  ])("at %j warns", (request, warning) => {
    expect(ask("kernel", {}, request).warnings).toEqual([
      expect.stringContaining(warning),
    ]);
  });

  test("takes other inputs from the request, else from the nearest station, else as missing", () => {
    const rows = [100, 100, 900, 900].map((elevation, row) => ({
      latitude: elevation / 100,
      longitude: 15,
      time: START + row,
      y: elevation,
      elevation,
    }));
    const columns = [
      numbers(
        "elevation",
        rows.map((row) => row.elevation),
      ),
      numbers("wind", [1, 2, 1, 2]),
      ...columnsOf(rows),
    ];
    const near = ask("tree", {}, { latitude: 8 }, columns);
    expect(near.values).toEqual([900, 900]);
    expect(near.warnings).toEqual([
      expect.stringContaining('nearest station: "elevation"'),
      expect.stringContaining('read as missing: "wind"'),
    ]);
    expect(
      ask(
        "tree",
        {},
        { latitude: 8, inputs: { Elevation: 50, wind: 1 } },
        columns,
      ),
    ).toMatchObject({ values: [100, 100], warnings: [] });
  });
});
