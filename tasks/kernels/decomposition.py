"""Trend, seasonal and residual parts that add up to the signal (Madani et al.)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .frames import Frames
from .trailing import RunningSum, changes, latest_true, ratio


def decompose(grid: Frames, settings: Mapping[str, Any], step_s: float) -> Frames:
    """The trend is the mean over one period; the season, the mean rest at this phase before.

    `centred` is the paper's trend, which reads half a period of the future.
    """
    temp = grid.layers["temp"]
    period = max(2, round(settings["period_s"] / step_s))
    rows = np.arange(len(grid))
    opens = changes(grid.signals["stretch"])
    first, until = latest_true(opens), rows
    since = np.maximum(first, rows - period + 1)
    if settings["centred"]:
        last = len(grid) - 1 - latest_true(np.roll(opens, -1)[::-1])[::-1]
        since, until = np.maximum(first, rows - period // 2), np.minimum(last, rows + period // 2)
    trend = np.where(np.isnan(temp), np.nan, RunningSum(temp).mean(since, until))
    detrended = temp - trend
    known, zeroed = ~np.isnan(detrended), np.nan_to_num(detrended)

    total, count = np.zeros_like(temp), np.zeros_like(temp)
    for lag in range(period, min(period * settings["cycles"] + 1, len(grid)), period):
        inside = (rows - lag >= first)[lag:, None]
        total[lag:] += inside * zeroed[:-lag]
        count[lag:] += inside & known[:-lag]
    profile = ratio(total, count)
    centre = RunningSum(profile).mean(np.maximum(first, rows - period + 1), rows)
    seasonal = np.where(known, np.nan_to_num(profile - centre), np.nan)
    return grid.with_layers(trend=trend, seasonal=seasonal, residual=detrended - seasonal)


def reach_s(settings: Mapping[str, Any]) -> float:
    """How far back the parts read."""
    return float(settings["period_s"] * (settings["cycles"] + 2))
