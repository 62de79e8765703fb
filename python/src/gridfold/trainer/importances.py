"""A model's `feature_importances_`, added up for each of the config's features."""

import numpy as np

from .encoding import Encoding


def trace(output: str, inputs: dict[str, int]) -> int:
    """The input behind a transformer's column, such as `text__city_Oslo`."""
    while True:
        stem = output
        while stem and stem not in inputs:
            stem = stem.rpartition("_")[0]
        if stem:
            return inputs[stem]
        output = output.split("__", 1)[1]


def importances_of(estimator: object, encoding: Encoding) -> list[float] | None:
    """None if the model has none, or its columns cannot be traced to the features."""
    # They are an extra, so no failure of theirs may cost the fit.
    try:
        inputs = dict(zip(encoding.names(), encoding.sources(), strict=True))
        names = list(inputs)
        model = estimator
        while not hasattr(model, "feature_importances_"):
            if not hasattr(model, "steps"):
                model = vars(model).get("regressor_") or vars(model)["best_estimator_"]
                continue
            *transformers, (_, model) = model.steps
            for _, step in transformers:
                if step not in (None, "passthrough"):
                    names = list(step.get_feature_names_out(names))
        values = np.asarray(model.feature_importances_, dtype=np.float64)
        # A product of two columns, named "a b", belongs to neither.
        sources = [trace(name, inputs) for name in names]
        totals = np.bincount(sources, np.abs(values), len(encoding.features))
    except Exception:
        return None
    return [float(total) for total in totals] if np.isfinite(totals).all() else None
