# Spark MLlib's random forest beside the built-in one, on simulated temperatures.
name: spark-forest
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
    trainer: spark-forest
    params: { numTrees: 20, featureSubsetStrategy: all }
    grid: { maxDepth: [4, 7] }
  - type: forest
    params: { numTrees: 20, featureSubsetStrategy: all }
    grid: { maxDepth: [4, 7] }
