"""Times how fast Optuna records trials in Postgres, when the objective costs nothing."""

import json
import sys
import time

import optuna

url, trials = sys.argv[1], int(sys.argv[2])
optuna.logging.set_verbosity(optuna.logging.WARNING)
study = optuna.create_study(storage=url, sampler=optuna.samplers.RandomSampler(seed=1))

started = time.perf_counter()
study.optimize(lambda trial: trial.suggest_float("regParam", 0, 1), n_trials=trials)
print(
    json.dumps(
        {"seconds": time.perf_counter() - started, "version": optuna.__version__}
    )
)
