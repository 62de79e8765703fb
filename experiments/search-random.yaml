# Twenty random candidates for each entry, on NOAA's daily weather from the vega-datasets package.
name: search-random
dataset:
  files: [../node_modules/vega-datasets/data/weather.csv]
  name: noaa-daily-weather
target: temp_max
derived:
  - { name: day_of_year, type: timePart, column: date, part: dayOfYear }
features: [location, weather, temp_min, precipitation, wind, day_of_year]
validation: { method: time, folds: 4 }
search: { method: random, trials: 20 }
models:
  - name: elastic-net
    type: linear
    grid:
      regParam: { min: 0.0001, max: 10, log: true }
      elasticNetParam: { min: 0, max: 1, step: 0.25 }
  - name: forest
    type: forest
    grid:
      maxDepth: { min: 4, max: 14 }
      minInstancesPerNode: { min: 1, max: 50, log: true }
      featureSubsetStrategy: [onethird, sqrt, all]
