import assert from "node:assert";
import { categoryIndices, UNSEEN } from "../features/encoding.js";
import { isConstantButForRounding } from "../features/rounding.js";
import type { TrainingSet } from "../features/training.js";
import { gramsOf, ONE, type BlockGram } from "./block-gram.js";

/** One column of the design matrix: an imputed number, one category's indicator, or the target. */
export interface Variable {
  isIndicator: boolean;
  mean: number;
  least: number;
  most: number;
}

/** All that a linear model needs to know of its training rows. The target is the last variable. */
export interface Moments {
  variables: Variable[];
  /** Population covariances under the fit's weights, `variables.length` squared. */
  covariance: Float64Array;
}

/** A variable in one block, as `constant + Σ factor × u[position]`. */
interface Combination {
  constant: number;
  terms: [position: number, factor: number][];
  least: number;
  most: number;
}

type Recipe = { column: number } & ({ median: number } | { code: number });

function listRecipes({ columns, encodings }: TrainingSet): Recipe[] {
  const recipes = encodings.flatMap((encoding, column): Recipe[] => {
    if (encoding.type !== "text") return [{ column, median: encoding.median }];
    const feature = columns[column];
    assert(feature.type === "text");
    return [...categoryIndices(feature, encoding).entries()]
      .filter(([, index]) => index !== UNSEEN)
      .map(([code]) => ({ column, code }));
  });
  return [...recipes, { column: encodings.length, median: 0 }];
}

function combine(recipe: Recipe, gram: BlockGram): Combination {
  const part = gram.columns[recipe.column];
  if ("firstOneHot" in part) {
    assert("code" in recipe);
    const position = part.firstOneHot + recipe.code;
    const ones = gram.sums[position];
    const least = ones > 0 && part.isConstant ? 1 : 0;
    return {
      constant: 0,
      terms: [[position, 1]],
      least,
      most: ones > 0 ? 1 : 0,
    };
  }
  assert("median" in recipe);
  const { median } = recipe;
  const { mean, least, most, value, gap } = part;
  if (gap === undefined) {
    return { constant: mean, terms: [[value, 1]], least, most };
  }
  if (least > most) {
    return { constant: median, terms: [], least: median, most: median };
  }
  return {
    constant: mean,
    terms: [
      [value, 1],
      [gap, median - mean],
    ],
    least: Math.min(least, median),
    most: Math.max(most, median),
  };
}

interface Block {
  gram: BlockGram;
  /** By variable. */
  combinations: Combination[];
  /** What its sums count for beside those of the other blocks. */
  scale: number;
}

function describeVariables(
  recipes: Recipe[],
  blocks: Block[],
  weight: number,
): Variable[] {
  return recipes.map((recipe, index) => {
    let total = 0;
    let least = Infinity;
    let most = -Infinity;
    for (const { gram, combinations, scale } of blocks) {
      const combination = combinations[index];
      total += combination.constant * gram.sums[ONE] * scale;
      for (const [position, factor] of combination.terms) {
        total += factor * gram.sums[position] * scale;
      }
      least = Math.min(least, combination.least);
      most = Math.max(most, combination.most);
    }
    const isFeature = index < recipes.length - 1;
    if (isFeature && isConstantButForRounding(least, most)) most = least;
    return {
      isIndicator: "code" in recipe,
      mean: least === most ? least : total / weight,
      least,
      most,
    };
  });
}

/** Adds up the training blocks' Gram matrices, each moved to the training set's own means. */
export function momentsOf(training: TrainingSet): Moments {
  const recipes = listRecipes(training);
  const grams = gramsOf(training).filter((gram) => gram.sums[ONE] > 0);
  const unit = grams.reduce((most, gram) => Math.max(most, gram.unit), 0);
  const blocks = grams.map((gram) => ({
    gram,
    combinations: recipes.map((recipe) => combine(recipe, gram)),
    scale: gram.unit / unit,
  }));
  const weight = blocks.reduce(
    (sum, { gram, scale }) => sum + gram.sums[ONE] * scale,
    0,
  );
  const variables = describeVariables(recipes, blocks, weight);

  const count = variables.length;
  const covariance = new Float64Array(count * count);
  for (const { gram, combinations, scale } of blocks) {
    const centred = combinations.map(
      ({ constant, terms }, index): Combination["terms"] => {
        const { mean, least, most } = variables[index];
        return least === most ? [] : [[ONE, constant - mean], ...terms];
      },
    );
    const product = new Float64Array(gram.size);
    centred.forEach((terms, i) => {
      product.fill(0);
      for (const [position, factor] of terms) {
        const line = position * gram.size;
        for (let at = 0; at < gram.size; at++) {
          product[at] += factor * gram.sums[line + at];
        }
      }
      for (let j = 0; j <= i; j++) {
        let sum = 0;
        for (const term of centred[j]) sum += term[1] * product[term[0]];
        covariance[i * count + j] += (sum * scale) / weight;
        covariance[j * count + i] = covariance[i * count + j];
      }
    });
  }
  return { variables, covariance };
}
