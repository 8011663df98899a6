"""CatBoost: one ensemble for all probes and horizons."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from catboost import CatBoostRegressor

from models import settings
from models.protocol import Weights
from models.tabular import TabularModel


class Catboost(TabularModel[settings.Catboost]):
    def fit_table(self, table: np.ndarray, target: np.ndarray) -> list[Weights]:
        chosen = self.settings
        if not np.ptp(table, axis=0).any():
            # CatBoost refuses inputs that are all constant.
            table = table + np.arange(len(table), dtype=np.float32)[:, None] % 2
        target = np.where(np.isnan(target).all(axis=0), 0, target)
        booster = CatBoostRegressor(
            loss_function="MultiRMSEWithMissingValues" if target.shape[1] > 1 else "RMSE",
            iterations=chosen.trees,
            depth=chosen.depth,
            learning_rate=chosen.learning_rate,
            l2_leaf_reg=chosen.l2,
            rsm=chosen.feature_share,
            border_count=32,
            random_seed=chosen.seed,
            thread_count=1,
            allow_const_label=True,
            allow_writing_files=False,
            logging_level="Silent",
        ).fit(table, target)
        return [{"catboost.cbm": _saved(booster, "cbm")}]

    def load_parts(self) -> None:
        self.booster = CatBoostRegressor().load_model(blob=self.parts[0]["catboost.cbm"])

    def predict_table(self, table: np.ndarray) -> np.ndarray:
        by_column = np.asfortranarray(table)
        return self.booster.predict(by_column, thread_count=1).reshape(len(table), -1)

    def as_module(self) -> Any:
        from models.neural.tracing import ObliviousTrees, TableModule

        trees = ObliviousTrees(json.loads(_saved(self.booster, "json")), len(self.scale_k))
        return TableModule(self.encoder, trees, self.scale_k)


def _saved(booster: CatBoostRegressor, kind: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model")
        booster.save_model(str(path), format=kind)
        return path.read_bytes()
