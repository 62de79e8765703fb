# XGBoost, LightGBM and a scikit-learn pipeline beside the built-in boost, on simulated temperatures.
name: python-libraries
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
    trainer: xgboost
    params: { n_estimators: 200 }
    grid: { max_depth: [2, 4], learning_rate: [0.03, 0.1] }
  - type: custom
    trainer: lightgbm
    params: { n_estimators: 200 }
    grid: { num_leaves: [4, 16], learning_rate: [0.03, 0.1] }
  - type: custom
    trainer: splines
    grid: { knots: [4, 8], alpha: [0.1, 10] }
  - type: boost
    params: { nEstimators: 200, earlyStopping: false }
    grid: { numLeaves: [4, 16], learningRate: [0.03, 0.1] }
