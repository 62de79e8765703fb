# Ten trials spread over the ranges, then rounds of four where the scores are best.
# The data is NOAA's daily weather, from the vega-datasets package.
name: search-tpe
dataset:
  files: [../node_modules/vega-datasets/data/weather.csv]
  name: noaa-daily-weather
target: temp_max
derived:
  - { name: day_of_year, type: timePart, column: date, part: dayOfYear }
features: [location, weather, temp_min, precipitation, wind, day_of_year]
validation: { method: time, folds: 4 }
search: { method: tpe, trials: 42 }
models:
  - name: gbt
    type: gbt
    params:
      { maxIter: 200, validationFraction: 0.2, validationTol: 0, patience: 10 }
    grid:
      maxDepth: { min: 1, max: 8 }
      stepSize: { min: 0.01, max: 0.5, log: true }
      regLambda: { min: 0.1, max: 300, log: true }
      subsamplingRate: { min: 0.4, max: 1 }
      lossType: [squared, absolute]
