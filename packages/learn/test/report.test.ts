import { diagnostics } from "@gridfold/spec";
import { describe, expect, test } from "vitest";
import { modelType, refit, scoreFold, TrainingSet } from "../src/index.js";
import { drawNormal, hash } from "../src/numeric/random.js";
import {
  candidatesOf,
  CLASSES,
  numbers,
  simulateColumns,
  studyOf,
  texts,
  uniformFrom,
  withClasses,
} from "./support/tables.js";

const [linear] = candidatesOf("linear", [{}]);
const [mean] = candidatesOf("tree", [{ maxDepth: 0 }]);
const validation = { folds: 3, testFraction: 0.5 };
const rowsOf = (count, cell) =>
  Array.from({ length: count }, (_, row) => cell(row));
const noise = (row, salt = 0) => drawNormal(hash(salt, row));
const sum = (values) => values.reduce((total, value) => total + value, 0);

test("diagnostics count every test row, and score each site though positions are no features", () => {
  const columns = [
    numbers(
      "latitude",
      rowsOf(6000, (row) => (row % 100 === 0 ? null : row % 3)),
    ),
    numbers(
      "longitude",
      rowsOf(6000, (row) => row % 2),
    ),
    numbers("x", rowsOf(6000, noise)),
    numbers(
      "y",
      rowsOf(6000, (row) => noise(row) + (row % 3) + noise(row, 1) / 10),
    ),
  ];
  const study = studyOf(columns, { validation });
  Object.assign(study.design, {
    features: [columns[2]],
    coordinates: { latitude: "latitude", longitude: "longitude" },
  });
  const { model, diagnostics: report, findings } = refit(study, linear);
  expect(JSON.parse(JSON.stringify({ report, findings }))).toEqual({
    report: diagnostics.parse(report),
    findings,
  });
  expect(report).toMatchObject({ on: "test", rows: 3000, curves: null });
  expect(report.sample.actual).toHaveLength(2000);

  const rows = [...study.partition.rowsOf([0])];
  const { inputs, targets } = new TrainingSet(study, [1, 2, 3], {
    kept: true,
  }).read(Uint32Array.from(rows));
  const errors = [...modelType("linear").predict(model.state, inputs)].map(
    (value, at) => value - targets[at],
  );
  expect(report.residuals.map(({ count }) => count)).toEqual(
    report.residuals.map(
      ({ from, to }) =>
        errors.filter((error) => -error >= from && -error < to).length,
    ),
  );
  expect(sum(report.residuals.map(({ count }) => count))).toBe(3000);
  expect(report.sites).toHaveLength(6);
  for (const site of report.sites) {
    const own = errors.filter(
      (_, at) =>
        columns[0].values[rows[at]] === site.latitude &&
        rows[at] % 2 === site.longitude,
    );
    expect([site.rows, site.bias, site.rmse]).toEqual([
      own.length,
      expect.closeTo(sum(own) / own.length, 10),
      expect.closeTo(Math.hypot(...own) / Math.sqrt(own.length), 10),
    ]);
  }
});

test("without test rows the training rows are shown, sites are bounded, and a perfect fit has one bar", () => {
  const columns = [
    numbers(
      "latitude",
      rowsOf(3000, (row) => row / 100),
    ),
    numbers(
      "y",
      rowsOf(3000, () => 4),
    ),
  ];
  const study = studyOf(columns);
  study.design.coordinates = { latitude: "latitude", longitude: "latitude" };
  const { diagnostics: report, findings } = refit(study, mean);
  expect(report).toMatchObject({
    on: "train",
    residuals: [{ from: 0, to: 1, count: 3000 }],
  });
  expect(report.sites).toHaveLength(2000);
  expect([findings.intervals, findings.baseline.test]).toEqual([{}, null]);
});

test("thinned curves enclose the areas that are reported, within their intervals", () => {
  const columns = withClasses(
    simulateColumns(3, 8000, ["smooth", "few", "category"]),
  );
  const {
    diagnostics: report,
    test: scores,
    findings,
  } = refit(studyOf(columns, { ...CLASSES, validation }), {
    ...linear,
    type: "logistic",
  });
  const area = (xs, ys) =>
    sum(xs.slice(1).map((x, at) => ((x - xs[at]) * (ys[at] + ys[at + 1])) / 2));
  const { roc, pr } = report.curves;
  expect(roc.truePositiveRate.length).toBeLessThan(410);
  expect(area(roc.falsePositiveRate, roc.truePositiveRate)).toBeCloseTo(
    scores.areaUnderROC,
    3,
  );
  expect(area(pr.recall, pr.precision)).toBeCloseTo(scores.areaUnderPR, 2);
  for (const [metric, score] of Object.entries(scores)) {
    const { low, high } = findings.intervals[metric];
    expect(low < score && score < high && high - low < 0.08, metric).toBe(true);
  }
});

