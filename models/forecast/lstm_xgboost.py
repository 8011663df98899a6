"""An LSTM, and XGBoost on what it gets wrong (Madani et al.)."""

from __future__ import annotations

import numpy as np

from models import settings
from models.forecast.recurrent import Lstm
from models.forecast.xgboost import Xgboost
from models.protocol import Curves, Weights
from models.weights import nest, part_of
from models.windows import Windows


class LstmXgboost:
    reads_history = True

    def __init__(self, chosen: settings.LstmXgboost) -> None:
        self.lstm = Lstm(chosen)
        shared = chosen.model_dump(include={*settings.ModelSettings.model_fields, "trees", "depth"})
        self.booster = Xgboost(
            settings.FastBoostedTrees(
                **shared, learning_rate=chosen.tree_learning_rate, history=not chosen.summaries
            )
        )

    def fit(self, windows: Windows, change_k: np.ndarray) -> Curves:
        curves = self.lstm.fit(windows, change_k)
        self.booster.fit(windows, change_k - self.lstm.predict(windows))
        return curves

    def predict(self, windows: Windows) -> np.ndarray:
        return self.lstm.predict(windows) + self.booster.predict(windows)

    def weights(self) -> Weights:
        return nest("lstm", self.lstm.weights()) | nest("booster", self.booster.weights())

    def restore(self, weights: Weights) -> None:
        self.lstm.restore(part_of("lstm", weights))
        self.booster.restore(part_of("booster", weights))
