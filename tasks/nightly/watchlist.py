"""Probes that run hotter than their neighbours, their own history and their forecast explain."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import polars as pl

from tasks.forecasting import Forecasts
from tasks.frames import times
from tasks.kernels.frames import MICROSECONDS, Frames
from tasks.kernels.trailing import RunningSum, changes, latest_true
from tasks.tables import WATCHLIST

MINUTE_US = 60 * MICROSECONDS
NEIGHBOURS = 5
SMOOTH_MINUTES = 10
FORECAST_SMOOTH_MINUTES = 30
FEWEST_MINUTES = 120
# Rounding to whole degrees alone moves a probe this far against its neighbours.
FLOOR_K = 0.35
LEAST_EXCESS_K = 1.0
FORECAST_SCALE_K = 0.5


def watch(
    vehicle: str, frames: Frames, day_us: int, forecasts: Forecasts | None, least_score: float
) -> pl.DataFrame:
    """`frames` hold the vehicle's earlier days, then the day that starts at `day_us`."""
    entries: dict[str, dict[str, Any]] = {}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        signs = _against_neighbours(frames, day_us)
        if forecasts is not None and len(forecasts.origin_us):
            signs += _against_forecast(forecasts, {sign["probe"] for sign in signs})
    for sign in signs:
        if entry := entries.get(sign["probe"]):
            entry["score"] += sign["score"]
            entry["reason"] += f"; {sign['reason']}"
        else:
            entries[sign["probe"]] = sign
    rows = [
        (vehicle, probe, round(one["score"], 2), times(np.array([one["since"]]))[0], one["reason"])
        for probe, one in entries.items()
        if one["score"] >= least_score
    ]
    return pl.DataFrame(rows, WATCHLIST, orient="row")


def _smoothed(time_us: np.ndarray, values: np.ndarray, minutes: int) -> np.ndarray:
    """The trailing mean, where at least three readings and a third of the span back it."""
    first = np.searchsorted(time_us, time_us - minutes * MINUTE_US, side="right")
    sums, rows = RunningSum(values), np.arange(len(values))
    covered = (time_us - time_us[first] >= minutes * MINUTE_US / 3)[:, None]
    return np.where(covered & (sums.count(first, rows) >= 2), sums.mean(first, rows), np.nan)


def _against_neighbours(frames: Frames, day_us: int) -> list[dict[str, Any]]:
    if len(frames.probes) < 2:
        return []
    starts = np.flatnonzero(changes(frames.time_us // MINUTE_US))
    time_us = frames.time_us[starts]
    temps = RunningSum(frames.layers["temp"]).mean(starts, np.append(starts[1:], len(frames)) - 1)
    today = time_us >= day_us
    has_history = (~today).sum() >= FEWEST_MINUTES
    # A vehicle without a past is judged against the first half of its day.
    usual = ~today if has_history else np.arange(len(today)) < max(len(today) // 2, (~today).sum())
    if usual.sum() < SMOOTH_MINUTES or not today.any():
        return []
    excess_k, neighbours = _excess(temps, usual)
    excess_k = _smoothed(time_us, excess_k, SMOOTH_MINUTES)
    scale_k = np.fmax(np.sqrt(np.nanmean(excess_k[usual] ** 2, axis=0)), FLOOR_K)
    excess_k = np.where(today[:, None], excess_k, 0)
    signs = []
    for column in np.flatnonzero(np.fmax.reduce(excess_k) >= LEAST_EXCESS_K):
        peak = int(np.nanargmax(excess_k[:, column]))
        since = latest_true(excess_k[:, column] < excess_k[peak, column] / 3)[peak] + 1
        near = ", ".join(frames.probes[at] for at in neighbours[column, :3])
        past = "its earlier days" if has_history else "the first half of its day"
        reason = (
            f"{excess_k[peak, column]:.1f} K hotter than its neighbours ({near}) explain, "
            f"against ±{scale_k[column]:.1f} K in {past}"
        )
        score = float(excess_k[peak, column] / scale_k[column])
        since_us = time_us[min(since, peak)]
        signs.append(
            {"probe": frames.probes[column], "score": score, "since": since_us, "reason": reason}
        )
    return signs


def _excess(temps: np.ndarray, usual: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far each probe lies above what its neighbours imply, and who those are.

    Neighbours are the probes that it followed most closely. Taking their median keeps one that
    misbehaves from dragging the others along.
    """
    known = (~np.isnan(temps[usual])).astype(float)
    centred = np.nan_to_num(temps[usual] - np.nanmean(temps[usual], axis=1, keepdims=True))
    shared = known.T @ known
    sums, squares = centred.T @ known, (centred**2).T @ known
    offset_k = (sums - sums.T) / shared
    scatter = (squares + squares.T - 2 * centred.T @ centred) / shared - offset_k**2
    np.fill_diagonal(scatter, np.nan)
    neighbours = np.argsort(scatter, axis=1)[:, : min(NEIGHBOURS, temps.shape[1] - 1)]
    implied = np.sort(
        temps[:, neighbours] + np.take_along_axis(offset_k, neighbours, axis=1), axis=2
    )
    count = (~np.isnan(implied)).sum(axis=2, keepdims=True)
    middle = [np.take_along_axis(implied, at, axis=2) for at in ((count - 1) // 2, count // 2)]
    return temps - (middle[0] + middle[1])[..., 0] / 2, neighbours


def _against_forecast(forecasts: Forecasts, suspects: set[str]) -> list[dict[str, Any]]:
    """For probes under suspicion already, and the worst one, which alone speaks for the pack."""
    beyond_k = forecasts.actual_c[..., -1] - forecasts.values["upper_c"][..., -1]
    beyond_k = np.nan_to_num(_smoothed(forecasts.origin_us, beyond_k, FORECAST_SMOOTH_MINUTES))
    worst = int(beyond_k.max(axis=0).argmax())
    others = np.arange(len(forecasts.probes)) != worst
    beyond_k[:, others] -= np.median(beyond_k, axis=1, keepdims=True).clip(0)
    signs = []
    for column, probe in enumerate(forecasts.probes):
        peak = int(beyond_k[:, column].argmax())
        if beyond_k[peak, column] >= 0.1 and (probe in suspects or column == worst):
            since = latest_true(beyond_k[:, column] <= 0)[peak] + 1
            reason = (
                f"{beyond_k[peak, column]:.1f} K above the interval of its "
                f"{forecasts.horizons_s[-1] / 60:g}-minute forecast for half an hour"
            )
            score = float(beyond_k[peak, column] / FORECAST_SCALE_K)
            signs.append(
                {
                    "probe": probe,
                    "score": score,
                    "since": forecasts.origin_us[since],
                    "reason": reason,
                }
            )
    return signs
