"""Predicts in this process from the model file of an `estimator` trainer."""

from .model import LocalModel, load_model

__all__ = ["LocalModel", "load_model"]
