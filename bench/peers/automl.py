"""One AutoML peer on what `writeForPeer` wrote: python automl.py FILE PRESET SECONDS, with 0 for no time limit."""

import contextlib
import sys
import tempfile
import time

import pandas
from holdout import Holdout

path, preset, seconds = sys.argv[1], sys.argv[2], int(sys.argv[3])
data = Holdout(path)
target = data.target.astype(int) if data.classes else data.target


def frame_of(rows):
    frame = pandas.DataFrame(rows).add_prefix("c")
    for name, levels in zip(frame, data.levels, strict=False):
        if levels:
            codes = frame[name].fillna(-1).astype(int)
            frame[name] = pandas.Categorical.from_codes(
                codes, [f"level{level}" for level in range(levels)]
            )
    return frame


def flaml(_folder):
    import flaml

    def fit():
        model = flaml.AutoML()
        task, metric = (
            ("classification", "log_loss") if data.classes else ("regression", "rmse")
        )
        model.fit(
            frame_of(data.train),
            target,
            task=task,
            metric=metric,
            time_budget=seconds,
            seed=1,
            verbose=0,
        )
        return model

    return fit, flaml.__version__


def autogluon(folder):
    from autogluon.tabular import TabularPredictor, __version__

    def fit():
        problem = {0: "regression", 2: "binary"}.get(data.classes, "multiclass")
        model = TabularPredictor(
            "target",
            problem_type=problem,
            eval_metric="log_loss" if data.classes else "root_mean_squared_error",
            path=folder,
            # Otherwise it drops a class of under 10 rows, and gives that class a probability of 0.
            learner_kwargs={"label_count_threshold": 1},
        )
        return model.fit(
            frame_of(data.train).assign(target=target),
            presets=preset,
            time_limit=seconds or None,
            # On two cores, starting Ray's processes uses up most of the time limit.
            # These keep the fits in this process.
            ag_args_ensemble={"fold_fitting_strategy": "sequential_local"},
            ds_args={"memory_safe_fits": False},
        )

    return fit, __version__


def predict(model):
    if not data.classes:
        return model.predict(frame_of(data.test))
    probabilities = (
        pandas.DataFrame(model.predict_proba(frame_of(data.test)))
        .sort_index(axis=1)
        .to_numpy(float)
    )
    return probabilities[:, 1] if data.classes == 2 else probabilities


def quietly(work):
    """The peers print as they go, and standard output is for the answer."""

    def run(*arguments):
        with contextlib.redirect_stdout(sys.stderr):
            return work(*arguments)

    return run


with tempfile.TemporaryDirectory() as folder:
    fit, version = (flaml if preset == "flaml" else autogluon)(folder)
    data.report(quietly(fit), quietly(predict), version, clock=time.perf_counter)
