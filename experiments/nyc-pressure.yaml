# The pressure study's grid on hourly weather at New York's three airports in 2013: the `weather`
# table of the R package nycflights13. docs/studies.md says where to get it.
name: nyc-pressure
dataset:
  files: [tabular/nycflights13_weather.csv]
target: pressure
features: [origin, temp, dewp, humid, wind_dir, wind_speed, precip, visib]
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
