import { refit } from "../../src/index.js";
import { candidatesOf, studyOf } from "./tables.js";

export const QUICK = { hiddenLayerSizes: 16, maxEpochs: 20, nNetworks: 1 };

export const listOf = (count, make) =>
  Array.from({ length: count }, (_, row) => make(row));

/** Of an `mlp`, on a quarter of the rows that it has not seen. */
export function testScores(columns, params = QUICK, settings = {}) {
  const study = studyOf(columns, {
    ...settings,
    validation: { testFraction: 0.25 },
  });
  return refit(study, candidatesOf("mlp", [params])[0]).test;
}
