"""Kalman filters that follow each probe's true temperature through its rounded readings.

A probe's level moves with the pack and a little by itself, so each step of any probe tells about
all of them. Sensors differ in how much they flicker; several filters run, and models weigh them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .frames import MICROSECONDS
from .summaries import Past
from .trailing import denoised


class Tuning(NamedTuple):
    flicker_steps: float  # a reading's noise before rounding, in steps of the sensor
    pack_k2_per_s: float  # random walks: of all probes together, of each, and of the pack's rate
    own_k2_per_s: float
    rate_k2_per_s3: float
    rate_memory_s: float
    doubt: float  # variance gained for each squared step by which a reading misses the level
    first_own_steps2: float
    first_pack_steps2: float


BANK = {
    "noisy": Tuning(0.28, 1.7e-4, 4e-5, 7e-9, 600, 0.09, 0.09, 0.03),
    "slow": Tuning(0.21, 2e-6, 1.4e-5, 1.3e-10, 2500, 0.005, 0.2, 0.03),
    "quiet": Tuning(0.06, 2e-6, 4.5e-6, 5e-10, 1500, 0.005, 0.07, 0.03),
    "sharp": Tuning(0.04, 2.4e-7, 5e-6, 1e-10, 2200, 0.3, 0.08, 0.1),
}
AHEAD_S = 60
RATE_KNEE_K_PER_MIN = 0.02
# A logistic curve of this scale is closest to the normal distribution of variance 1.
LOGISTIC_SCALE = 0.588
# Rounding leaves readings at most half a step off on average. Beyond that the probe is really
# moving, and a filter that took it for flicker would have the model forecast its return.
LAG_WEIGHT, LOST_LAG_STEPS, LOST_DOUBT = 0.35, 0.55, 4.0


def tracking_summaries(past: Past, resolution_c: float) -> tuple[dict[str, np.ndarray], ...]:
    """By probe and by pack."""
    last = past.grid.layers["last"][past.rows]
    level, variance, rate = _track(past, resolution_c)
    by_probe, by_pack = {}, {}
    for at, (name, tuning) in enumerate(BANK.items()):
        scale = LOGISTIC_SCALE * np.sqrt(variance[:, at] + tuning.flicker_steps**2)
        ahead = expected_reading(level[:, at] + AHEAD_S * rate[:, at], scale)[0]
        by_probe[f"tracking.level_{name}_k"] = level[:, at] * resolution_c - last
        by_probe[f"tracking.spread_{name}_k"] = np.sqrt(variance[:, at]) * resolution_c
        by_probe[f"tracking.ahead_{name}_k"] = ahead * resolution_c - last
        k_per_min = rate[:, at, 0] * resolution_c * 60
        by_pack[f"tracking.rate_{name}_log"] = np.arcsinh(k_per_min / RATE_KNEE_K_PER_MIN)
    return by_probe, by_pack


def expected_reading(level: np.ndarray, scale: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rounding, blurred by logistic noise, and its slope. With much noise it is the identity."""
    edge, sharpness = np.floor(level) + 0.5, 0.5 / scale
    side, height = np.tanh((level - edge) * sharpness), 0.5 / np.tanh(0.5 * sharpness)
    return edge + height * side, height * sharpness * (1 - side * side)


