# The demo that `npm start` runs: a day's highest temperature in Seattle and New York, 2012 to 2015.
# The records are NOAA's, as shipped in the vega-datasets package.
name: demo-weather
dataset:
  files: [../node_modules/vega-datasets/data/weather.csv]
  name: noaa-daily-weather
target: temp_max
derived:
  - { name: season_sin, type: sin, column: date, period: year }
  - { name: season_cos, type: cos, column: date, period: year }
features:
  [location, weather, temp_min, precipitation, wind, season_sin, season_cos]
validation: { method: kfold, folds: 5, testFraction: 0.2 }
models:
  - { name: ridge, type: linear, grid: { regParam: [0, 0.1, 1] } }
  - { name: tree, type: tree, grid: { maxDepth: [3, 5, 7, 9] } }
  - {
      name: forest,
      type: forest,
      grid: { maxDepth: [6, 9, 12], numTrees: [20, 50] },
    }
  - { name: gbt, type: gbt, grid: { maxDepth: [3, 5], maxIter: [20, 50, 100] } }
