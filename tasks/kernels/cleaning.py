"""Causal cleaning of the probes. The reported readings are kept beside the cleaned ones."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .frames import MICROSECONDS, Frames
from .trailing import RunningSum, latest_true, opens_stretch, pick, ratio
from .trips import opens_trip

MAD_TO_SIGMA = 1.4826
# An outlier needs a majority of sound readings to be judged against.
FEWEST_READINGS = 3
BLOCK_ROWS = 4096


def clean(frames: Frames, settings: Mapping[str, Any], gap_s: float) -> Frames:
    """Apply `settings["method"]`. No value depends on a later row or one over `reach_s` old."""
    method, reported = settings["method"], frames.layers["temp"]
    if method == "none" or not reported.size:
        return frames.with_layers(reported=reported)
    time_us = frames.time_us
    opens = opens_trip(frames, gap_s) if method == "zscore" else opens_stretch(time_us, gap_s)
    # The two-pass methods give each pass half of the reach.
    reach_us = settings["reach_s"] * MICROSECONDS / (1 if method == "hampel" else 2)
    first = np.maximum(latest_true(opens), np.searchsorted(time_us, time_us - reach_us))
    floor_c = settings["resolution_c"]
    if method == "hampel":
        cleaned = hampel(reported, first, settings["window_rows"], settings["sigmas"], floor_c)
    elif method == "zscore":
        cleaned = zscore(reported, time_us, first, settings["sigmas"], floor_c)
    else:
        fitted = piecewise_polynomial(
            reported, time_us, first, settings["window_rows"], settings["degree"]
        )
        cleaned = ewma(fitted, first, settings["ewma_alpha"])
    return frames.with_layers(temp=cleaned, reported=reported)


def hampel(
    values: np.ndarray, first: np.ndarray, window_rows: int, sigmas: float, floor_c: float
) -> np.ndarray:
    """Replace a reading by the trailing median where it lies too many MADs from it."""
    rows = np.arange(len(values))
    # Only a window that has moved by more than the floor allows can hold an outlier.
    moves = np.abs(np.diff(values, axis=0, prepend=values[:1]))
    moves[np.isnan(moves)] = sigmas * floor_c + 1
    moved = RunningSum(moves).total(np.maximum(first, rows - window_rows + 1), rows)
    row, column = np.nonzero((moved > sigmas * floor_c - 1e-6) & ~np.isnan(values))
    back = row[:, None] - np.arange(window_rows)
    window = pick(values.ravel(), np.where(back >= 0, back * values.shape[1] + column[:, None], -1))
    window[back < first[row, None]] = np.nan
    median = _median(window)
    scale = np.maximum(MAD_TO_SIGMA * _median(np.abs(window - median[:, None])), floor_c)
    enough = (~np.isnan(window)).sum(axis=1) >= FEWEST_READINGS
    outlier = enough & (np.abs(values[row, column] - median) > sigmas * scale)
    cleaned = values.copy()
    cleaned[row[outlier], column[outlier]] = median[outlier]
    return cleaned


def _median(windows: np.ndarray) -> np.ndarray:
    ordered, rows = np.sort(windows, axis=1), np.arange(len(windows))
    count = (~np.isnan(windows)).sum(axis=1)
    return (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2


def zscore(
    values: np.ndarray, time_us: np.ndarray, first: np.ndarray, sigmas: float, floor_c: float
) -> np.ndarray:
    """Drop readings far from the trip so far, and fill holes along the last two sound readings."""
    before = np.arange(len(values)) - 1
    sums = RunningSum(values)
    mean = sums.mean(first, before)
    variance = RunningSum(values**2).mean(first, before) - mean**2
    scale = np.sqrt(np.maximum(variance, floor_c**2))
    outlier = np.abs(values - mean) > sigmas * scale + 1e-6
    sound = ~np.isnan(values) & ~(outlier & (sums.count(first, before) >= FEWEST_READINGS))

    latest = latest_true(sound)
    earlier = np.where(latest > 0, np.take_along_axis(latest, np.maximum(latest - 1, 0), 0), -1)
    latest, earlier = (np.where(at >= first[:, None], at, -1) for at in (latest, earlier))
    step_c = np.nan_to_num(pick(values, latest) - pick(values, earlier))
    ahead = ratio(time_us[:, None] - time_us[latest], time_us[latest] - time_us[earlier])
    # The far side of a hole is in the future, so the line is continued, by one step at most.
    filled = pick(values, latest) + step_c * np.minimum(np.nan_to_num(ahead), 1)
    return np.where(np.isnan(filled), values, filled)


def piecewise_polynomial(
    values: np.ndarray, time_us: np.ndarray, first: np.ndarray, window_rows: int, degree: int
) -> np.ndarray:
    """At each row, the value of a polynomial fitted to the piece that ends there."""
    fitted = values.copy()
    for begin in range(0, len(values), BLOCK_ROWS):
        rows = np.arange(begin, min(begin + BLOCK_ROWS, len(values)))
        back = rows[:, None] - np.arange(window_rows)
        inside = back >= first[rows, None]
        back = np.maximum(back, first[rows, None])
        age = (time_us[rows, None] - time_us[back]).astype(float)
        age /= np.maximum(age.max(axis=1, keepdims=True), 1)
        powers = age[..., None] ** np.arange(degree + 1)
        piece = values[back]
        known = inside[..., None] & ~np.isnan(piece)
        pairs = (powers[..., :, None] * powers[..., None, :]).reshape(*age.shape, -1)
        gram = (known.transpose(0, 2, 1) @ pairs).reshape(len(rows), -1, degree + 1, degree + 1)
        moments = np.where(known, piece, 0).transpose(0, 2, 1) @ powers
        # A tiny ridge on all but the constant keeps thin pieces solvable.
        ridge = np.diag([1e-12] + [1e-6] * degree)
        value = np.linalg.solve(gram + ridge, moments[..., None])[..., 0, 0]
        low = np.where(known, piece, np.inf).min(axis=1)
        high = np.where(known, piece, -np.inf).max(axis=1)
        fitted[rows] = np.where(known.sum(axis=1) > degree, np.clip(value, low, high), values[rows])
    return fitted


def ewma(values: np.ndarray, first: np.ndarray, alpha: float) -> np.ndarray:
    """The exponentially weighted mean of the rows since `first`; unknown rows stay unknown."""
    rows = np.arange(len(values))
    known, zeroed = ~np.isnan(values), np.nan_to_num(values)
    total, weight = np.zeros_like(values), np.zeros_like(values)
    for lag in range(int((rows - first).max()) + 1):
        share = (1 - alpha) ** lag
        if share < 1e-6:
            break
        shares = (share * (rows - lag >= first))[lag:, None]
        total[lag:] += shares * zeroed[: len(values) - lag]
        weight[lag:] += shares * known[: len(values) - lag]
    return np.where(known, ratio(total, weight), np.nan)
