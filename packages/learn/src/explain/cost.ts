// Estimates in nanoseconds from a model's size. They decide how much is done, so they never read a clock.
import { problemOf } from "@gridfold/spec";
import { checkExplainable } from "../models/background.js";
import type { Fit } from "../models/fit.js";
import type { FittedModel } from "../models/fitted-model.js";
import { partsOf } from "./parts.js";

/** To copy, encode and bin one cell, to derive one, to take one output through the links, and to set up a pair. */
const NANOSECONDS = { cell: 15, step: 30, output: 30, pair: 200 };

/** To predict one row among many. */
export function predictCost(model: Fit): number {
  const { cell, step, output } = NANOSECONDS;
  const { outputs } = problemOf(model);
  return partsOf(model).reduce(
    (sum, { fit, explainer }) =>
      sum +
      explainer.costs.row +
      cell * fit.encodings.length +
      step * fit.derived.length +
      output * outputs,
    cell * model.inputs.length,
  );
}

/** To explain one row among many. It refuses a model that cannot explain. */
export function explainCost(model: FittedModel): number {
  checkExplainable(model);
  const links =
    NANOSECONDS.pair + NANOSECONDS.output * problemOf(model).outputs;
  const pair = partsOf(model).reduce(
    (sum, { explainer }) => sum + explainer.costs.pair + links,
    0,
  );
  return Math.ceil(3 * predictCost(model) + model.background[0].length * pair);
}
