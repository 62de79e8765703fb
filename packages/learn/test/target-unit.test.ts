import fc from "fast-check";
import { expect, test } from "vitest";
import { refit, scoreFold } from "../src/index.js";
import {
  candidatesOf,
  numbers,
  SEEDED,
  simulateColumns,
  studyOf,
  uniformFrom,
} from "./support/tables.js";
import { PLAIN, verdictOn } from "./support/verdicts.js";

const STOPPING = {
  maxIter: 40,
  maxDepth: 2,
  validationFraction: 0.2,
  patience: 3,
};

/** `regParam` and `minInfoGain` are in the target's unit, and so are scaled with it. */
const MODELS = [
  ["linear", () => ({})],
  ["linear", (unit) => ({ regParam: 0.05 * unit, elasticNetParam: 0.5 })],
  ["tree", (unit) => ({ minInfoGain: 0.001 * unit ** 2 })],
  ["forest", () => ({ numTrees: 5 })],
  ["gbt", () => ({})],
  ["gbt", () => ({ regLambda: 2, subsamplingRate: 0.7 })],
  ["gbt", () => STOPPING],
  ["gbt", () => ({ ...STOPPING, lossType: "absolute" })],
  ["kernel", () => ({ history: "all", combine: "sum" })],
  ["kernel", () => ({ history: "past", combine: "product" })],
];

const scaled = (columns, unit) =>
  columns.with(
    -1,
    numbers(
      "y",
      columns.at(-1).values.map((value) => value * unit),
    ),
  );

function tableOf(seed) {
  const random = uniformFrom(seed + 1);
  const drawn = (name, size) =>
    numbers(
      name,
      Array.from({ length: 200 }, () => Math.floor(random() * size)),
    );
  return [
    drawn("latitude", 4),
    drawn("longitude", 4),
    { ...drawn("time", 3e9), type: "time" },
    ...simulateColumns(seed, 200, ["smooth", "gappy", "category"]),
  ];
}

// A power of two changes no rounding, so any difference at all is a constant in the target's unit.
test.each(MODELS)(
  "%s (%#) scores the same from a billionth of the unit to a billion",
  (type, paramsIn) => {
    const scoresIn = (columns, unit) => {
      const study = studyOf(scaled(columns, unit), {
        validation: { testFraction: 0.2 },
      });
      const candidates = candidatesOf(type, [paramsIn(unit)]);
      const { metrics } = scoreFold(study, candidates, 0)[0];
      const { test: tested, findings } = refit(study, candidates[0]);
      return [
        metrics.r2,
        metrics.mae / unit,
        tested.r2,
        findings.intervals.r2,
        findings.leak,
      ];
    };
    fc.assert(
      fc.property(
        fc.nat(),
        fc.constantFrom(-30, -20, -10, 10, 30),
        (seed, power) => {
          const columns = tableOf(seed);
          expect(scoresIn(columns, 2 ** power)).toEqual(scoresIn(columns, 1));
        },
      ),
      { ...SEEDED, numRuns: 5 },
    );
  },
);

test("a verdict says the same in any unit", () => {
  const judged = (unit) => {
    const { best, tied, warnings, importances, summary } = verdictOn(
      scaled(PLAIN, unit),
      {
        models: [
          { type: "linear" },
          { type: "tree", grid: { maxDepth: [1, 2] } },
          { type: "gbt", params: STOPPING },
        ],
      },
    );
    return [
      (best.mean / unit).toPrecision(6),
      tied,
      warnings.map(({ code }) => code),
      importances.length,
      summary.replaceAll(/\d+([.,]\d+)*(e[+-]\d+)?/g, "#"),
    ];
  };
  expect([judged(1e-9), judged(1e9)]).toEqual([judged(1), judged(1)]);
});
