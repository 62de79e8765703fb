// A row is compared with each row of the model's background, and the results are averaged. For each such
// pair, the slope of the explained number is taken back through the ensemble's calibration, each part's
// weight and its links, as far as the part's scores. The part then shares out the difference in those.
import { problemOf, type Table } from "@gridfold/spec";
import { backgroundTable, checkExplainable } from "../models/background.js";
import { predictInputs, type Fit } from "../models/fit.js";
import type { FittedModel } from "../models/fitted-model.js";
import { modelType } from "../models/registry.js";
import { remembered } from "../numeric/remembered.js";
import { allRows } from "../numeric/rows.js";
import { callClasses } from "../problem/outcome.js";
import { LEAST_CHANCE, sharpen } from "../problem/sharpen.js";
import { eachValue, followLinks, softmax, type Link } from "./links.js";
import { membersOf, partsOf, readerOf } from "./parts.js";
import { passOnCredits, playersOf } from "./players.js";
import { tableAt } from "./sample.js";

export interface Contributions {
  /** For each row, the mean prediction for the background. Only with more than two classes do they differ. */
  baseValues: Float64Array;
  /** The names of the model's inputs. */
  columns: string[];
  /** Rows × columns. With its base value, a row's add up to its prediction. */
  contributions: Float64Array;
}

/** So many rows' slopes and credits stay in the processor's cache. */
const BATCH_ROWS = 128;

const referencesOf = remembered((model: FittedModel) => {
  checkExplainable(model);
  const table = backgroundTable(model.inputs, model.background);
  const { outputs } = problemOf(model);
  const means = new Float64Array(outputs);
  predictInputs(modelType(model.type), model, table).forEach(
    (value, at) => (means[at % outputs] += value / table.rowCount),
  );
  const read = readerOf(model, table);
  const byPart = partsOf(model).map((part) => {
    const inputs = read(part);
    return { inputs, scores: part.explainer.score(inputs) };
  });
  return { table, means, byPart };
});

/** What `sharpen` does, as links. */
function calibrationOf(model: Fit, outputs: number): Link[] {
  const sharpness = membersOf(model)?.sharpness;
  if (sharpness === undefined) return [];
  if (outputs === 1) {
    return [eachValue((chances) => sharpen(chances, 1, sharpness))];
  }
  const scoreOf = (chance: number) =>
    sharpness * Math.log(Math.max(chance, LEAST_CHANCE));
  return [eachValue((chances) => chances.map(scoreOf)), softmax];
}

/** `explained` is each row's output to explain. It adds to `contributions`. */
function explainBatch(
  model: FittedModel,
  rows: Table,
  explained: Uint8Array,
  contributions: Float64Array,
): void {
  const { outputs } = problemOf(model);
  const { table: background, byPart } = referencesOf(model);
  const read = readerOf(model, rows);
  const mixed = {
    rows: new Float64Array(rows.rowCount * outputs),
    references: new Float64Array(background.rowCount * outputs),
    outputs,
  };
  const traced = partsOf(model).map((part, at) => {
    const { explainer, weight } = part;
    const inputs = read(part);
    const { result, pullBack } = followLinks(explainer.links, {
      rows: explainer.score(inputs),
      references: byPart[at].scores,
      outputs,
    });
    for (const end of ["rows", "references"] as const) {
      result[end].forEach(
        (value, cell) => (mixed[end][cell] += weight * value),
      );
    }
    return { part, inputs, references: byPart[at].inputs, pullBack };
  });

  const slopes = new Float64Array(background.rowCount * mixed.rows.length);
  for (let pair = 0; pair * outputs < slopes.length; pair++) {
    const output = explained[Math.floor(pair / background.rowCount)];
    slopes[pair * outputs + output] = 1 / background.rowCount;
  }
  followLinks(calibrationOf(model, outputs), mixed).pullBack(slopes);

  for (const { part, inputs, references, pullBack } of traced) {
    const { players, playerOfFeature } = playersOf(part);
    const credits = part.explainer.credit({
      rows: inputs,
      references,
      slopes: pullBack(slopes.map((slope) => slope * part.weight)),
      playerOfFeature,
      players: players.length,
    });
    passOnCredits(part, credits, { rows, background }, contributions);
  }
}

/** The only output, or else that of the predicted class. */
function outputsToExplain(model: Fit, inputs: Table): Uint8Array {
  const problem = problemOf(model);
  return problem.outputs === 1
    ? new Uint8Array(inputs.rowCount)
    : callClasses(problem, predictInputs(modelType(model.type), model, inputs));
}

/**
 * What each of the model's inputs adds to the prediction for each row. `inputs` has them, with labels spelled
 * as in training. A row's result does not depend on the other rows, and is not finite if its values overflow.
 */
export function explainInputs(
  model: FittedModel,
  inputs: Table,
): Contributions {
  const { means } = referencesOf(model);
  const columns = model.inputs.map(({ name }) => name);
  const explained = outputsToExplain(model, inputs);
  const contributions = new Float64Array(inputs.rowCount * columns.length);
  const all = allRows(inputs.rowCount);
  for (let start = 0; start < all.length; start += BATCH_ROWS) {
    const batch = all.subarray(start, start + BATCH_ROWS);
    explainBatch(
      model,
      tableAt(inputs, model.inputs, batch),
      explained.subarray(start),
      contributions.subarray(start * columns.length),
    );
  }
  const baseValues = Float64Array.from(explained, (output) => means[output]);
  return { baseValues, columns, contributions };
}
