"""The two-node model of `thermal`, fitted to data."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace

import numpy as np
from scipy.optimize import least_squares

from models.core import pulses
from models.core.protocol import ALL, Rows, Run
from models.core.settings import Cell, Physical
from models.core.thermal import Thermal
from models.protocol import Weights

# Share of a cell's heat capacity in its can, where the data cannot tell.
CAN_SHARE = 0.1
SIZES = ("core_j_per_k", "surface_j_per_k", "core_to_surface_k_per_w", "surface_to_air_k_per_w")
FIRST_LAGS_S = {"centre_lag_s": 10.0, "excess_memory_s": 60.0}
NOISES = ("core_noise_k", "surface_noise_k")
# What is fitted on a linear scale, and its usual size.
SHIFTS = {"reversible_v": 0.02, "voltage_delay": 0.5, "core_offset_k": 0.4, "surface_offset_k": 0.4}
# How far the logarithm of any other value may well be from its first guess.
FACTOR_LEEWAY = 2.0
ERROR_MEMORY_S = 300


class TwoNode:
    def __init__(self, chosen: Physical) -> None:
        self.settings = chosen

    def fit(self, runs: Sequence[Run], cores_c: Sequence[np.ndarray]) -> None:
        core_c = np.concatenate(cores_c)
        surface_c = np.concatenate([run.surface_c for run in runs])
        known = ~np.isnan(core_c)
        both = known & ~np.isnan(surface_c)

        def open_loop(thermal: Thermal) -> np.ndarray:
            core, surface, _ = _simulate(thermal, runs, with_surface=False)
            return np.concatenate([(core - core_c)[known], (surface - surface_c)[both]])

        def observed(thermal: Thermal) -> np.ndarray:
            return (_simulate(thermal, runs, with_surface=True)[0] - core_c)[both]

        guess = self._unit_cell(runs)
        heat_w = _simulate(guess, runs, with_surface=False)[2]
        rise_k = core_c - np.concatenate([run.ambient_c for run in runs])
        k_per_w = max(float(np.nanmean(rise_k)), 0.1) / max(float(heat_w[known].mean()), 1e-3)
        guess = _sized(guess, 500 / k_per_w, k_per_w / 2, k_per_w / 2)
        rms_a = np.concatenate([run.rms_a for run in runs])
        guess = _with(guess, FIRST_LAGS_S | pulses.resistance_curve(rms_a, heat_w, core_c))
        self.thermal = _fitted(guess, (*SIZES, *FIRST_LAGS_S, "ocv_memory_s", *SHIFTS), open_loop)
        if both.any():
            self.thermal = _fitted(self.thermal, NOISES, observed)

    def fit_surface(
        self, cell: Cell, runs: Sequence[Run], surfaces_c: Sequence[np.ndarray]
    ) -> None:
        """Without a measured core, only the cooling and the heat capacity show on the surface."""
        sizes = (
            cell.heat_capacity_j_per_k,
            cell.core_to_surface_k_per_w,
            cell.surface_to_air_k_per_w,
        )
        self.thermal = _sized(self._unit_cell(runs), *sizes)
        surface_c = np.concatenate(surfaces_c)
        known = ~np.isnan(surface_c)
        if known.any():
            self.thermal = _fitted(
                self.thermal,
                ("core_j_per_k", "surface_to_air_k_per_w"),
                lambda thermal: (_simulate(thermal, runs, False)[1] - surface_c)[known],
            )

    def _unit_cell(self, runs: Sequence[Run]) -> Thermal:
        resistance_ohm = pulses.step_resistance_ohm(runs)
        return Thermal(1, 1, 1, 1, runs[0].step_s, resistance_ohm, self.settings.ocv_memory_s)

    def estimate(self, run: Run, with_surface: bool, rows: Rows = ALL) -> np.ndarray:
        return self.thermal.simulate(run, with_surface)[0][rows]

    def weights(self) -> Weights:
        return {"thermal.json": json.dumps(asdict(self.thermal), indent=1).encode()}

    def restore(self, weights: Weights) -> None:
        self.thermal = Thermal(**json.loads(weights["thermal.json"]))


def _sized(thermal: Thermal, j_per_k: float, inner_k_per_w: float, outer_k_per_w: float) -> Thermal:
    sizes = (j_per_k * (1 - CAN_SHARE), j_per_k * CAN_SHARE, inner_k_per_w, outer_k_per_w)
    return _with(thermal, dict(zip(SIZES, sizes, strict=True)))


def _with(thermal: Thermal, values: Mapping[str, float]) -> Thermal:
    return replace(thermal, **{name: float(value) for name, value in values.items()})


def _simulate(thermal: Thermal, runs: Sequence[Run], with_surface: bool) -> np.ndarray:
    return np.concatenate([thermal.simulate(run, with_surface) for run in runs], axis=1)


def _fitted(
    start: Thermal, names: Sequence[str], errors: Callable[[Thermal], np.ndarray]
) -> Thermal:
    """Least squares over the named values; sizes and noises move by factors, so stay positive."""

    def at(point: np.ndarray) -> Thermal:
        values = {
            name: x * SHIFTS[name] if name in SHIFTS else getattr(start, name) * np.exp(x)
            for name, x in zip(names, point, strict=True)
        }
        return _with(start, values)

    def solve(begin: np.ndarray, pull: np.ndarray | float) -> np.ndarray:
        return least_squares(
            lambda point: np.concatenate([errors(at(point)), pull * point]),
            begin,
            bounds=(-5, 5),
            ftol=1e-6,
            max_nfev=60,
        ).x

    # Errors last for minutes, so the rows hold far less evidence than their number suggests. The
    # second fit pulls toward the start by that much, which settles what the data leaves open.
    first = solve(np.zeros(len(names)), 0.01)
    doubt_k = np.sqrt(np.mean(errors(at(first)) ** 2) * ERROR_MEMORY_S / start.step_s)
    leeway = np.array([1.0 if name in SHIFTS else FACTOR_LEEWAY for name in names])
    return at(solve(first, doubt_k / leeway + 0.01))
