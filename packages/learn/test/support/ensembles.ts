import { combine, refit, saveModel, scoreFold } from "../../src/index.js";
import { studyOf } from "./tables.js";

export const SMALL_MEMBERS = [
  { type: "boost", params: { nEstimators: 20, earlyStopping: false } },
  { type: "extraTrees", params: { numTrees: 5 } },
];

/** Scores these entries of one candidate each, and combines them, as an experiment's tasks would. */
export function ensembleOf(
  columns,
  members = SMALL_MEMBERS,
  { foldModels = true, ...settings } = {},
) {
  const models = [{ type: "ensemble", params: { foldModels } }, ...members].map(
    (entry, at) => ({
      name: `${entry.type}${at || ""}`,
      params: {},
      grid: {},
      ...entry,
    }),
  );
  const study = studyOf(columns, {
    metric: settings.classes ? "logLoss" : "rmse",
    ...settings,
    validation: { folds: 3, ...settings.validation },
    models,
  });
  const candidates = models.map(({ type, params }, index) => ({
    index,
    entry: index,
    type,
    params,
  }));
  const fits = [];
  const memberScores = Array.from({ length: study.foldCount }, (_, fold) =>
    scoreFold(study, candidates.slice(1), fold, {
      onKept: (fit) => fits.push(fit),
    }),
  ).flat();
  const winners = (foldModels ? [] : candidates.slice(1)).map((winner) => ({
    candidate: winner.index,
    file: saveModel(refit(study, winner).model),
  }));
  const handover = { fits, winners };
  return {
    ...combine(study, candidates, handover),
    study,
    candidates,
    handover,
    memberScores,
  };
}
