# Rain or not, from radar reflectivity, humidity and gusts in NOAA's NAM analyses.
# The elastic net's penalty zeroes every coefficient, so it ranks no better than chance, and the
# verdict says so. docs/studies.md describes the file.
name: rain
dataset:
  files: [nam/nam_tiny.tdv]
  name: nam-sample
target: categorical_rain_yes1_no0_surface
task: classification
features:
  - maximumcomposite_radar_reflectivity_entire_atmosphere
  - relative_humidity_zerodegc_isotherm
  - surface_wind_gust_surface
metric: areaUnderROC
validation: { method: stratified, folds: 3, repeats: 5, testFraction: 0.2 }
models:
  - {
      name: elastic-net,
      type: linear,
      params: { regParam: 0.4, elasticNetParam: 0.7 },
    }
  - {
      name: logistic,
      type: logistic,
      params: { elasticNetParam: 0.7 },
      grid: { regParam: [0.001, 0.01, 0.1, 0.4] },
    }
  - {
      name: forest,
      type: forest,
      grid: { maxDepth: [2, 5], numTrees: [20, 50] },
    }
