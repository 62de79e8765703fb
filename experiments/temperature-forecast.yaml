# One day's temperatures at one place in Sweden, by two kernels and two tree models. The tree
# models are retrained for each hour on what came before it. docs/studies.md describes the files.
name: temperature-forecast
dataset:
  files: [smhi/ml/temps50k.csv]
  stations: smhi/ml/stations.csv
  name: smhi-50k
target: temperature
derived:
  - { name: days, type: daysSince, column: time, date: 1950-01-01 }
  - { name: hour, type: timePart, column: time, part: hour }
  - { name: distance, type: distance, latitude: 62.38583, longitude: 16.322 }
features: [days, hour, distance]
# Nothing is tuned here, so a sample of each fold is enough to score.
validation: { sampleRows: 2000 }
models:
  - name: sum
    type: kernel
    params:
      combine: sum
      hDistanceKm: 100
      hDays: 15
      hHours: 5
      dayDistance: absolute
      hourDistance: absolute
      earthRadiusKm: 6367
  - name: product
    type: kernel
    params:
      combine: product
      hDistanceKm: 100
      hDays: 15
      hHours: 5
      dayDistance: absolute
      hourDistance: absolute
      earthRadiusKm: 6367
  - { name: tree, type: tree }
  - { name: forest, type: forest }
forecasts:
  - { latitude: 58.68681, longitude: 15.92183, date: 2014-05-17, cutoff: hour }
