"""Friedman's gradient boosting, starting from no change."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.ensemble import GradientBoostingRegressor

from models import settings
from models.protocol import Weights
from models.tabular import HorizonwiseModel
from models.trees import flatten_trees, tree_values
from models.weights import pack


class GradientBoosting(HorizonwiseModel[settings.BoostedTrees]):
    def fit_one(self, table: np.ndarray, target: np.ndarray) -> Weights:
        chosen = self.settings
        booster = GradientBoostingRegressor(
            n_estimators=chosen.trees,
            learning_rate=chosen.learning_rate,
            max_depth=chosen.depth,
            min_samples_leaf=chosen.min_leaf_rows,
            max_features=chosen.feature_share,
            init="zero",
            random_state=chosen.seed,
        )
        return pack(flatten_trees(booster.fit(table, target).estimators_[:, 0]))

    def predict_one(self, regressor: Any, table: np.ndarray) -> np.ndarray:
        return tree_values(regressor, table).sum(axis=1) * self.settings.learning_rate
