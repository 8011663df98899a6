"""LightGBM."""

from __future__ import annotations

from typing import Any

import lightgbm
import numpy as np

from models import settings
from models.protocol import Weights
from models.tabular import HorizonwiseModel


class Lightgbm(HorizonwiseModel[settings.FastBoostedTrees]):
    def fit_one(self, table: np.ndarray, target: np.ndarray) -> Weights:
        chosen = self.settings
        options = {
            "max_depth": chosen.depth,
            "learning_rate": chosen.learning_rate,
            "min_data_in_leaf": chosen.min_leaf_rows,
            "feature_fraction": chosen.feature_share,
            "max_bin": 63,
            "seed": chosen.seed,
            "num_threads": 1,
            "force_col_wise": True,
            "verbosity": -1,
        }
        booster = lightgbm.train(options, lightgbm.Dataset(table, target), chosen.trees)
        return {"lightgbm.txt": booster.model_to_string().encode()}

    def load_one(self, part: Weights) -> Any:
        return lightgbm.Booster(model_str=part["lightgbm.txt"].decode())

    def predict_one(self, regressor: Any, table: np.ndarray) -> np.ndarray:
        return regressor.predict(table, num_threads=1)
