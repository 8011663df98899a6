"""From a model's change in temperature to mean, median and interval."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .trailing import denoised

Situation = Mapping[str, np.ndarray]
SITUATION = ("pack_travel", "probe_travel", "rms_a")
GUARDED_BY = ("pack_c", "climbing")
# How many kelvin outside the learnt temperatures it takes for trust to fall to 1/e.
TRUST_K = 3.0
FLICKER_K, STILL_RISING_K = 1.5, 0.25
COARSE_STEP_C = 0.5
TOLERANCE = 1e-4
# A bound this close to the next reading that a sensor can give takes it in.
REACH_STEPS = 0.33


def is_climbing(probe_summaries: Mapping[str, np.ndarray], resolution_c: float) -> np.ndarray:
    """Whether a probe is well above its last ten minutes, and has not levelled off.

    A model cannot take a fine sensor's climb for flicker, and may rightly foresee its end, as when
    a discharge is nearly over. There, only what a probe climbs beyond the calmest one counts.
    """
    short_k, middle_k, long_k = (probe_summaries[f"history.mean_{s}s_k"] for s in (60, 180, 600))
    # The means count from the last reading, which is believed at once beyond any flicker.
    now_k = np.maximum(short_k, -FLICKER_K)
    climb_k = now_k - long_k
    if resolution_c < COARSE_STEP_C:
        climb_k -= np.fmin.reduce(climb_k, axis=1, keepdims=True, initial=np.inf).clip(min=0)
    return (denoised(climb_k) > FLICKER_K) & (denoised(now_k - middle_k) > STILL_RISING_K)


def guarded(
    change_k: np.ndarray, situation: Situation, learnt_c: tuple[float, float], kept_k: float
) -> np.ndarray:
    """Fade toward "no further change" for packs colder or hotter than those learnt from.

    Up to `kept_k` of the nearest horizon's change stays: it places a probe inside its degree.
    A rise in a hot pack is never faded: that would hide the very thing we look for. Nor is a
    climbing probe forecast to fall, though in healthy packs most sudden rises are flicker.
    """
    pack_c = situation["pack_c"]
    colder, hotter = (
        np.maximum(d, 0)[:, None] for d in (learnt_c[0] - pack_c, pack_c - learnt_c[1])
    )
    further_k = change_k - change_k[:, :1].clip(-kept_k, kept_k)
    outside = np.nan_to_num(colder + hotter * (further_k < 0))
    faded_k = change_k + further_k * np.expm1(-((outside / TRUST_K) ** 2))
    return np.where(situation["climbing"][:, None] > 0, np.maximum(faded_k, 0), faded_k)


def risk_inputs(change_k: np.ndarray, situation: Situation, step_c: float) -> np.ndarray:
    """What the size of an error may depend on, a row for each forecast."""
    columns = [change_k, np.abs(change_k), *(situation[name][:, None] for name in SITUATION)]
    if step_c:
        columns.append(np.abs(change_k - np.rint(change_k / step_c) * step_c))
    return np.nan_to_num(np.hstack(columns)).astype(np.float32)


def leaves(tree: Mapping[str, Any], inputs: np.ndarray) -> np.ndarray:
    """The leaf of each column of `inputs`. A leaf is its own left and right child."""
    feature, threshold, left, right = (
        np.asarray(tree[name]) for name in ("feature", "threshold", "left", "right")
    )
    count = inputs.shape[1]
    columns, node = np.arange(count), np.zeros(count, dtype=np.intp)
    starts, children = feature * count, np.stack([left, right], axis=1).ravel()
    for _ in range(tree["depth"]):
        goes_right = inputs.take(starts.take(node) + columns) > threshold.take(node)
        node = children.take(2 * node + goes_right)
    return node


def on_steps(change_k: np.ndarray, step_c: float) -> np.ndarray:
    """The nearest change that a sensor with this step can report: the median forecast."""
    return np.rint(change_k / step_c) * step_c if step_c else change_k


def describe(
    raw_k: np.ndarray, last_c: np.ndarray, situation: Situation, calibration: Mapping[str, Any]
) -> dict[str, np.ndarray]:
    """Forecast columns, each forecasts by horizons, from the model's raw change."""
    raw_k = raw_k.astype(np.float64)
    kept_k = calibration.get("kept_k", 0.0)  # older stored models keep nothing
    change_k = guarded(raw_k, situation, calibration["learnt_c"], kept_k)
    step_c = calibration["step_c"]
    inputs = risk_inputs(change_k, situation, step_c)
    lower, upper = np.empty_like(change_k), np.empty_like(change_k)
    for charging, trees in enumerate(calibration["trees"]):
        rows = np.flatnonzero((situation["charging"] > 0) == charging)
        own = np.ascontiguousarray(inputs[rows].T)
        for horizon, forest in enumerate(trees):
            found = [(tree, leaves(tree, own)) for tree in forest]
            for bound, side in ((lower, "below"), (upper, "above")):
                bound[rows, horizon] = np.mean([np.take(t[side], at) for t, at in found], axis=0)
    # Where trust has faded, either the model or persistence may be right.
    lower += np.minimum(change_k, raw_k)
    upper += np.maximum(change_k, raw_k)
    median = change_k
    if step_c:
        # No reading can fall between two steps, so that part of an interval is only width.
        stepped = (np.abs(last_c - on_steps(last_c, step_c)) < TOLERANCE)[:, None]
        median = np.where(stepped, on_steps(change_k, step_c), change_k)
        lower = np.where(stepped, np.ceil(lower / step_c - REACH_STEPS) * step_c, lower)
        upper = np.where(stepped, np.floor(upper / step_c + REACH_STEPS) * step_c, upper)
    changes = {
        "mean_c": change_k,
        "median_c": median,
        "lower_c": np.minimum(lower, np.minimum(change_k, median)),
        "upper_c": np.maximum(upper, np.maximum(change_k, median)),
    }
    return {name: (last_c[:, None] + change).round(4) for name, change in changes.items()}
