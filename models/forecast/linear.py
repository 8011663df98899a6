"""Ridge regression."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.linear_model import Ridge

from models import settings
from models.protocol import Weights
from models.tabular import HorizonwiseModel
from models.weights import pack


class Linear(HorizonwiseModel[settings.Linear]):
    def fit_one(self, table: np.ndarray, target: np.ndarray) -> Weights:
        chosen = self.settings
        # The floor keeps inputs that are sums of others solvable.
        ridge = Ridge(max(chosen.l2, 1e-8) * len(table)).fit(table.astype(float), target)
        return pack({"slopes": ridge.coef_, "bias": np.array([ridge.intercept_])})

    def predict_one(self, regressor: Any, table: np.ndarray) -> np.ndarray:
        return table @ regressor["slopes"].astype(np.float32) + regressor["bias"]

    def as_module(self) -> Any:
        from models.neural.tracing import Affine, TableModule

        slopes, bias = (np.stack([one[n] for one in self.regressors]) for n in ("slopes", "bias"))
        return TableModule(self.encoder, Affine(slopes, bias[:, 0]), self.scale_k)
