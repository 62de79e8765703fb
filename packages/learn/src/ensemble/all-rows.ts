import assert from "node:assert";
import type { Candidate } from "@gridfold/spec";
import { withBackground } from "../explain/background.js";
import { TrainingSet } from "../features/training.js";
import type { Members } from "../models/ensemble.js";
import type { FittedModel } from "../models/fitted-model.js";
import { modelType } from "../models/registry.js";
import { allRows } from "../numeric/rows.js";
import { isEnsemble } from "../study/entries.js";
import { fitModel } from "../study/fit-model.js";
import type { Study } from "../study/study.js";
import type { FitContext } from "../trees/shared-fit.js";
import { assemble } from "./assemble.js";

/**
 * Fits a winner on every row, test rows included, or each member of an ensemble. No row is left to score it
 * on, so it keeps what held-out rows taught the `scored` model: its threshold, weights and intervals.
 */
export function fitOnAllRows(
  study: Study,
  winner: Candidate,
  scored: FittedModel,
  context: FitContext = {},
): FittedModel {
  const rows = allRows(study.table.rowCount);
  const source = { rowsOf: () => rows };
  const fit = (candidate: Candidate) => {
    const { reads } = modelType(candidate.type);
    const training = new TrainingSet(study, [0], { kept: true, reads, source });
    return fitModel(training, candidate, context);
  };
  const fitMembers = ({ members, sharpness }: Members) => {
    const joining = members.map(({ model, weight, fits: [first] }) => {
      const entry = study.settings.models?.findIndex(
        ({ name }) => name === model,
      );
      assert(entry !== undefined, "An ensemble is made for a whole config");
      const { type, params } = first;
      return { model, weight, fits: [fit({ index: 0, entry, type, params })] };
    });
    return assemble(study, { ...scored, sharpness }, joining, rows);
  };
  const model = isEnsemble(winner)
    ? fitMembers(scored.state as Members)
    : fit(winner);
  const { threshold, intervals } = scored;
  return withBackground(
    study,
    {
      ...model,
      ...(threshold !== undefined && { threshold }),
      ...(intervals && { intervals }),
    },
    rows,
  );
}
