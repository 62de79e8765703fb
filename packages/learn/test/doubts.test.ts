import { expect, test } from "vitest";
import { solveElasticNet } from "../src/linear/elastic-net.js";
import { numbers, studyOf, withClasses } from "./support/tables.js";
import {
  column,
  configOf,
  noise,
  PLAIN,
  verdictOn,
  warningOf,
} from "./support/verdicts.js";

const LINEAR = { models: [{ type: "linear" }] };
const { partition } = studyOf(PLAIN, configOf(LINEAR));
const [testRow] = partition.rowsOf(partition.layout.final.scored);
const withCell = (at, value) =>
  PLAIN.with(
    at,
    numbers(PLAIN[at].name, PLAIN[at].values.with(testRow, value)),
  );

test.each([
  [2, 9.97e36, '"y" is 9.97e+36'],
  [2, -9999, '"y" is -9999'],
  [0, 1e20, '"a" is 100000000000000000000'],
  [1, 999.9, '"b" is 999.9'],
  [1, -32768, '"b" is -32768'],
])("column %d with %d in a test row is warned of", (at, value, text) => {
  expect(
    warningOf("fill-value", verdictOn(withCell(at, value), LINEAR)).message,
  ).toContain(`${text} in 1 row (1 test row)`);
});

test.each([
  ["a real extreme", (row) => (row === 3 ? 4321 : noise(row, 5))],
  ["-999 among losses", (row) => (row === 3 ? -999 : 400 * noise(row, 5))],
  ["a price of 999", (row) => (row === 3 ? 999 : row)],
  ["nanosecond times", (row) => 1.7e18 + row * 1e9],
])("%s is no fill value", (_, cell) => {
  expect(
    warningOf("fill-value", verdictOn([column("c", cell), ...PLAIN], LINEAR)),
  ).toBeUndefined();
});

test("a logistic fit that runs out of steps says so, and no other", () => {
  const warningAfter = (maxIter) =>
    warningOf(
      "not-converged",
      verdictOn(withClasses(PLAIN), {
        models: [{ type: "logistic", params: { maxIter } }],
      }),
    );
  expect(warningAfter(1).message).toMatch(/its best candidate.*Raise maxIter/);
  expect(warningAfter(5)).toBeUndefined();
});

test("a lasso knows whether it converged", () => {
  const problem = {
    matrix: [Float64Array.of(1, 0.99), Float64Array.of(0.99, 1)],
    wanted: Float64Array.of(1, 0.5),
    l1: Float64Array.of(0.01, 0.01),
  };
  expect([
    solveElasticNet(problem, 0).converged,
    solveElasticNet(problem).converged,
  ]).toEqual([false, true]);
});
