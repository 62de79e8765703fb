# R's rpart beside the built-in tree, on simulated temperatures.
name: r-tree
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
    trainer: rpart
    grid: { cp: [0.0003, 0.001, 0.01], minbucket: [5, 20] }
  - type: tree
    grid: { maxDepth: [4, 6, 8], minInstancesPerNode: [5, 20] }
