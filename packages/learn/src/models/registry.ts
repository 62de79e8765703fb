import { traitsOf, type ModelTypeName, type ParamsOf } from "@gridfold/spec";
import { FitFailure } from "../problem/fit-failure.js";
import { boost } from "./boost.js";
import { custom } from "./custom.js";
import { ensembleOf } from "./ensemble.js";
import { extraTrees } from "./extra-trees.js";
import { forest } from "./forest.js";
import { gbt } from "./gbt.js";
import { kernel } from "./kernel.js";
import { linear } from "./linear.js";
import { logistic } from "./logistic.js";
import { mlp } from "./mlp.js";
import type { ModelType } from "./model-type.js";
import { tree } from "./tree.js";

const modelTypes: {
  [Name in ModelTypeName]: ModelType<ParamsOf<Name>, unknown>;
} = {
  linear,
  tree,
  forest,
  gbt,
  kernel,
  logistic,
  boost,
  extraTrees,
  mlp,
  ensemble: ensembleOf(({ type }) => modelTypes[type]),
  custom,
};

type Defaulted = "fitKey" | "sharesAcrossFolds" | "checkShape" | "predictEach";

/** What holds for a type that shares no work and has no limits of its own. */
function defaultsOf<Params>(
  type: ModelType<Params, unknown>,
): Required<Pick<ModelType<Params, unknown>, Defaulted>> {
  return {
    fitKey: (params) => JSON.stringify(params),
    sharesAcrossFolds: false,
    checkShape: () => undefined,
    predictEach(training, candidates, inputs, emit, context) {
      candidates.forEach((params, index) => {
        try {
          const state = type.fit(training, params, context);
          const unconverged = type.isUnconverged?.(state) || undefined;
          emit(index, type.predict(state, inputs), { unconverged });
        } catch (error) {
          if (!(error instanceof FitFailure)) throw error;
          emit(index, new Float64Array(), { failure: error.message });
        }
      });
    },
  };
}

function complete<Name extends ModelTypeName>(name: Name) {
  const type: ModelType<ParamsOf<Name>, unknown> = modelTypes[name];
  return { ...traitsOf(name), ...defaultsOf(type), ...type };
}

/** A large study asks for a type several times for each candidate. */
const completed = new Map<ModelTypeName, unknown>();

export function modelType<Name extends ModelTypeName>(name: Name) {
  if (!completed.has(name)) completed.set(name, complete(name));
  return completed.get(name) as ReturnType<typeof complete<Name>>;
}
