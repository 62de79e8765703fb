"""Runs `models: auto` for a scikit-learn estimator.

On a file, Gridfold guesses that 9999 is a missing value and that a column which counts
the rows is an id. Whoever passes X has made those choices, and the guesses would differ
from one split of a cross-validation to the next. So numbers are used as they are.
"""

from collections.abc import Iterable, Mapping
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridfold.client.client import Client
from gridfold.client.encode import to_json
from gridfold.client.experiment import Experiment
from gridfold.client.upload import Dataset, upload_frame
from gridfold.client.views import PlanView
from gridfold.errors import warn


def fit_auto(
    client: Client,
    features: pd.DataFrame,
    target: NDArray[np.generic],
    weights: NDArray[np.float64] | None,
    config: Mapping[str, object],
    progress: bool,
) -> Experiment:
    names = [str(name) for name in features.columns]
    roles = {"target": target} | ({} if weights is None else {"weight": weights})
    keys = {role: _free_name(role, names) for role in roles}
    # Arrays go in by position, whatever the frame's index is.
    added = pd.DataFrame({keys[role]: values for role, values in roles.items()})
    table = pd.concat([features.reset_index(drop=True), added], axis="columns")
    dataset = _upload_as_it_is(client, table, str(config["name"]), progress)
    config = {**config, **keys, "dataset": dataset.id}
    if "features" in config:
        return client.run(config, progress=progress)
    types = {name: dataset.columns[name] for name in names}
    experiment = client.run(_with_features(client, config, types), progress=progress)
    used = {column["name"] for column in experiment.best_model.details["inputs"]}
    withheld = _withheld(config)
    if unused := [it for it in names if it not in used and it.lower() not in withheld]:
        warn(
            f"These columns are not used: {unused}. To use them as they are, "
            "list every feature in config['features']."
        )
    return experiment


def _free_name(name: str, taken: Iterable[str]) -> str:
    lowered = {other.lower() for other in taken}
    while name in lowered:
        name += "_"
    return name


def _upload_as_it_is(
    client: Client, table: pd.DataFrame, name: str, progress: bool
) -> Dataset:
    # Declared, so that whole numbers too long for a double are rounded and not text.
    whole = [it for it in table.columns if pd.api.types.is_integer_dtype(table[it])]
    kept: list[float | str] = []
    while True:
        options = {"name": name, "types": {"number": whole}, "keepValues": kept}
        dataset = upload_frame(client.connection, table, options, progress)
        emptied = {
            value
            for column in dataset.details["columns"]
            for value in column.get("reading", {}).get("missingValues", [])
        }
        if emptied <= set(kept):
            return dataset
        kept = sorted({*kept, *emptied})


def _with_features(
    client: Client, config: Mapping[str, object], types: Mapping[str, str]
) -> dict[str, object]:
    """Every number and boolean is a feature. Gridfold decides on text and times."""
    config = dict(config)
    if "time" not in types.values():
        # The import may have put a time together from columns such as year and month.
        config.setdefault("derived", [])
    plain = [name for name, kind in types.items() if kind in ("number", "boolean")]
    is_simple = not (config.get("derived") or {"exclude", "validation"} & config.keys())
    if is_simple and len(plain) == len(types):
        return {**config, "features": plain}

    body = to_json(config, "The config")
    plan = cast(PlanView, client.connection.post("/experiments/validate", body))
    withheld = _withheld(config)
    wanted = [name for name in types if name.lower() not in withheld]
    own = [name for name in wanted if name in plain or name in plan["features"]]
    derived = [name for name in plan["features"] if name not in types]
    config.pop("exclude", None)
    return {**config, "features": own + derived}


def _withheld(config: Mapping[str, object]) -> set[str]:
    """The columns that the config excludes, or assigns the folds by, in lower case."""
    excluded = cast(Iterable[object], config.get("exclude", []))
    validation = cast(Mapping[str, object], config.get("validation", {}))
    return {str(name).lower() for name in [*excluded, validation.get("column", "")]}
