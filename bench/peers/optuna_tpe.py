"""Optuna's default TPE, one trial at a time. It prints each trial's parameters and reads back their loss."""

import json
import sys

import optuna

space, seed, trials = json.loads(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])


def objective(trial):
    params = {}
    for name, bounds in space.items():
        suggest = trial.suggest_int if bounds["whole"] else trial.suggest_float
        params[name] = suggest(
            name, bounds["min"], bounds["max"], log=bounds.get("log", False)
        )
    print(json.dumps(params), flush=True)
    return float(sys.stdin.readline())


optuna.logging.set_verbosity(optuna.logging.ERROR)
optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed)).optimize(
    objective, n_trials=trials
)
