"""Resampling onto a clock grid. A grid row sees only readings at or before its time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .frames import MICROSECONDS, Frames
from .trailing import RunningSum, along, changes, latest_true, opens_stretch, pick, ratio, row_mean
from .trips import opens_trip


def resample(frames: Frames, settings: Mapping[str, Any], offset_us: int = 0) -> Frames:
    """Rows at each multiple of `step_s` (plus the offset) inside each stretch.

    Layer `last` is the latest reading, up to `gap_s` old; `reported` is that reading only while it
    is at most `max_age_s` old, and is what errors are measured against. Signal `frames`
    counts the rows that came in each step, and `age_s` is the age of the latest.
    """
    if settings.get("frame_s"):
        frames = frames.take(changes(frames.time_us // (settings["frame_s"] * MICROSECONDS)))
    if settings["probes"] == "mean":
        layers = {name: row_mean(layer)[:, None] for name, layer in frames.layers.items()}
        frames = Frames(frames.time_us, ("mean",), layers, frames.signals)
    time_us, gap_s = frames.time_us, settings["gap_s"]
    step_us = round(settings["step_s"] * MICROSECONDS)
    opens = opens_stretch(time_us, gap_s)
    grid_us = clock_times(time_us, gap_s, step_us, offset_us)
    source = np.searchsorted(time_us, grid_us, side="right") - 1
    first = latest_true(opens)[source]

    def held(values: np.ndarray, max_age_s: float) -> np.ndarray:
        missing = np.isnan(values)
        if not missing.any():
            fresh = grid_us - time_us[source] <= max_age_s * MICROSECONDS
            return np.where(along(fresh, values), values[source], np.nan)
        at = latest_true(~missing)[source]
        fresh = along(grid_us, at) - time_us[at] <= max_age_s * MICROSECONDS
        return pick(values, np.where(fresh & (at >= along(first, at)), at, -1))

    def step_mean(values: np.ndarray) -> np.ndarray:
        since_us = np.maximum(grid_us - step_us, time_us[first])
        mean = _time_weighted_mean(values, time_us, opens, since_us, grid_us)
        return np.where(np.isnan(mean), held(values, gap_s), mean)

    signals = {name: held(values, gap_s) for name, values in frames.signals.items()}
    if "current_a" in signals:
        current_a = frames.signals["current_a"]
        signals["current_mean_a"] = step_mean(current_a)
        signals["current_rms_a"] = np.sqrt(np.maximum(step_mean(current_a**2), 0))
        if "voltage_v" in signals:
            signals["power_kw"] = step_mean(current_a * frames.signals["voltage_v"]) / 1000
    signals["stretch"] = np.cumsum(opens)[source].astype(float)
    signals["trip"] = np.cumsum(opens_trip(frames, gap_s))[source].astype(float)
    begin = np.maximum(np.concatenate([[0], source[:-1] + 1]), first)
    signals["frames"] = (source + 1.0 - begin).clip(0)
    signals["age_s"] = (grid_us - time_us[source]) / MICROSECONDS
    temp = held(frames.layers["temp"], gap_s)
    layers = {
        "temp": temp,
        "average": _step_average(frames.layers["temp"], temp, begin, source),
        "last": held(frames.layers["reported"], gap_s),
        "reported": held(frames.layers["reported"], settings["max_age_s"]),
    }
    return Frames(grid_us, frames.probes, layers, signals)


def _step_average(
    values: np.ndarray, held: np.ndarray, begin: np.ndarray, source: np.ndarray
) -> np.ndarray:
    """The mean of each step's readings. A probe that flickers shows its fraction of a degree so."""
    if not (source > begin).any():
        return held
    mean = RunningSum(values).mean(np.minimum(begin, source), source)
    return np.where(np.isnan(mean + held), held, mean)


def clock_times(time_us: np.ndarray, gap_s: float, step_us: int, offset_us: int = 0) -> np.ndarray:
    """Every clock multiple of the step from the first to the last row of each stretch."""
    opens = opens_stretch(time_us, gap_s)
    begin = -((offset_us - time_us[opens]) // step_us)
    counts = (time_us[np.roll(opens, -1)] - offset_us) // step_us - begin + 1
    ticks = np.arange(counts.sum()) + np.repeat(begin - (np.cumsum(counts) - counts), counts)
    return ticks * step_us + offset_us


def _time_weighted_mean(
    values: np.ndarray,
    time_us: np.ndarray,
    opens: np.ndarray,
    since_us: np.ndarray,
    until_us: np.ndarray,
) -> np.ndarray:
    """Each value holds until the next row, since loggers write bursts of rows at load steps."""
    lasts_s = np.where(opens[1:], 0, np.diff(time_us)) / MICROSECONDS
    bounds = [(np.searchsorted(time_us, at, side="right") - 1, at) for at in (since_us, until_us)]

    def integral(series: np.ndarray) -> np.ndarray:
        area = np.concatenate([[0.0], np.cumsum(series[:-1] * lasts_s)])
        begin, end = (
            area[row] + series[row] * (at - time_us[row]) / MICROSECONDS for row, at in bounds
        )
        return end - begin

    return ratio(integral(np.nan_to_num(values)), integral((~np.isnan(values)).astype(float)))
