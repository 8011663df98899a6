"""The one interface of all core estimators, and their names."""

from __future__ import annotations

import importlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Protocol

import numpy as np

from models.core import settings as s
from models.protocol import Weights
from models.strict import Strict

Rows = np.ndarray | slice
ALL = slice(None)


@dataclass(frozen=True)
class Run:
    """One cell on an even grid without gaps. Load is the mean over the step before each row.

    Only `surface_c` may hold NaN.
    """

    step_s: float
    current_a: np.ndarray
    rms_a: np.ndarray
    voltage_v: np.ndarray
    power_w: np.ndarray
    ambient_c: np.ndarray
    surface_c: np.ndarray

    def __len__(self) -> int:
        return len(self.current_a)

    def take(self, rows: slice) -> Run:
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)[1:]})

    def reference_c(self, with_surface: bool) -> np.ndarray:
        """The nearest temperature that is measured."""
        if not with_surface:
            return self.ambient_c
        return np.where(np.isnan(self.surface_c), self.ambient_c, self.surface_c)


class CoreEstimator(Protocol):
    def fit(self, runs: Sequence[Run], cores_c: Sequence[np.ndarray]) -> None:
        """Learn both ways of estimating from the rows whose core is not NaN."""

    def estimate(self, run: Run, with_surface: bool, rows: Rows = ALL) -> np.ndarray:
        """The core at each of these rows, from that row and earlier ones."""

    def weights(self) -> Weights: ...

    def restore(self, weights: Weights) -> None: ...


CORE_MODELS: dict[str, tuple[str, type[Strict]]] = {
    "surface": ("surface.Surface", Strict),
    "lumped": ("lumped.Lumped", Strict),
    "two_node": ("two_node.TwoNode", s.Physical),
    "hybrid": ("hybrid.Hybrid", s.Hybrid),
    "transformer_forest": ("latent_forest.TransformerForest", s.LatentForest),
    "cnn_forest": ("latent_forest.CnnForest", s.LatentForest),
    "autoencoder_forest": ("latent_forest.AutoencoderForest", s.LatentForest),
    "lstm_forest": ("latent_forest.LstmForest", s.LatentForest),
}
# Those that can be exported as one step of a filter.
PHYSICAL = ("two_node", "hybrid")


def make_estimator(spec: Mapping[str, Any]) -> CoreEstimator:
    """An unfitted estimator from `{"model": kind, **settings}`."""
    location, settings = CORE_MODELS[spec["model"]]
    module, _, name = location.partition(".")
    kind = getattr(importlib.import_module(f"models.core.{module}"), name)
    return kind(settings.model_validate({k: v for k, v in spec.items() if k != "model"}))
