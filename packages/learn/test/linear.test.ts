import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { outsideData } from "../../../test/support/needs.js";
import {
  describeModel,
  fitModel,
  measure,
  predictRows,
  TrainingSet,
} from "../src/index.js";
import {
  anyColumns,
  candidatesOf,
  fitAll,
  numbers,
  readInputs,
  SEEDED,
  studyOf,
  texts,
  uniformFrom,
  outcomeOf,
} from "./support/tables.js";

const mean = (values) =>
  values.reduce((sum, value) => sum + value, 0) / values.length;
const deviation = (values, centre = mean(values)) =>
  Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
const close = (values, digits) =>
  values.map((value) => expect.closeTo(value, digits));

/** The design matrix, built the plain way: impute, one-hot, then scale. */
function plainDesign(training, scaling) {
  return readInputs(training.inputs).flatMap((values, feature) => {
    const { categories } = training.encodings[feature];
    if (categories) {
      return categories.map((_, index) => ({
        z: values.map((value) => +(value === index)),
        scale: 1,
      }));
    }
    const [least, most] = [Math.min(...values), Math.max(...values)];
    const [offset, scale] = {
      none: [0, 1],
      standard: [mean(values), deviation(values)],
      minmax: [least, most - least],
    }[scaling];
    return [
      {
        z:
          least === most
            ? values
            : values.map((value) => (value - offset) / scale),
        scale,
      },
    ];
  });
}

test("a fit from the shared Gram matrices is optimal for the plainly built problem", () => {
  const anyParams = fc.record({
    regParam: fc.constantFrom(0, 0.001, 0.1, 2),
    elasticNetParam: fc.constantFrom(0, 0.5, 1),
    standardization: fc.boolean(),
    fitIntercept: fc.boolean(),
  });
  const anyScaling = fc.constantFrom("none", "standard", "minmax");
  const property = fc.property(
    anyColumns({ mostFeatures: 8 }),
    anyParams,
    anyScaling,
    (columns, params, scaling) => {
      const study = studyOf(columns, { scaling, validation: { folds: 4 } });
      const training = new TrainingSet(
        study,
        study.partition.layout.folds[1].train,
        { kept: true },
      );
      const { weights, intercept } = fitModel(
        training,
        candidatesOf("linear", [params])[0],
      ).state;
      const y = [...training.targets];
      const raw = plainDesign(training, "none");
      const residuals = y.map((value, row) =>
        raw.reduce(
          (rest, { z }, j) => rest - weights[j] * z[row],
          value - intercept,
        ),
      );

      const design = plainDesign(training, scaling);
      const scaledIntercept = design.reduce(
        (rest, { z, scale }, j) => rest - weights[j] * scale * z[0],
        y[0] - residuals[0],
      );
      expect(
        params.fitIntercept ? mean(residuals) : scaledIntercept,
      ).toBeCloseTo(0, 7);

      // The optimality conditions: the pull of the errors on each weight balances its penalty.
      const violations = design.map(({ z, scale }, j) => {
        if (new Set(z).size === 1) return Math.abs(weights[j]);
        const s = params.standardization ? deviation(z) : 1;
        const w = weights[j] * scale;
        const l1 = params.regParam * params.elasticNetParam * s;
        const l2 =
          (params.regParam * (1 - params.elasticNetParam) * s * s) /
          deviation(y);
        const pull =
          mean(residuals.map((residual, row) => residual * z[row])) - l2 * w;
        return w === 0
          ? Math.max(0, Math.abs(pull) - l1)
          : Math.abs(pull - l1 * Math.sign(w));
      });
      expect(Math.max(...violations)).toBeLessThan(1e-6);
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: 400 });
});

test("Spark's published elastic net", (context) => {
  const file = outsideData(context, "spark/sample_linear_regression_data.txt");
  const rows = readFileSync(file, "utf8")
    .trim()
    .split("\n")
    .map((line) =>
      line.split(" ").map((cell) => Number(cell.split(":").at(-1))),
    );
  const columns = rows[0].map((_, at) =>
    numbers(
      at === 0 ? "y" : `x${at}`,
      rows.map((row) => row[at]),
    ),
  );
  const { model, training, predictions } = fitAll(columns, "linear", {
    regParam: 0.3,
    elasticNetParam: 0.8,
  });
  const { rmse, r2 } = measure(outcomeOf(training.targets, predictions));
  expect([model.state.intercept, rmse, r2]).toEqual(
    close([0.159894, 10.189077, 0.022861], 4),
  );
  expect(model.state.weights).toEqual(
    close(
      [
        0, 0.322925, -0.343855, 1.915602, 0.052881, 0.765963, 0, -0.151054,
        -0.215879, 0.220254,
      ],
      4,
    ),
  );
  expect([model.state.weights[0], model.state.weights[6]]).toEqual([0, 0]);
});

