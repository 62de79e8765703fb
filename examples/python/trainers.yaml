# These run on the python3 of your PATH. To name another, add `python: .venv/bin/python`.
trainers:
  - { name: xgboost, estimator: xgboost.XGBRegressor }
  - {
      name: lightgbm,
      estimator: lightgbm.LGBMRegressor,
      params: { verbose: -1 },
    }
  - { name: splines, estimator: "models.py:spline_ridge", categories: category }
