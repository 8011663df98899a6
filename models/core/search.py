"""Beg et al.'s tuning: random search for the autoencoder, then grid search for the forest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from sklearn.model_selection import KFold, ParameterGrid, ParameterSampler, cross_val_score

from models.core.latent_forest import TransformerForest, make_forest
from models.core.protocol import Run
from models.core.settings import LatentForest

Space = Mapping[str, Sequence[Any]]
Trials = list[tuple[float, LatentForest]]


def search_autoencoder(
    base: LatentForest, space: Space, trials: int, runs: Sequence[Run], rows: Sequence[np.ndarray]
) -> Trials:
    """Settings with their reconstruction loss, best first."""
    found = []
    for drawn in ParameterSampler(dict(space), trials, random_state=base.seed):
        model = TransformerForest(LatentForest(**base.model_dump() | drawn))
        model.fit_autoencoder(runs, rows)
        found.append(
            (min(model.curves.get("validation") or model.curves["training"]), model.settings)
        )
    return sorted(found, key=lambda trial: trial[0])


def search_forest(
    base: LatentForest, grid: Space, latents: np.ndarray, rise_k: np.ndarray
) -> Trials:
    """Settings with their squared error over three blocks of time, best first."""
    found = []
    for point in ParameterGrid(dict(grid)):
        chosen = LatentForest(**base.model_dump() | point)
        scores = cross_val_score(
            make_forest(chosen), latents, rise_k, cv=KFold(3), scoring="neg_mean_squared_error"
        )
        found.append((float(-scores.mean()), chosen))
    return sorted(found, key=lambda trial: trial[0])
