/** Our parameters, each with its nearest counterparts in scikit-learn, XGBoost and LightGBM. */
const COUNTERPARTS: Record<string, string[]> = {
  stepSize: ["learning_rate", "eta"],
  numTrees: ["n_estimators", "num_parallel_tree"],
  maxIter: ["n_estimators", "num_boost_round", "num_round", "max_iter"],
  maxDepth: ["max_depth", "num_leaves", "max_leaf_nodes"],
  maxBins: ["max_bin", "max_bins"],
  regParam: ["alpha", "lambda", "C"],
  regLambda: ["lambda", "reg_lambda", "l2_regularization"],
  elasticNetParam: ["l1_ratio", "penalty"],
  subsamplingRate: ["subsample", "max_samples", "bagging_fraction"],
  minInstancesPerNode: [
    "min_samples_leaf",
    "min_samples_split",
    "min_child_weight",
    "min_child_samples",
    "min_data_in_leaf",
  ],
  minInfoGain: ["min_impurity_decrease", "gamma", "min_split_loss"],
  featureSubsetStrategy: [
    "max_features",
    "colsample_bytree",
    "colsample_bynode",
    "feature_fraction",
  ],
  lossType: ["loss", "objective"],
  patience: ["early_stopping_rounds", "n_iter_no_change"],
  validationTol: ["tol"],
};

/** The one of `known` that does the job of another library's parameter. */
export function counterpartOf(
  key: string,
  known: string[],
): string | undefined {
  return known.find((ours) => COUNTERPARTS[ours]?.includes(key));
}
