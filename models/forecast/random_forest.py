"""A random forest."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestRegressor

from models import settings
from models.protocol import Weights
from models.tabular import HorizonwiseModel
from models.trees import flatten_trees, tree_values
from models.weights import pack


class RandomForest(HorizonwiseModel[settings.Trees]):
    def fit_one(self, table: np.ndarray, target: np.ndarray) -> Weights:
        chosen = self.settings
        forest = RandomForestRegressor(
            chosen.trees,
            max_depth=chosen.depth,
            min_samples_leaf=chosen.min_leaf_rows,
            max_features=chosen.feature_share,
            random_state=chosen.seed,
        )
        return pack(flatten_trees(forest.fit(table, target).estimators_))

    def predict_one(self, regressor: Any, table: np.ndarray) -> np.ndarray:
        return tree_values(regressor, table).mean(axis=1)
