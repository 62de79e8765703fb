/** Our parameters, each with its nearest counterparts in scikit-learn, XGBoost and LightGBM. */
const COUNTERPARTS: Record<string, string[]> = {
  stepSize: ["learning_rate", "eta"],
  numTrees: ["n_estimators", "num_parallel_tree"],
  maxIter: ["n_estimators", "num_boost_round", "num_round", "max_iter"],
  maxDepth: ["max_depth", "depth", "num_leaves", "max_leaf_nodes"],
  maxBins: ["max_bin", "max_bins"],
  regParam: ["alpha", "lambda", "C"],
  regLambda: [
    "lambda",
    "reg_lambda",
    "l2_regularization",
    "lambda_l2",

    "l2_leaf_reg",
  ],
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
  nEstimators: [
    "n_estimators",
    "num_boost_round",
    "num_round",
    "num_iterations",
    "iterations",
    "max_iter",

    "numTrees",
  ],
  learningRate: ["learning_rate", "learning_rate_init", "eta", "stepSize"],
  objective: ["loss", "loss_function", "lossType"],
  numLeaves: ["num_leaves", "max_leaves", "max_leaf_nodes"],
  minChildSamples: [
    "min_child_samples",
    "min_data_in_leaf",

    "min_samples_leaf",
    "minInstancesPerNode",
  ],
  minChildWeight: ["min_child_weight", "min_sum_hessian_in_leaf"],
  minSplitGain: ["gamma", "min_split_loss", "min_gain_to_split", "minInfoGain"],
  regAlpha: ["reg_alpha", "lambda_l1"],
  subsample: ["bagging_fraction", "subsamplingRate"],
  colsampleBytree: ["colsample_bytree", "feature_fraction"],
  colsampleBynode: [
    "colsample_bynode",
    "feature_fraction_bynode",
    "max_features",
  ],
  maxEpochs: ["max_iter", "epochs"],
  huberDelta: ["huber_slope"],
};

/** The one of `known` that does the job of another library's parameter. */
export function counterpartOf(
  key: string,
  known: string[],
): string | undefined {
  const plain = (name: string) => name.replaceAll("_", "").toLowerCase();
  const isKey = (name: string) => plain(name) === plain(key);
  return (
    known.find(isKey) ?? known.find((ours) => COUNTERPARTS[ours]?.some(isKey))
  );
}
