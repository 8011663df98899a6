"""Beg et al.'s lumped model: C dT/dt = I²R - hA (T - ambient), with R from pulses."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize_scalar

from models.core import pulses
from models.core.filters import lagged
from models.core.protocol import ALL, Rows, Run
from models.core.settings import Cell
from models.protocol import Weights
from models.strict import Strict
from models.weights import pack, unpack


class Lumped:
    """Where a core was measured, C and hA are fitted to it. The surface is never used."""

    def __init__(self, chosen: Strict | None = None) -> None:
        self.memory_s = self.rise_k_per_w = 1.0

    @classmethod
    def described(cls, cell: Cell, runs: Sequence[Run]) -> Lumped:
        """The model that makes the paper's simulated labels."""
        model = cls()
        model._learn_resistance(runs)
        model.rise_k_per_w = cell.surface_to_air_k_per_w
        model.memory_s = cell.heat_capacity_j_per_k * cell.surface_to_air_k_per_w
        return model

    def _learn_resistance(self, runs: Sequence[Run]) -> None:
        self.table, self.resting_a = pulses.pulse_table(runs), pulses.rest_current_a(runs)

    def heat_w(self, run: Run) -> np.ndarray:
        return run.rms_a**2 * np.interp(pulses.rested_voltage_v(run, self.resting_a), *self.table)

    def fit(self, runs: Sequence[Run], cores_c: Sequence[np.ndarray]) -> None:
        self._learn_resistance(runs)
        core_c, heats_w = np.concatenate(cores_c), [self.heat_w(run) for run in runs]
        known = ~np.isnan(core_c)

        def misfit(log_memory_s: float) -> float:
            self.memory_s = float(np.exp(log_memory_s))
            parts = [self._lagged(run, heat) for run, heat in zip(runs, heats_w, strict=True)]
            air_c, heat_w = np.concatenate(parts, axis=1)[:, known]
            rise_k = core_c[known] - air_c
            self.rise_k_per_w = max(float(heat_w @ rise_k / max(heat_w @ heat_w, 1e-12)), 0.0)
            return float(np.sum((rise_k - self.rise_k_per_w * heat_w) ** 2))

        misfit(minimize_scalar(misfit, bounds=(0, 12), method="bounded").x)

    def _lagged(self, run: Run, heat_w: np.ndarray) -> np.ndarray:
        air_c = lagged(run.ambient_c, run.step_s, self.memory_s, run.ambient_c[0])
        return np.stack([air_c, lagged(heat_w, run.step_s, self.memory_s)])

    def estimate(self, run: Run, with_surface: bool = False, rows: Rows = ALL) -> np.ndarray:
        air_c, heat_w = self._lagged(run, self.heat_w(run))
        return (air_c + self.rise_k_per_w * heat_w)[rows]

    def weights(self) -> Weights:
        scalars = np.array([self.memory_s, self.rise_k_per_w, self.resting_a])
        return pack({"scalars": scalars, "table": self.table})

    def restore(self, weights: Weights) -> None:
        arrays = unpack(weights)
        self.memory_s, self.rise_k_per_w, self.resting_a = arrays["scalars"]
        self.table = arrays["table"]
