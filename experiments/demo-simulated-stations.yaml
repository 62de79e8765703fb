# The second demo of `npm start`: kernels beside regressors, on a simulated network of 24 stations.
# Time validation scores every model on readings later than all that it has seen.
name: demo-simulated-stations
dataset:
  files: [data/simulated-readings.csv]
  stations: data/simulated-stations.csv
  name: simulated-stations
target: temperature
derived:
  - { name: season_sin, type: sin, column: time, period: year }
  - { name: season_cos, type: cos, column: time, period: year }
  - { name: hour, type: timePart, column: time, part: hour }
features: [latitude, longitude, season_sin, season_cos, hour]
validation: { method: time, folds: 3, testFraction: 0.2 }
models:
  - name: product-kernel
    type: kernel
    grid: { hDistanceKm: [100, 200, 400], hDays: [7, 14, 28], hHours: [1.5, 3] }
  - name: sum-kernel
    type: kernel
    params: { combine: sum }
    grid: { hDistanceKm: [10, 100], hDays: [14, 28], hHours: [0.5, 3] }
  - { name: gbt, type: gbt, grid: { maxDepth: [2, 4], maxIter: [20, 50] } }
  - { name: linear, type: linear }
forecasts:
  - {
      latitude: 59.3,
      longitude: 16.5,
      date: 2023-07-04,
      hours: [6, 12, 18, 24],
    }
