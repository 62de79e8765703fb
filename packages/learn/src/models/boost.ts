import type { ParamsOf } from "@gridfold/spec";
import type { BoostState } from "../boost/parts.js";
import type { ModelType } from "./model-type.js";

export const boost: ModelType<ParamsOf<"boost">, BoostState> = {
  exportsAs: "boosted",
  fit: () => {
    throw new Error("boost is not written yet");
  },
  predict: () => new Float64Array(),
  explain: () => ({}),
  isSound: () => false,
  cost: () => 1,
  memory: () => 0,
};
