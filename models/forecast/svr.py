"""Support vector regression with a Gaussian kernel."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVR

from models import settings
from models.protocol import Weights
from models.tabular import HorizonwiseModel
from models.weights import pack


class Svr(HorizonwiseModel[settings.Svr]):
    def fit_one(self, table: np.ndarray, target: np.ndarray) -> Weights:
        chosen = self.settings
        svr = SVR(C=chosen.c, epsilon=chosen.epsilon, gamma=1 / table.shape[1]).fit(table, target)
        return pack(
            {"vectors": svr.support_vectors_, "duals": svr.dual_coef_[0], "bias": svr.intercept_}
        )

    def predict_one(self, regressor: Any, table: np.ndarray) -> np.ndarray:
        if not len(regressor["vectors"]):
            return np.full(len(table), regressor["bias"][0])
        kernel = rbf_kernel(table, regressor["vectors"], gamma=1 / table.shape[1])
        return kernel @ regressor["duals"] + regressor["bias"]
