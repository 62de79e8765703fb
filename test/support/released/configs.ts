import {
  boosting,
  entry,
  forest,
  gbt,
  kernel,
  logistic,
  penalties,
  ranges,
  ridge,
  tree,
  trees,
  unstandardized,
} from "./entries.js";

const features = ["a", "b", "kind", "open", "level"];
const regression = { dataset: "mixed", target: "y", features };
const classification = {
  ...regression,
  target: "sold",
  task: "classification",
};
const stations = {
  dataset: "stations",
  target: "temperature",
  features: ["latitude", "elevation", "time"],
};

const derived = [
  ...["year", "month", "day", "dayOfYear", "dayOfWeek", "hour", "minute"].map(
    (part) => ({ name: part, type: "timePart", column: "time", part }),
  ),
  { name: "age", type: "daysSince", column: "time", date: "2022-06-01" },
  { name: "season", type: "sin", column: "time", period: "year" },
  { name: "turn", type: "cos", column: "b", period: 6 },
  { name: "log_level", type: "log", column: "level" },
  { name: "log_a", type: "log", column: "a", offset: 1 },
  { name: "root", type: "power", column: "a", exponent: 0.5 },
  { name: "both", type: "product", columns: ["root", "b"] },
];
const withDerived = {
  derived,
  features: [...features, "shop", ...derived.map(({ name }) => name)],
};

const place = { latitude: 58.1, longitude: 15.2, date: "2023-03-20" };

/** Fills in each name. Every score is computed afresh, unless a config asks for the cache. */
function named(configs) {
  return Object.entries(configs).map(([name, config]) => ({
    name,
    cache: false,
    ...config,
  }));
}

/** The winners of these are kept as model files: every type, for each task that it has. */
export const WITH_MODEL_FILES = named({
  "every regressor": {
    ...regression,
    ...withDerived,
    scaling: "standard",
    models: [ridge, tree, forest, gbt],
  },
  "every classifier": {
    ...classification,
    ...withDerived,
    scaling: "minmax",
    models: [logistic, ridge, tree, forest, gbt],
  },
  kernels: {
    ...stations,
    validation: { method: "time" },
    models: [
      entry("product", "kernel", {
        hDistanceKm: [1, 150],
        hDays: [3, 30],
        hHours: [2, 6],
      }),
      entry(
        "sum",
        "kernel",
        { hDays: [3, 30], history: ["past", "all"] },
        { combine: "sum" },
      ),
      entry(
        "absolute",
        "kernel",
        {
          dayDistance: ["seasonal", "absolute"],
          hourDistance: ["circular", "absolute"],
        },
        { history: "all" },
      ),
    ],
  },
});

