# Barcelona's family income index (RFD) from a listing's neighbourhood and price.
# RFD is a figure of the neighbourhood, so the neighbourhood gives it away: the train error is 0.
# neighbourhood-income-by-group.yaml is the honest test. docs/studies.md describes the file.
name: neighbourhood-income
dataset:
  files: [barcelona/p3_integrated.csv]
  name: barcelona-listings
target: RFD
features: [neigh_name, price]
scaling: standard
metric: mse
validation: { method: kfold, folds: 3, testFraction: 0.3 }
models:
  - { name: linear, type: linear, grid: { regParam: [0, 0.1, 1, 10] } }
