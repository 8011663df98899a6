"""The base of models that see one row of features for each probe."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

import numpy as np

from models import settings
from models.encoder import Encoder
from models.protocol import Curves, Weights
from models.weights import nest, pack, part_of, unpack
from models.windows import Windows, labelled_cells, target_scale

Settings = TypeVar("Settings", bound=settings.Tabular)
PREDICT_ORIGINS = 1024


class TabularModel(ABC, Generic[Settings]):
    """Subclasses see standardised inputs, no NaN, and targets in units of persistence's RMSE."""

    def __init__(self, chosen: Settings) -> None:
        self.settings = chosen
        self.parts: list[Weights] = []

    @property
    def reads_history(self) -> bool:
        return self.settings.history

    @abstractmethod
    def fit_table(self, table: np.ndarray, target: np.ndarray) -> list[Weights]:
        """The learnt parts. Some horizons of a row may be NaN."""

    @abstractmethod
    def predict_table(self, table: np.ndarray) -> np.ndarray: ...

    def load_parts(self) -> None:
        """Turn `parts` into what `predict_table` needs."""

    def fit(self, windows: Windows, change_k: np.ndarray) -> Curves:
        cells = labelled_cells(change_k, self.settings.max_rows, self.settings.seed)
        self.encoder = Encoder.fitted(windows, self.settings, self.settings.history)
        self.scale_k = target_scale(change_k[cells])
        table = self.encoder.table(windows, *cells)
        self.parts = self.fit_table(table, change_k[cells] / self.scale_k)
        self.load_parts()
        return {}

    def predict(self, windows: Windows) -> np.ndarray:
        change_k = np.zeros((*windows.present.shape, len(self.scale_k)), np.float32)
        for begin in range(0, len(windows), PREDICT_ORIGINS):
            some = windows.take(slice(begin, begin + PREDICT_ORIGINS))
            origin, slot = np.nonzero(some.present)
            if len(origin):
                table = self.encoder.table(some, origin, slot)
                change_k[origin + begin, slot] = self.predict_table(table) * self.scale_k
        return change_k

    def weights(self) -> Weights:
        counts = {"scale_k": self.scale_k, "parts": np.array([len(self.parts)])}
        weights = pack(self.encoder.state | counts)
        for at, part in enumerate(self.parts):
            weights |= nest(f"part{at}", part)
        return weights

    def restore(self, weights: Weights) -> None:
        state = unpack(weights)
        self.scale_k, count = state.pop("scale_k"), int(state.pop("parts")[0])
        self.encoder = Encoder(state)
        self.parts = [part_of(f"part{at}", weights) for at in range(count)]
        self.load_parts()


class HorizonwiseModel(TabularModel[Settings]):
    """One regressor for each horizon."""

    @abstractmethod
    def fit_one(self, table: np.ndarray, target: np.ndarray) -> Weights: ...

    @abstractmethod
    def predict_one(self, regressor: Any, table: np.ndarray) -> np.ndarray: ...

    def load_one(self, part: Weights) -> Any:
        return unpack(part)

    def fit_table(self, table: np.ndarray, target: np.ndarray) -> list[Weights]:
        parts = []
        for column in target.T:
            known = ~np.isnan(column)
            # With nothing to learn from, a horizon learns "no change".
            rows = known if known.sum() > 1 else np.ones_like(known)
            parts.append(self.fit_one(table[rows], np.nan_to_num(column[rows])))
        return parts

    def load_parts(self) -> None:
        self.regressors = [self.load_one(part) for part in self.parts]

    def predict_table(self, table: np.ndarray) -> np.ndarray:
        return np.stack([self.predict_one(one, table) for one in self.regressors], axis=-1)
