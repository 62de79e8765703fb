import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useStack } from "./support/deployment.js";
import { outsideData } from "./support/needs.js";

const stack = useStack();
const within = (tolerance, value) =>
  expect.toSatisfy(
    (actual) => Math.abs(actual - value) <= tolerance,
    `within ${tolerance} of ${value}`,
  );

// From scikit-learn 1.2.1. It places thresholds between a node's own values, so a few validation
// rows go the other way, and the trees' fold scores agree only to 0.2%.
test.for([
  [
    "linear",
    { regParam: 1, elasticNetParam: 0 },
    [6.684463, 7.254217, 6.656913],
    6.682718,
  ],
  [
    "linear",
    { regParam: 0.1, elasticNetParam: 0.5 },
    [6.653698, 7.441703, 6.629002],
    6.656434,
  ],
  [
    "tree",
    { maxDepth: 5, maxBins: 255 },
    [6.350157, 6.338473, 6.301937],
    6.281771,
  ],
  [
    "gbt",
    { maxDepth: 3, maxIter: 20, maxBins: 255 },
    [6.113866, 6.146694, 6.098811],
    6.080036,
  ],
])(
  "%s %j gives scikit-learn's RMSE on New York's weather",
  async ([type, params, folds, all], context) => {
    const [header, ...lines] = readFileSync(
      outsideData(context, "tabular/nycflights13_weather.csv"),
      "utf8",
    )
      .trim()
      .split(/\r?\n/);
    const { id } = await stack.api.upload(
      [
        `${header},fold`,
        ...lines.map((line, row) => `${line},${row % 3}`),
      ].join("\n"),
    );
    const { rows, leaderboard, winners } = await stack.api.run({
      name: "scikit-learn",
      dataset: id,
      target: "pressure",
      features: ["temp", "dewp", "wind_dir", "wind_speed", "visib"],
      missing: "drop",
      validation: { method: "column", column: "fold", testFraction: 0 },
      models: [{ type, params }],
    });
    expect(rows.used).toBe(23_007);
    expect(leaderboard[0].folds).toEqual(
      folds.map((rmse) =>
        within(type === "linear" ? 1e-5 : 0.002 * rmse, rmse),
      ),
    );
    expect(winners[0].train.rmse).toEqual(within(1e-5, all));
  },
);

test("Spark's published elastic net, from its LIBSVM file", async (context) => {
  const dataset = await stack.api.upload(
    readFileSync(
      outsideData(context, "spark/sample_linear_regression_data.txt"),
    ),
  );
  const { winners } = await stack.api.run({
    name: "spark",
    dataset: dataset.id,
    target: "label",
    validation: { testFraction: 0 },
    models: [
      { type: "linear", params: { regParam: 0.3, elasticNetParam: 0.8 } },
    ],
  });
  const { intercept, coefficients, train } = await stack.api.get(
    `/models/${winners[0].modelId}`,
  );
  const expected = [
    0.159894, 10.189077, 0.022861, 0, 0.322925, -0.343855, 1.915602, 0.052881,
    0.765963, 0, -0.151054, -0.215879, 0.220254,
  ];
  expect([
    intercept,
    train.rmse,
    train.r2,
    ...Object.values(coefficients),
  ]).toEqual(expected.map((value) => within(1e-4, value)));
});