def _track(past: Past, resolution_c: float) -> list[np.ndarray]:
    """The filters' state at each origin.

    They start afresh at clock multiples of half the memory. So nothing older than the memory
    counts, and all these runs advance side by side.
    """
    grid, rows, memory = past.grid, past.rows, past.memory_steps
    tick = grid.time_us[rows] // round(past.step_s * MICROSECONDS)
    starts = np.maximum(past.first, rows - memory + (memory - tick) % max(1, memory // 2))
    starts, run = np.unique(starts, return_inverse=True)
    age, lengths = rows - starts[run], np.zeros(len(starts), int)
    np.maximum.at(lengths, run, age + 1)
    order = np.argsort(-lengths, kind="stable")
    starts, lengths, run = starts[order], lengths[order], np.argsort(order)[run]

    readings = denoised(grid.layers["average"] / resolution_c)
    fresh = grid.signals["frames"] > 0
    filters = _Filters(len(starts), len(grid.probes), past.step_s, resolution_c)
    found = [np.empty((len(rows), *one.shape[1:])) for one in filters.state(run[:0])]
    by_age = np.argsort(age, kind="stable")
    for step, due in enumerate(np.split(by_age, np.cumsum(np.bincount(age))[:-1])):
        now = starts[lengths > step] + step
        filters.advance(readings[now, None], fresh[now, None, None])
        if len(due):
            for whole, part in zip(found, filters.state(run[due]), strict=True):
                whole[due] = part
    return found


class _Filters:
    """Arrays of runs by filters by probes, in steps of the sensor.

    A level's error is one part shared by the pack plus one of its own, which keeps the cost linear
    in the probes.
    """

    def __init__(self, runs: int, probes: int, step_s: float, resolution_c: float) -> None:
        tuning = Tuning(*np.array(list(BANK.values())).T[..., None])
        self.tuning, self.step_s, self.gain = tuning, step_s, step_s / resolution_c**2
        self.kept = np.exp(-step_s / tuning.rate_memory_s)
        self.level, self.own = np.full((2, runs, len(BANK), probes), np.nan)
        self.lag = np.zeros_like(self.level)
        self.rate, self.cross, self.pack, self.rate_variance = np.zeros((4, runs, len(BANK), 1))
        self.pack += tuning.first_pack_steps2
        self.rate_variance += tuning.rate_k2_per_s3 * tuning.rate_memory_s / 2 / resolution_c**2

    def state(self, runs: np.ndarray) -> tuple[np.ndarray, ...]:
        """Levels, their variances, and the pack's rate per second."""
        return self.level[runs], self.own[runs] + self.pack[runs], self.rate[runs]

    def advance(self, readings: np.ndarray, fresh: np.ndarray) -> None:
        """One step of the first runs, as many as there are readings. A dead probe is forgotten."""
        tuning, step_s, kept, runs = self.tuning, self.step_s, self.kept, len(readings)
        rate, cross, rate_variance = self.rate[:runs], self.cross[:runs], self.rate_variance[:runs]
        level = self.level[:runs] + step_s * rate
        own = self.own[:runs] + tuning.own_k2_per_s * self.gain
        pack = self.pack[:runs] + step_s * (2 * cross + step_s * rate_variance)
        pack += tuning.pack_k2_per_s * self.gain
        rate, cross = kept * rate, kept * (cross + step_s * rate_variance)
        rate_variance = kept**2 * rate_variance + tuning.rate_k2_per_s3 * self.gain

        ahead, lag = readings - level, self.lag[:runs]
        miss, unknown = np.abs(ahead), np.isnan(ahead)
        lag = lag + fresh * LAG_WEIGHT * (ahead - lag)
        lost = np.maximum(np.abs(lag) - LOST_LAG_STEPS, 0)
        own += fresh * (tuning.doubt * np.maximum(miss - 0.5, 0) ** 2 + LOST_DOUBT * lost**2)
        total = own + tuning.flicker_steps**2
        scale = LOGISTIC_SCALE * np.sqrt(total)
        expected, slope = expected_reading(level, scale)
        weight, surprise = fresh / np.maximum(scale, total), readings - expected
        pull = surprise * weight
        # Between two edges the slope is flat; without the secant, a far reading would overshoot.
        firmness = np.maximum(slope, np.abs(surprise) / np.maximum(miss, 0.5)) * weight
        firmness = np.minimum(firmness, 1 / total)
        if unknown.any():
            pull[unknown], firmness[unknown], lag[unknown] = 0, 0, 0
            level = np.where(unknown, readings, level)
            own = np.where(unknown, tuning.first_own_steps2, own)

        all_firmness = firmness.sum(axis=-1, keepdims=True)
        damping = 1 / (1 + pack * all_firmness)
        all_pull = pull.sum(axis=-1, keepdims=True) * damping
        shift = pack * all_pull
        self.level = level + shift + own * (pull - firmness * shift)
        self.own, self.lag = own - own * own * firmness, lag
        self.rate = rate + cross * all_pull
        self.rate_variance = rate_variance - cross * cross * all_firmness * damping
        self.pack, self.cross = pack * damping, cross * damping
