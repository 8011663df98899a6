"""An autoencoder's latent, fed to a random forest (Beg et al.), and the paper's baselines."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from sklearn.ensemble import RandomForestRegressor

from models.core import autoencoders
from models.core.protocol import ALL, Rows, Run
from models.core.settings import LatentForest
from models.neural.batches import Batches
from models.neural.training import masked_loss, network_arrays, one_thread, restored, train
from models.protocol import Weights
from models.trees import flatten_trees, tree_values
from models.weights import nest, pack, part_of, unpack

BATCH = 512
# A forest is cheap beside the autoencoder, so it gets this many times the windows.
FOREST_ROWS_FACTOR = 4


def signals_of(run: Run) -> np.ndarray:
    return np.stack([run.voltage_v, run.current_a, run.power_w], axis=1)


def make_forest(chosen: LatentForest) -> RandomForestRegressor:
    return RandomForestRegressor(
        chosen.trees,
        max_depth=chosen.depth,
        min_samples_leaf=chosen.min_leaf_rows,
        min_samples_split=chosen.min_split_rows,
        max_features=chosen.feature_share,
        random_state=chosen.seed,
    )


class TransformerForest:
    """The forest learns how far the core lies above the surface, or else above the air."""

    network_type: Any = autoencoders.TransformerAutoencoder

    def __init__(self, chosen: LatentForest) -> None:
        self.settings = chosen
        self.forests: dict[bool, dict[str, np.ndarray]] = {}

    def windows(self, run: Run, rows: np.ndarray) -> np.ndarray:
        """The scaled window that ends at each of these rows."""
        back = np.maximum(rows[:, None] - np.arange(self.settings.steps - 1, -1, -1), 0)
        return ((signals_of(run)[back] - self.scaler[0]) / self.scaler[1]).astype(np.float32)

    def latents(self, run: Run, rows: np.ndarray) -> np.ndarray:
        with torch.no_grad(), one_thread():
            parts = [
                self.network.latent(torch.from_numpy(self.windows(run, some))).numpy()
                for some in np.array_split(rows, len(rows) // BATCH + 1)
                if len(some)
            ]
        return np.concatenate([np.empty((0, self.settings.latent), np.float32), *parts])

    def _some(self, rows: Sequence[np.ndarray], most: int) -> list[np.ndarray]:
        share = most / sum(map(len, rows))
        random = np.random.default_rng(self.settings.seed)
        return [some[random.random(len(some)) < share] for some in rows]

    def fit_autoencoder(self, runs: Sequence[Run], rows: Sequence[np.ndarray]) -> None:
        signals = np.concatenate([signals_of(r)[some] for r, some in zip(runs, rows, strict=True)])
        self.scaler = np.stack([signals.mean(axis=0), np.maximum(signals.std(axis=0), 1e-6)])
        chosen = zip(runs, self._some(rows, self.settings.max_rows), strict=True)
        windows = np.concatenate([self.windows(run, some) for run, some in chosen])
        self.network: Any
        self.network, self.curves = train(
            lambda: self.network_type(self.settings),
            Batches([windows, windows, np.ones((len(windows), 1, 1), np.float32)]),
            masked_loss(None),
            self.settings,
        )

    def fit(self, runs: Sequence[Run], cores_c: Sequence[np.ndarray]) -> None:
        labelled = [np.flatnonzero(~np.isnan(core_c)) for core_c in cores_c]
        self.fit_autoencoder(runs, labelled)
        rows = self._some(labelled, self.settings.max_rows * FOREST_ROWS_FACTOR)
        latents = [self.latents(run, some) for run, some in zip(runs, rows, strict=True)]
        for with_surface in (False, True):
            tables, rises_k = [], []
            for run, core_c, some, latent in zip(runs, cores_c, rows, latents, strict=True):
                tables.append(_table(latent, run, some, with_surface))
                rises_k.append((core_c - run.reference_c(with_surface))[some])
            forest = make_forest(self.settings).fit(np.concatenate(tables), np.concatenate(rises_k))
            self.forests[with_surface] = flatten_trees(forest.estimators_)

    def estimate(self, run: Run, with_surface: bool, rows: Rows = ALL) -> np.ndarray:
        rows = np.arange(len(run))[rows]
        table = _table(self.latents(run, rows), run, rows, with_surface)
        rise_k = tree_values(self.forests[with_surface], table).mean(axis=1)
        return run.reference_c(with_surface)[rows] + rise_k

    def weights(self) -> Weights:
        weights = pack({"scaler": self.scaler}) | nest(
            "network", pack(network_arrays(self.network))
        )
        for with_surface, forest in self.forests.items():
            weights |= nest(f"forest{with_surface:d}", pack(forest))
        return weights

    def restore(self, weights: Weights) -> None:
        self.scaler = unpack(weights)["scaler"]
        self.network = restored(
            self.network_type(self.settings), unpack(part_of("network", weights))
        )
        self.forests = {way: unpack(part_of(f"forest{way:d}", weights)) for way in (False, True)}


def _table(latent: np.ndarray, run: Run, rows: np.ndarray, with_surface: bool) -> np.ndarray:
    if not with_surface:
        return latent
    return np.column_stack([latent, (run.reference_c(True) - run.ambient_c)[rows]])


class CnnForest(TransformerForest):
    network_type = autoencoders.CnnAutoencoder


class AutoencoderForest(TransformerForest):
    network_type = autoencoders.PlainAutoencoder


class LstmForest(TransformerForest):
    network_type = autoencoders.LstmAutoencoder
