import { traceSources, type Derivation, type Table } from "@gridfold/spec";
import type { BoostState } from "../boost/model.js";
import { columnsOf, derive } from "../features/derive.js";
import { encodeRows, type Inputs } from "../features/encoding.js";
import { decodeRows, type Members } from "../models/ensemble.js";
import type { Fit } from "../models/fit.js";
import { modelType } from "../models/registry.js";
import type { NetworkState } from "../network/state.js";
import { remembered } from "../numeric/remembered.js";
import { allRows } from "../numeric/rows.js";
import { fromLogarithms } from "../problem/log-target.js";
import type { EnsembleState } from "../trees/ensemble.js";
import { explainBoosted } from "./boosted.js";
import { explainCoefficients } from "./coefficients.js";
import type { Explainer } from "./explainer.js";
import { eachValue } from "./links.js";
import { explainByMixtures } from "./mixtures.js";
import { explainNetwork } from "./network.js";
import { explainTrees } from "./trees.js";

/** A model is a weighted sum of parts: its members' fits, or else itself alone. */
export interface Part {
  fit: Fit;
  weight: number;
  explainer: Explainer;
  /** For each of the fit's features, the model's inputs that it is made from, ascending. */
  sources: number[][];
  /** All the steps from the model's inputs to the fit's features. */
  steps: Derivation[];
}

function explainState(fit: Fit): Explainer {
  switch (modelType(fit.type).exportsAs) {
    case "coefficients":
      return explainCoefficients(fit);
    case "trees":
      return explainTrees(fit.state as EnsembleState);
    case "boosted":
      return explainBoosted(fit.state as BoostState);
    case "network":
      return explainNetwork(fit.state as NetworkState);
    default:
      return explainByMixtures(fit);
  }
}

function explainerOf(fit: Fit): Explainer {
  const explainer = explainState(fit);
  const { logTarget } = fit;
  if (!logTarget) return explainer;
  const link = eachValue((values) => fromLogarithms(values, logTarget));
  return { ...explainer, links: [...explainer.links, link] };
}

/** Undefined unless the model is an ensemble. */
export function membersOf({ type, state }: Fit): Members | undefined {
  return modelType(type).combinesWinners ? (state as Members) : undefined;
}

export const partsOf = remembered((model: Fit): Part[] => {
  const places = new Map(model.inputs.map(({ name }, at) => [name, at]));
  const members = membersOf(model)?.members ?? [{ weight: 1, fits: [model] }];
  return members.flatMap(({ weight, fits }) =>
    fits.map((fit) => {
      const steps = [...model.derived, ...(fit === model ? [] : fit.derived)];
      const sources = fit.encodings.map(({ name }) =>
        traceSources([name], steps)
          .sources.flatMap((source) => places.get(source) ?? [])
          .sort((a, b) => a - b),
      );
      const explainer = explainerOf(fit);
      return { fit, weight: weight / fits.length, explainer, sources, steps };
    }),
  );
});

function encode({ derived, encodings }: Fit, inputs: Table): Inputs {
  const features = columnsOf(derive(inputs, derived), encodings);
  return encodeRows(features, encodings, allRows(inputs.rowCount));
}

/** Returns a function that gives a table of the model's inputs as a part reads it when it predicts. */
export function readerOf(model: Fit, inputs: Table): (part: Part) => Inputs {
  const encoded = encode(model, inputs);
  if (!membersOf(model)) return () => encoded;
  const decoded = decodeRows(encoded, 0, inputs.rowCount);
  return ({ fit }) => encode(fit, decoded);
}
