// The model entries that the captured configs are made of.
export const entry = (name, type, grid = {}, params = {}) => ({
  name,
  type,
  grid,
  params,
});

export const ridge = entry("ridge", "linear", { regParam: [0.01, 1] });
export const logistic = entry("logistic", "logistic", {
  regParam: [0.01, 0.3],
});
export const tree = entry("tree", "tree", { maxDepth: [2, 4] });
export const forest = entry(
  "forest",
  "forest",
  { maxDepth: [2, 4] },
  { numTrees: 5 },
);
export const gbt = entry("gbt", "gbt", { maxIter: [3, 8] }, { maxDepth: 2 });
export const kernel = entry("kernel", "kernel", { hDays: [5, 20] });

export const penalties = {
  regParam: [0.02, 0.3],
  elasticNetParam: [0, 0.5, 1],
};
export const unstandardized = (type) =>
  entry(
    "raw",
    type,
    { fitIntercept: [true, false], elasticNetParam: [0, 0.5] },
    { regParam: 0.1, standardization: false },
  );

export const trees = [
  entry("tree", "tree", {
    maxDepth: [0, 3, 7],
    maxBins: [4, 255],
    minInstancesPerNode: [1, 6],
  }),
  entry("gain", "tree", { minInfoGain: [0.02, 2] }),
  entry("forest", "forest", {
    numTrees: [1, 6],
    subsamplingRate: [0.6, 1],
    maxDepth: [2, 5],
  }),
  entry(
    "subsets",
    "forest",
    { featureSubsetStrategy: ["all", "sqrt", "log2", "onethird", "1", 0.7, 4] },
    { numTrees: 4 },
  ),
];
export const boosting = [
  entry("steps", "gbt", {
    maxIter: [1, 12],
    maxDepth: [1, 3],
    stepSize: [0.1, 0.4],
    firstTree: ["full", "shrunk"],
  }),
  entry(
    "sampled",
    "gbt",
    {
      subsamplingRate: [0.6, 1],
      featureSubsetStrategy: ["all", "sqrt"],
      regLambda: [0, 3],
    },
    { maxIter: 8, maxDepth: 3 },
  ),
  entry(
    "stopped",
    "gbt",
    {
      validationTol: [0, 0.01],
      patience: [1, 4],
      firstTree: ["full", "shrunk"],
    },
    { maxIter: 40, maxDepth: 2, validationFraction: 0.25 },
  ),
];
export const ranges = [
  entry("net", "linear", {
    regParam: { min: 0.001, max: 3, log: true },
    elasticNetParam: { min: 0, max: 1, step: 0.25 },
  }),
  entry(
    "gbt",
    "gbt",
    {
      maxDepth: { min: 1, max: 4 },
      stepSize: { min: 0.05, max: 0.5 },
      firstTree: ["full", "shrunk"],
    },
    { maxIter: 6 },
  ),
];
