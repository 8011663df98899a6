"""The two-node model, and a ridge regression that learns what it gets wrong."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from sklearn.linear_model import Ridge

from models.core import settings
from models.core.filters import lagged
from models.core.protocol import ALL, Rows, Run
from models.core.two_node import TwoNode
from models.protocol import Weights
from models.weights import pack, unpack


class Hybrid:
    def __init__(self, chosen: settings.Hybrid) -> None:
        self.settings, self.physical = chosen, TwoNode(chosen)
        self.lines: dict[str, np.ndarray] = {}

    def _inputs(self, run: Run, with_surface: bool) -> tuple[np.ndarray, np.ndarray]:
        """The physical estimate, and lagged signals that are all zero for a cell at rest."""
        thermal = self.physical.thermal
        core_c, surface_c, heat_w = thermal.simulate(run, with_surface=False)
        signals = [heat_w, run.rms_a**2, run.current_a]
        if with_surface:
            signals.append(np.nan_to_num(run.surface_c - surface_c))
            core_c = thermal.simulate(run, with_surface=True)[0]
        lags = [lagged(one, run.step_s, m) for one in signals for m in self.settings.memories_s]
        return core_c, np.stack(lags, axis=1)

    def fit(self, runs: Sequence[Run], cores_c: Sequence[np.ndarray]) -> None:
        self.physical.fit(runs, cores_c)
        for with_surface in (False, True):
            estimates, tables = zip(*(self._inputs(run, with_surface) for run in runs), strict=True)
            error_k = np.concatenate(cores_c) - np.concatenate(estimates)
            known = ~np.isnan(error_k)
            table = np.concatenate(tables)[known]
            scale = np.maximum(table.std(axis=0), 1e-6)
            ridge = Ridge(max(self.settings.l2, 1e-9) * len(table)).fit(
                table / scale, error_k[known]
            )
            self.lines[str(with_surface)] = np.append(ridge.coef_ / scale, ridge.intercept_)

    def estimate(self, run: Run, with_surface: bool, rows: Rows = ALL) -> np.ndarray:
        core_c, table = self._inputs(run, with_surface)
        line = self.lines[str(with_surface)]
        return (core_c + table @ line[:-1] + line[-1])[rows]

    def weights(self) -> Weights:
        return {**self.physical.weights(), **pack(self.lines)}

    def restore(self, weights: Weights) -> None:
        self.physical.restore(weights)
        self.lines = unpack(weights)
