# A forest written in JavaScript beside the built-in one, on simulated temperatures.
name: node-forest
dataset:
  files: [../../experiments/data/simulated-readings.csv]
  stations: ../../experiments/data/simulated-stations.csv
  name: simulated-stations
target: temperature
derived:
  - { name: day, type: timePart, column: time, part: dayOfYear }
  - { name: hour, type: timePart, column: time, part: hour }
features: [station, latitude, day, hour]
validation: { method: time, folds: 3 }
models:
  - type: custom
    trainer: node-forest
    params: { trees: 30 }
    grid: { depth: [6, 10], minRows: [5, 20] }
  - type: extraTrees
