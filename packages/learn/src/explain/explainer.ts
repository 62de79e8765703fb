import type { Inputs } from "../features/encoding.js";
import { toProbabilities } from "../numeric/sigmoid.js";
import { eachValue, softmax, type Link } from "./links.js";

/** Every one of some rows, to be compared with every reference: a row of the background. */
export interface Pairs {
  rows: Inputs;
  references: Inputs;
  /** Rows × references × outputs: what a unit of each score is worth. */
  slopes: Float64Array;
  /** A player of the Shapley game is the features that are made from the same columns. */
  playerOfFeature: number[];
  players: number;
}

/** Roughly, in nanoseconds. */
export interface Costs {
  /** To predict one row among many. */
  row: number;
  /** To compare one row with one reference. */
  pair: number;
}

/** What explaining needs of one form of fitted state. */
export interface Explainer {
  /** Rows × outputs, which the links turn into the type's predictions. */
  score(inputs: Inputs): Float64Array;
  links: Link[];
  /** Rows × players. A row's add up to the sum, over references and outputs, of slope × difference in score. */
  credit(pairs: Pairs): Float64Array;
  costs: Costs;
  /** For each feature, a cheap guess of how much it matters in these rows, in any unit. */
  guessImportances(inputs: Inputs): number[];
}

export function logOddsLink(outputs: number): Link {
  return outputs === 1 ? eachValue(toProbabilities) : softmax;
}