test("timestamps keep their digits", () => {
  const times = Array.from({ length: 5000 }, (_, row) => 1.7e12 + row);
  const { model } = fitAll(
    [
      numbers("t", times),
      numbers(
        "y",
        times.map((time) => 0.5 * (time - 1.7e12) + 3),
      ),
    ],
    "linear",
  );
  expect(model.state.weights[0]).toBeCloseTo(0.5, 12);
  expect(predictRows(model, [{ t: 1.7e12 + 10 }])[0]).toBeCloseTo(8, 3);
});

test("a constant feature gets 0, and copies share their weight", () => {
  const x = [1, 2, 4, 8, 9];
  const columns = [
    numbers("a", x),
    numbers("b", x),
    numbers(
      "c",
      x.map(() => 0.1),
    ),
    numbers(
      "y",
      x.map((value) => 6 * value + 1),
    ),
  ];
  const { intercept, coefficients } = describeModel(
    fitAll(columns, "linear").model,
  );
  expect({ intercept, ...coefficients }).toEqual({
    intercept: expect.closeTo(1, 9),
    a: expect.closeTo(3, 9),
    b: expect.closeTo(3, 9),
    c: 0,
  });
});

test("a full one-hot set solves with no penalty, and an unseen category gets the middle", () => {
  const columns = [
    texts("c", ["a", "a", "b", "b", null, null]),
    numbers("y", [1, 3, 10, 12, 4, 6]),
  ];
  const { model, predictions } = fitAll(columns, "linear");
  expect([...predictions]).toEqual(close([2, 2, 11, 11, 5, 5], 9));
  expect(Object.keys(describeModel(model).coefficients)).toEqual([
    "c=",
    "c=a",
    "c=b",
  ]);
  expect(predictRows(model, [{ c: "z" }])[0]).toBeCloseTo(6, 9);
});

test("a lasso on nearly collinear features converges", () => {
  const random = uniformFrom(4);
  const a = Array.from({ length: 400 }, random);
  const b = a.map((value) => value + 1e-4 * random());
  const columns = [
    numbers("a", a),
    numbers("b", b),
    numbers(
      "y",
      a.map((value, row) => 2 * value + 3 * b[row]),
    ),
  ];
  expect(
    fitAll(columns, "linear", { regParam: 1e-12, elasticNetParam: 1 }).model
      .state.weights,
  ).toEqual(close([2, 3], 2));
});

test("a column called like a category's coefficient does not hide it", () => {
  const columns = [
    texts("c", ["a", "b", "a", "b"]),
    numbers("c=a", [1, 2, 4, 3]),
    numbers("y", [1, 5, 2, 7]),
  ];
  expect(
    Object.keys(describeModel(fitAll(columns, "linear").model).coefficients),
  ).toEqual(["c=a'", "c=b", "c=a"]);
});

/** Stations with two numbers and a region of their own, all collinear with their one-hot columns. */
function stationColumns(rows, stations) {
  const random = uniformFrom(8);
  const sites = Array.from({ length: stations }, () => [
    55 + 10 * random(),
    900 * random(),
    random(),
  ]);
  const at = Array.from({ length: rows }, (_, row) => row % stations);
  const labels = sites.map((_, site) => `s${1000 + site}`);
  return [
    { name: "station", type: "text", labels, codes: Int32Array.from(at) },
    texts(
      "region",
      at.map((site) => `r${site % 7}`),
    ),
    numbers(
      "lat",
      at.map((site) => sites[site][0]),
    ),
    numbers(
      "height",
      at.map((site) => sites[site][1]),
    ),
    numbers(
      "y",
      at.map(
        (site) =>
          sites[site][0] / 2 - sites[site][1] / 200 + sites[site][2] + random(),
      ),
    ),
  ];
}

test("rounding over many rows is not taken for information about an unseen station", () => {
  const columns = stationColumns(600_000, 40);
  const unseen = [{ station: "new", region: "r1", lat: 60, height: 100 }];
  const [free, nearlyFree] = [0, 1e-6].map(
    (regParam) =>
      predictRows(fitAll(columns, "linear", { regParam }).model, unseen)[0],
  );
  expect(free).toBeCloseTo(nearlyFree, 4);
});

test("a light lasso on collinear categories leaves no weight that could be moved to a cheaper column", () => {
  const regParam = 1e-4;
  const { model, training, predictions } = fitAll(
    stationColumns(6000, 200),
    "linear",
    { regParam, elasticNetParam: 1 },
  );
  const residuals = [...training.targets].map(
    (value, row) => value - predictions[row],
  );
  const pulls = plainDesign(training, "none").map(
    ({ z }) =>
      mean(residuals.map((residual, row) => residual * z[row])) /
      deviation(z) /
      regParam,
  );
  expect(Math.max(...pulls.map(Math.abs))).toBeCloseTo(1, 4);
  expect(
    pulls.filter((_, j) => model.state.weights[j] !== 0).map(Math.abs),
  ).toEqual(expect.not.arrayContaining([expect.not.closeTo(1, 4)]));
});
