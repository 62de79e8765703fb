# neighbourhood-income.yaml again, scored on neighbourhoods that the model has never seen.
name: neighbourhood-income-by-group
dataset:
  files: [barcelona/p3_integrated.csv]
  name: barcelona-listings
target: RFD
features: [neigh_name, price]
scaling: standard
metric: mse
validation: { method: group, column: neigh_name, folds: 3, testFraction: 0.3 }
models:
  - { name: linear, type: linear, grid: { regParam: [0, 0.1, 1, 10] } }
