import { problemOf } from "@gridfold/spec";
import { UNSEEN, type Inputs } from "../features/encoding.js";
import type { Coefficients } from "../linear/coefficients.js";
import type { ClassCoefficients } from "../linear/multinomial.js";
import type { Fit } from "../models/fit.js";
import { linear } from "../models/linear.js";
import { modelType } from "../models/registry.js";
import { withinBounds } from "../problem/outcome.js";
import { logOddsLink, type Explainer, type Pairs } from "./explainer.js";
import { eachValue, type Link } from "./links.js";

/** For each feature, what it adds to each row's score. */
function termsOf({ weights }: Coefficients, inputs: Inputs): Float64Array[] {
  let next = 0;
  return inputs.encodings.map((encoding, feature) => {
    const first = next;
    const isText = encoding.type === "text";
    next += isText ? encoding.categories.length : 1;
    const terms = new Float64Array(inputs.rowCount);
    inputs.read(feature, 0, terms);
    for (let row = 0; row < terms.length; row++) {
      if (!isText) terms[row] *= weights[first];
      else terms[row] = terms[row] === UNSEEN ? 0 : weights[first + terms[row]];
    }
    return terms;
  });
}

function creditTerms(byOutput: Coefficients[], pairs: Pairs): Float64Array {
  const { rows, references, slopes, playerOfFeature, players } = pairs;
  const credits = new Float64Array(rows.rowCount * players);
  byOutput.forEach((coefficients, output) => {
    const referenceTerms = termsOf(coefficients, references);
    termsOf(coefficients, rows).forEach((own, feature) => {
      const others = referenceTerms[feature];
      for (let row = 0, slope = output; row < own.length; row++) {
        let sum = 0;
        for (let at = 0; at < others.length; at++, slope += byOutput.length) {
          sum += slopes[slope] * (own[row] - others[at]);
        }
        credits[row * players + playerOfFeature[feature]] += sum;
      }
    });
  });
  return credits;
}

/** How far each feature's terms are from their mean, summed over rows and outputs. */
function spreadOfTerms(byOutput: Coefficients[], inputs: Inputs): number[] {
  const spreads = inputs.encodings.map(() => 0);
  for (const coefficients of byOutput) {
    termsOf(coefficients, inputs).forEach((terms, feature) => {
      const mean = terms.reduce((sum, term) => sum + term, 0) / terms.length;
      for (const term of terms) spreads[feature] += Math.abs(term - mean);
    });
  }
  return spreads;
}

function linksOf(fit: Fit): Link[] {
  const problem = problemOf(fit);
  if (modelType(fit.type).givesLogOdds?.(fit.state)) {
    return [logOddsLink(problem.outputs)];
  }
  return problem.kind === "binary"
    ? [eachValue((scores) => withinBounds(problem, scores))]
    : [];
}

/** For linear and logistic models. */
export function explainCoefficients(fit: Fit): Explainer {
  const { outputs } = problemOf(fit);
  const byOutput =
    outputs > 1
      ? (fit.state as ClassCoefficients).byClass
      : [fit.state as Coefficients];
  const terms = fit.encodings.length * outputs;
  return {
    score(inputs) {
      const scores = new Float64Array(inputs.rowCount * outputs);
      byOutput.forEach((coefficients, output) =>
        linear
          .predict(coefficients, inputs)
          .forEach((score, row) => (scores[row * outputs + output] = score)),
      );
      return scores;
    },
    links: linksOf(fit),
    credit: (pairs) => creditTerms(byOutput, pairs),
    costs: { row: 5 * terms, pair: 3 * terms },
    guessImportances: (inputs) => spreadOfTerms(byOutput, inputs),
  };
}
