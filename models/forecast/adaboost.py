"""AdaBoost.R2: the weighted median of its trees."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.ensemble import AdaBoostRegressor
from sklearn.tree import DecisionTreeRegressor

from models import settings
from models.protocol import Weights
from models.tabular import HorizonwiseModel
from models.trees import flatten_trees, tree_values
from models.weights import pack


class AdaBoost(HorizonwiseModel[settings.BoostedTrees]):
    def fit_one(self, table: np.ndarray, target: np.ndarray) -> Weights:
        chosen = self.settings
        tree = DecisionTreeRegressor(
            max_depth=chosen.depth,
            min_samples_leaf=chosen.min_leaf_rows,
            max_features=chosen.feature_share,
        )
        booster = AdaBoostRegressor(
            tree,
            n_estimators=chosen.trees,
            learning_rate=chosen.learning_rate,
            random_state=chosen.seed,
        ).fit(table, target)
        votes = booster.estimator_weights_[: len(booster.estimators_)]
        return pack(flatten_trees(booster.estimators_) | {"votes": votes})

    def predict_one(self, regressor: Any, table: np.ndarray) -> np.ndarray:
        values = tree_values(regressor, table)
        order, rows = values.argsort(axis=1), np.arange(len(table))
        votes = regressor["votes"][order].cumsum(axis=1)
        middle = (votes >= votes[:, -1:] / 2).argmax(axis=1)
        return values[rows, order[rows, middle]]
