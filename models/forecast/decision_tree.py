"""One regression tree."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.tree import DecisionTreeRegressor

from models import settings
from models.protocol import Weights
from models.tabular import HorizonwiseModel
from models.trees import flatten_trees, tree_values
from models.weights import pack


class DecisionTree(HorizonwiseModel[settings.Trees]):
    def fit_one(self, table: np.ndarray, target: np.ndarray) -> Weights:
        chosen = self.settings
        tree = DecisionTreeRegressor(
            max_depth=chosen.depth, min_samples_leaf=chosen.min_leaf_rows, random_state=chosen.seed
        )
        return pack(flatten_trees([tree.fit(table, target)]))

    def predict_one(self, regressor: Any, table: np.ndarray) -> np.ndarray:
        return tree_values(regressor, table)[:, 0]
