# The Spark grid of sea-level-pressure.yaml, on the same rows and folds, against boost, extraTrees
# and mlp with no parameters.
# docs/studies.md says where to get the files.
name: sea-level-pressure-learners
dataset:
  files: [isd/csv/*/*.csv, isd/raw/*]
  name: isd
target: sea_level_pressure
features:
  - latitude
  - longitude
  - elevation
  - wind_direction
  - wind_speed
  - ceiling
  - visibility
  - temperature
  - dew_point
missing: drop
scaling: minmax
validation: { method: kfold, folds: 3, testFraction: 0.3 }
models:
  - {
      name: ridge,
      type: linear,
      params: { elasticNetParam: 0 },
      grid: { regParam: [0.01, 0.1, 1] },
    }
  - {
      name: gbt,
      type: gbt,
      grid: { maxDepth: [5, 7, 9], maxIter: [20, 30, 40] },
    }
  - {
      name: forest,
      type: forest,
      grid: { maxDepth: [5, 7, 9], numTrees: [20, 30, 40] },
    }
  - type: boost
  - type: extraTrees
  - type: mlp
