import assert from "node:assert";
import { refuseIdleStopping } from "../features/held-out.js";
import { isSoundNetwork } from "../network/check-state.js";
import {
  checkNetworkShape,
  networkCost,
  networkMemory,
} from "../network/estimates.js";
import { explainNetworks } from "../network/explain.js";
import { fitNetworks, searchKey } from "../network/fit.js";
import { predictNetworks } from "../network/predict.js";
import type { Params } from "../network/settings.js";
import type { NetworkState } from "../network/state.js";
import { FitFailure } from "../problem/fit-failure.js";
import type { EntryChoices, ModelType } from "./model-type.js";

function checkEntry(stated: EntryChoices): undefined {
  refuseIdleStopping(stated, ["nIterNoChange", "validationFraction"]);
}

/** A small neural network on learned embeddings of the features. */
export const mlp: ModelType<Params, NetworkState> = {
  exportsAs: "network",
  givesLogOdds: (state) => state.givesLogOdds,
  advice: { overfit: "a larger alpha or dropout, or smaller hiddenLayerSizes" },
  fitKey: searchKey,
  checkEntry,
  checkShape: checkNetworkShape,
  cost: networkCost,
  memory: networkMemory,
  predict: predictNetworks,
  explain: explainNetworks,
  isSound: isSoundNetwork,

  predictEach(training, candidates, inputs, emit, { onProgress }) {
    fitNetworks(training, candidates, {
      onProgress,
      onFit(candidate, fit) {
        if (fit instanceof FitFailure) {
          emit(candidate, new Float64Array(), { failure: fit.message });
        } else emit(candidate, predictNetworks(fit, inputs));
      },
    });
  },

  fit(training, params, { onProgress }) {
    let state: NetworkState | undefined;
    fitNetworks(training, [params], {
      onProgress,
      wantsImportances: true,
      onFit(_, fit) {
        if (fit instanceof FitFailure) throw fit;
        state = fit;
      },
    });
    assert(state);
    return state;
  },
};
