import { checkEntry } from "../boost/check-entry.js";
import { isSoundBoost } from "../boost/check-state.js";
import {
  checkShape,
  estimateCost,
  estimateMemory,
} from "../boost/estimates.js";
import {
  predictForest,
  predictEndings,
  type BoostState,
} from "../boost/model.js";
import { isLong, roundLimit, type BoostParams } from "../boost/settings.js";
import { train } from "../boost/train.js";
import { byFeatureName } from "../features/encoding.js";
import { groupBy } from "../numeric/group-by.js";
import type { ModelType } from "./model-type.js";

function fitKey(params: BoostParams): string {
  return JSON.stringify({ ...params, nEstimators: isLong(params) });
}

/** The best rate falls about as the root of the number of rounds, so short runs would favour large ones. */
function shorten(params: BoostParams, share: number): BoostParams {
  const { learningRate: rate, earlyStopping } = params;
  if (rate === "auto" || earlyStopping) return params;
  return { ...params, learningRate: Math.min(1, rate / Math.sqrt(share)) };
}

/** Newton boosting. A fit with fewer rounds is the start of one with more. */
export const boost: ModelType<BoostParams, BoostState> = {
  exportsAs: "boosted",
  givesLogOdds: ({ link }) => link === "logit",
  advice: {
    overfit: "fewer numLeaves, or a larger minChildSamples or regLambda",
  },
  treeCount: "nEstimators",
  resolve: (params, problem) => ({
    ...params,
    nEstimators: roundLimit(params, problem),
  }),
  shorten,
  fitKey,
  fit: (training, params, { onProgress }) =>
    train(training, params, onProgress).state,
  predict: predictForest,

  predictEach(training, candidates, inputs, emit, { onProgress }) {
    const limitOf = (at: number) =>
      roundLimit(candidates[at], training.problem);
    for (const members of groupBy(candidates.keys(), (at) =>
      fitKey(candidates[at]),
    )) {
      members.sort((a, b) => limitOf(a) - limitOf(b));
      const longest = candidates[members[members.length - 1]];
      const { state, endAt } = train(training, longest, onProgress);
      const endings = members.map((at) => endAt(limitOf(at)));
      predictEndings(state, inputs, endings).forEach((predictions, at) =>
        emit(members[at], predictions),
      );
    }
  },

  explain: ({ importances, learningCurve }, encodings) => ({
    featureImportances: byFeatureName(encodings, importances),
    learningCurve,
  }),
  isSound: isSoundBoost,
  checkEntry,
  checkShape,
  cost: estimateCost,
  memory: estimateMemory,
};