test("the baseline scores as a tree of depth 0 does, on every repeat", () => {
  const study = studyOf(simulateColumns(5, 400, ["smooth"]), {
    validation: { ...validation, repeats: 2, sampleRows: 50 },
  });
  const { findings, test: scores } = refit(study, mean);
  expect(
    [...findings.baseline.folds, findings.baseline.test].map(
      ({ rmse }) => rmse,
    ),
  ).toEqual(
    [
      ...rowsOf(6, (fold) => scoreFold(study, [mean], fold)[0].metrics),
      scores,
    ].map(({ rmse }) => expect.closeTo(rmse, 9)),
  );
});

test("an interval has the width that theory gives, and whole groups widen it", () => {
  const widthOf = (cell, method) => {
    const columns = [
      numbers(
        "group",
        rowsOf(20_000, (row) => row % 80),
      ),
      numbers(
        "x",
        rowsOf(20_000, () => 0),
      ),
      numbers("y", rowsOf(20_000, cell)),
    ];
    const split = {
      ...validation,
      method,
      column: method === "group" ? "group" : undefined,
    };
    const { low, high } = refit(studyOf(columns, { validation: split }), mean)
      .findings.intervals.rmse;
    return high - low;
  };
  expect(
    widthOf(noise, "kfold") / ((2 * 1.96) / Math.sqrt(2 * 10_000)),
  ).toBeCloseTo(1, 0.6);
  const byGroup = (row) => noise(row % 80);
  expect(widthOf(byGroup, "group")).toBeGreaterThan(
    8 * widthOf(byGroup, "kfold"),
  );
});

describe("one feature", () => {
  const random = uniformFrom(1);
  const x = rowsOf(1500, () => 6 * random() - 3);
  const leakOf = (feature, y) =>
    refit(
      studyOf([
        numbers("other", rowsOf(1500, noise)),
        feature,
        numbers("y", y),
      ]),
      mean,
    ).findings.leak;

  test.each([
    ["in other units", numbers("x", x), x.map((value) => 1.8 * value + 32)],
    ["through a curve", numbers("x", x), x.map((value) => Math.cos(3 * value))],
    [
      "through a heavy tail",
      numbers("x", x),
      x.map((value) => Math.exp(3 * value)),
    ],
    ["by a threshold", numbers("x", x), x.map((value) => Number(value > 1))],
    [
      "by being missing",
      numbers(
        "x",
        x.map((value) => (value > 0 ? null : 1)),
      ),
      x.map((value) => Number(value > 0)),
    ],
    [
      "as a category",
      texts(
        "x",
        rowsOf(1500, (row) => `c${row % 50}`),
      ),
      rowsOf(1500, (row) => noise(row % 50)),
    ],
  ])("gives the target away %s", (_, feature, y) => {
    expect(leakOf(feature, y)).toEqual({
      feature: "x",
      explained: expect.closeTo(1, 1.5),
    });
  });

  test("is found among only two groups, whatever the seed", () => {
    const columns = [
      numbers(
        "group",
        rowsOf(100, (row) => row % 2),
      ),
      numbers("x", x.slice(0, 100)),
      numbers("y", x.slice(0, 100)),
    ];
    const validation = { method: "group", column: "group" };
    for (let seed = 1; seed <= 20; seed++) {
      const { leak } = refit(
        studyOf(columns, { validation, seed }),
        mean,
      ).findings;
      expect(leak.explained).toBeCloseTo(1, 6);
    }
  });

  test.each([
    [
      "a text id",
      texts(
        "x",
        rowsOf(1500, (row) => `id${row}`),
      ),
    ],
    [
      "a numeric id",
      numbers(
        "x",
        rowsOf(1500, (row) => row),
      ),
    ],
  ])("that is %s explains nothing", (_, feature) => {
    expect(leakOf(feature, x).explained).toBeLessThan(0.02);
  });
});