export const SCORED = [
  ...WITH_MODEL_FILES,
  ...named({
    "linear penalties": {
      ...regression,
      models: [
        entry("plain", "linear"),
        entry("net", "linear", penalties),
        unstandardized("linear"),
      ],
    },
    "logistic penalties": {
      ...classification,
      metric: "logLoss",
      models: [
        entry("plain", "logistic", { maxIter: [2, 100] }),
        entry("net", "logistic", penalties),
        unstandardized("logistic"),
      ],
    },
    "regression trees": {
      ...regression,
      features: [...features, "shop"],
      metric: "mse",
      models: trees,
    },
    "classification trees": {
      ...classification,
      features: [...features, "shop"],
      metric: "areaUnderPR",
      models: trees,
    },
    "squared boosting": { ...regression, metric: "r2", models: boosting },
    "absolute boosting": {
      ...regression,
      metric: "mae",
      models: boosting.map((each) => ({
        ...each,
        params: { ...each.params, lossType: "absolute" },
      })),
    },
    "logistic boosting": {
      ...classification,
      metric: "areaUnderROC",
      models: boosting,
    },

    "standard scaling": {
      ...regression,
      scaling: "standard",
      missing: "drop",
      models: [unstandardized("linear"), tree],
    },
    "minmax scaling": {
      ...regression,
      scaling: "minmax",
      seed: 7,
      models: [unstandardized("linear")],
    },
    "scaled classes named by numbers": {
      ...classification,
      target: "grade",
      positiveLabel: 1,
      scaling: "standard",
      missing: "drop",
      metric: "accuracy",
      models: [unstandardized("logistic")],
    },
    "default features and a filter": {
      dataset: "mixed",
      target: "y",
      where: [{ column: "level", in: [0, 1, 3] }],
      models: [ridge, tree],
    },
    "a boolean target by Brier score": {
      ...classification,
      target: "open",
      features: ["a", "y", "kind"],
      metric: "mse",
      models: [logistic],
    },
    "a derived target": {
      ...regression,
      derived: [{ name: "log_y", type: "log", column: "y" }],
      target: "log_y",
      models: [ridge],
    },

    "repeated folds without test rows": {
      ...regression,
      validation: { folds: 4, repeats: 2, testFraction: 0 },
      models: [ridge, forest],
    },
    "stratified quantiles": {
      ...regression,
      validation: { method: "stratified", folds: 5 },
      models: [ridge],
    },
    "stratified classes": {
      ...classification,
      validation: { method: "stratified", repeats: 2 },
      models: [logistic, tree],
    },
    holdout: {
      ...regression,
      validation: { method: "holdout", validationFraction: 0.3 },
      models: [ridge, gbt],
    },
    "folds from a column": {
      ...regression,
      validation: { method: "column", column: "part" },
      models: [ridge],
    },
    "group folds": {
      ...regression,
      validation: { method: "group", column: "site", folds: 4, repeats: 2 },
      models: [ridge, tree],
    },
    "group folds of classes": {
      ...classification,
      validation: { method: "group", column: "site" },
      models: [logistic],
    },
    "time folds with a gap": {
      ...classification,
      validation: { method: "time", column: "time", gap: "3d" },
      models: [logistic, gbt],
    },
    "sampled rows": {
      ...regression,
      dataset: "long",
      validation: { sampleRows: 60 },
      models: [
        ridge,
        entry(
          "deep",
          "forest",
          { maxBins: [32, 255] },
          { maxDepth: 10, numTrees: 4 },
        ),
      ],
    },
    "stations held out": {
      ...stations,
      validation: { method: "group", sampleRows: 40 },
      models: [kernel],
    },

    "random search": {
      ...regression,
      search: { method: "random", trials: 6 },
      models: ranges,
    },
    "TPE search": {
      ...regression,
      search: { method: "tpe", trials: 16, roundSize: 3 },
      models: ranges,
    },
    "halving by trees": {
      ...classification,
      search: { method: "halving" },
      models: [
        entry(
          "gbt",
          "gbt",
          { maxDepth: [1, 2, 3], stepSize: [0.05, 0.1, 0.3] },
          { maxIter: 18 },
        ),
        entry(
          "forest",
          "forest",
          { maxDepth: [1, 3, 5], maxBins: [4, 32] },
          { numTrees: 15 },
        ),
      ],
    },
    "halving by rows": {
      ...regression,
      dataset: "long",
      validation: { testFraction: 0.02 },
      search: { method: "halving", resource: "rows", factor: 2, trials: 8 },
      models: ranges,
    },

    forecasts: {
      ...stations,
      derived: [
        { name: "away", type: "distance", latitude: 58, longitude: 15 },
        { name: "clock", type: "cos", column: "time", period: "day" },
      ],
      features: [...stations.features, "away", "clock"],
      forecasts: [
        { ...place, hours: [0, 6.5, 24] },
        {
          ...place,
          hours: [4, 22],
          cutoff: "hour",
          inputs: { elevation: 120 },
        },
      ],
      models: [kernel, ridge, gbt],
    },

    "a column that is constant but for rounding": {
      dataset: "awkward",
      target: "y",
      features: ["sand", "clay", "total"],
      models: [ridge],
    },
    "classes and a column that is constant but for rounding": {
      dataset: "awkward",
      target: "wet",
      features: ["sand", "clay", "total"],
      models: [logistic],
    },
    "early stopping on a target in a small unit": {
      dataset: "awkward",
      target: "tiny",
      features: ["sand", "clay"],
      models: [boosting[2]],
    },
    "group folds of a rare class": {
      dataset: "awkward",
      target: "ill",
      features: ["sand", "clay"],
      seed: 2,
      validation: { method: "group", column: "patient", folds: 3 },
      models: [logistic],
    },
  }),
];

/** The configs whose results were corrected on purpose since the release, and why. */
export const CORRECTED = {
  "a column that is constant but for rounding":
    "its last bit is no longer a signal",
  "classes and a column that is constant but for rounding":
    "its last bit is no longer a signal",
  "early stopping on a target in a small unit":
    "a floor under the loss no longer ends boosting at once",
  "group folds of a rare class": "every fold now gets both classes",
};
