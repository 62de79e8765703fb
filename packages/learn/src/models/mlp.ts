import type { ParamsOf } from "@gridfold/spec";
import type { NetworkState } from "../network/parts.js";
import type { ModelType } from "./model-type.js";

export const mlp: ModelType<ParamsOf<"mlp">, NetworkState> = {
  exportsAs: "network",
  fit: () => {
    throw new Error("mlp is not written yet");
  },
  predict: () => new Float64Array(),
  explain: () => ({}),
  isSound: () => false,
  cost: () => 1,
  memory: () => 0,
};
