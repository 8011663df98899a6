"""The temperature stays where it is: the forecast that every other must beat."""

from __future__ import annotations

from typing import Any

import numpy as np

from models.protocol import Curves, Weights
from models.settings import ModelSettings
from models.weights import pack, unpack
from models.windows import Windows


class Persistence:
    reads_history = False

    def __init__(self, chosen: ModelSettings) -> None:
        self.horizons = 0

    def fit(self, windows: Windows, change_k: np.ndarray) -> Curves:
        self.horizons = change_k.shape[-1]
        return {}

    def predict(self, windows: Windows) -> np.ndarray:
        return np.zeros((*windows.present.shape, self.horizons), np.float32)

    def weights(self) -> Weights:
        return pack({"horizons": np.array([self.horizons])})

    def restore(self, weights: Weights) -> None:
        self.horizons = int(unpack(weights)["horizons"][0])

    def as_module(self) -> Any:
        from models.neural.tracing import WeightedSum

        return WeightedSum([], np.zeros((0, self.horizons)))
