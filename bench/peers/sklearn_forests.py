"""Times one scikit-learn forest on one thread, from arrays in memory to a fitted model."""

import json
import sys

import numpy
import sklearn
from holdout import Holdout
from sklearn import ensemble

data, kind, params = Holdout(sys.argv[1]), sys.argv[2], json.loads(sys.argv[3])
# A category is one column of numbers, so that both sides have the same features.
train, test = data.as_float32()

name = {"forest": "RandomForest", "extraTrees": "ExtraTrees"}[kind]
model = getattr(ensemble, name + ("Classifier" if data.classes else "Regressor"))(
    n_estimators=params["numTrees"],
    max_depth=params["maxDepth"],
    min_samples_leaf=params["minInstancesPerNode"],
    max_features=params["featureSubsetStrategy"],
    n_jobs=1,
    random_state=1,
)


def predict(fitted):
    if not data.classes:
        return fitted.predict(test)
    shares = fitted.predict_proba(test)
    if kind == "extraTrees":
        # Gridfold's prior of half a tree. Without it, a few probabilities of 0 would decide the comparison.
        trees = params["numTrees"]
        prior = numpy.bincount(data.target.astype(int)) / len(data.target)
        shares = (trees * shares + prior / 2) / (trees + 0.5)
    return shares[:, 1] if data.classes == 2 else shares


data.report(lambda: model.fit(train, data.target), predict, sklearn.__version__)
