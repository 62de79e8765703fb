# 60 candidates get a ninth of their trees, the best 20 a third, and the best 7 all of them.
# The data is NOAA's daily weather, from the vega-datasets package.
name: search-halving
dataset:
  files: [../node_modules/vega-datasets/data/weather.csv]
  name: noaa-daily-weather
target: temp_max
derived:
  - { name: day_of_year, type: timePart, column: date, part: dayOfYear }
features: [location, weather, temp_min, precipitation, wind, day_of_year]
validation: { method: time, folds: 4 }
search: { method: halving, resource: trees, factor: 3 }
models:
  - name: gbt
    type: gbt
    params: { maxIter: 90 }
    grid:
      maxDepth: [2, 3, 4, 5, 6]
      stepSize: [0.02, 0.05, 0.1, 0.2]
      minInstancesPerNode: [1, 10, 30]
