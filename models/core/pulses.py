"""Resistance and open-circuit voltage (OCV) from a cell's own current and voltage."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from models.core.protocol import Run

REST_SHARE = 0.01
REST_S = 60
# A row's voltage may already show a step that its mean current shows only in the next row.
STEP_ROWS = 3
# A row whose loss is further than this share from the curve counts as an outlier.
LOSS_SCATTER = 0.1
STEEPEST_FALL_PER_K = 0.08
# How far below the coldest core seen the curve is trusted. Colder still, the measured loss rules.
COLD_REACH_K = 15.0


def step_resistance_ohm(runs: Sequence[Run]) -> float:
    """How far the voltage falls for each ampere more, over a few rows."""
    products = np.zeros(2)
    for run in runs:
        amps, volts = (one[STEP_ROWS:] - one[:-STEP_ROWS] for one in (run.current_a, run.voltage_v))
        products += amps @ volts, amps @ amps
    return max(-products[0] / products[1], 1e-6) if products[1] else 0.0


def resistance_curve(rms_a: np.ndarray, loss_w: np.ndarray, core_c: np.ndarray) -> dict[str, float]:
    """R = `cold_ohm` exp(-`fall_per_k` (core - `cold_c`)), robustly; empty without a load."""
    loaded = ~np.isnan(core_c) & (rms_a > REST_SHARE * rms_a.max())
    rms_a, core_c, drop_v = rms_a[loaded], core_c[loaded], loss_w[loaded] / rms_a[loaded]
    if drop_v @ rms_a <= 0:
        return {}
    mean_ohm, above_k = drop_v @ rms_a / (rms_a @ rms_a), core_c - core_c.mean()
    log_factor, fall_per_k = least_squares(
        lambda x: mean_ohm * np.exp(x[0] - x[1] * above_k) * rms_a - drop_v,
        [0.0, STEEPEST_FALL_PER_K / 4],
        bounds=([-5, 0], [5, STEEPEST_FALL_PER_K]),
        loss="soft_l1",
        f_scale=LOSS_SCATTER * np.abs(drop_v).mean(),
    ).x
    cold_c = core_c.min() - COLD_REACH_K
    cold_ohm = mean_ohm * np.exp(log_factor + fall_per_k * (core_c.mean() - cold_c))
    return {"cold_ohm": cold_ohm, "cold_c": cold_c, "fall_per_k": fall_per_k}


def rest_current_a(runs: Sequence[Run]) -> float:
    return REST_SHARE * max(float(np.abs(run.current_a).max()) for run in runs)


def pulse_table(runs: Sequence[Run]) -> np.ndarray:
    """Rows OCV and resistance, by rising OCV, with a column for each pulse followed by a rest.

    As in Beg et al., the OCV is the median voltage of that rest, and R = (OCV - V) / I.
    """
    pulses, resting_a = [], rest_current_a(runs)
    for run in runs:
        loaded = run.rms_a > resting_a
        spans = np.split(np.arange(len(run)), np.flatnonzero(np.diff(loaded)) + 1)
        for pulse, rest in zip(spans, spans[1:], strict=False):
            current_a = np.median(run.current_a[pulse])
            steady = np.median(np.abs(run.current_a[pulse] - current_a)) < 0.1 * abs(current_a)
            if loaded[pulse[0]] and steady and len(rest) * run.step_s >= REST_S:
                ocv_v = np.median(run.voltage_v[rest])
                pulses.append((ocv_v, (ocv_v - np.median(run.voltage_v[pulse])) / current_a))
    sound = sorted(pulse for pulse in pulses if pulse[1] > 0)
    return np.array(sound or [(0.0, step_resistance_ohm(runs))]).T


def rested_voltage_v(run: Run, resting_a: float) -> np.ndarray:
    """The voltage when the cell last carried no current: a causal place on the OCV curve."""
    rested = np.where(run.rms_a <= resting_a, np.arange(len(run)), 0)
    return run.voltage_v[np.maximum.accumulate(rested)]
