"""XGBoost."""

from __future__ import annotations

from typing import Any

import numpy as np
import xgboost

from models import settings
from models.protocol import Weights
from models.tabular import HorizonwiseModel


class Xgboost(HorizonwiseModel[settings.FastBoostedTrees]):
    def fit_one(self, table: np.ndarray, target: np.ndarray) -> Weights:
        chosen = self.settings
        options = {
            "max_depth": chosen.depth,
            "eta": chosen.learning_rate,
            "min_child_weight": chosen.min_leaf_rows,
            "colsample_bynode": chosen.feature_share,
            "max_bin": 64,
            "seed": chosen.seed,
            "nthread": 1,
        }
        booster = xgboost.train(options, xgboost.DMatrix(table, target, nthread=1), chosen.trees)
        return {"xgboost.ubj": bytes(booster.save_raw("ubj"))}

    def load_one(self, part: Weights) -> Any:
        return xgboost.Booster({"nthread": 1}, model_file=bytearray(part["xgboost.ubj"]))

    def predict_one(self, regressor: Any, table: np.ndarray) -> np.ndarray:
        return regressor.inplace_predict(table)
