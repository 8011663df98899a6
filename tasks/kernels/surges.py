"""Surges of load. A probe near a busbar follows them within a minute or so."""

from __future__ import annotations

import numpy as np

from .summaries import Past
from .trailing import RunningSum, latest_true, pick, ratio

RMS_S = (10, 30, 60, 180, 600, 1800)
SPANS_S = (60, 300, 1200)
HEAT_S = (30, 120, 600)
# Where the scale of squared current turns from linear to logarithmic.
KNEE_A2 = 500.0


def surge_summaries(past: Past) -> dict[str, np.ndarray]:
    """Arrays with one value for each origin."""
    grid, rows = past.grid, past.rows
    current_a, voltage_v = grid.signal("current_a"), grid.signal("voltage_v")
    squared = RunningSum(grid.signal("current_rms_a") ** 2)
    current, voltage = RunningSum(current_a), RunningSum(voltage_v)
    speed_kmh = grid.signal("speed_kmh")
    still = RunningSum(np.where(np.isnan(speed_kmh), np.nan, np.abs(speed_kmh) < 1))
    out = {}
    for span_s in RMS_S:
        mean_a2 = squared.mean(past.since(span_s), rows)
        out[f"surges.rms_{span_s}s_log"] = np.log1p(np.maximum(mean_a2, 0)) / 2
    for span_s in SPANS_S:
        since = past.since(span_s)
        above_a = current_a[rows] - current.mean(since, rows)
        out[f"surges.current_{span_s}s_log"] = np.arcsinh(above_a / 10)
        mean_v = voltage.mean(since, rows)
        out[f"surges.voltage_{span_s}s_pct"] = 100 * ratio(voltage_v[rows] - mean_v, mean_v)
        out[f"surges.still_{span_s}s_share"] = still.mean(since, rows)
    return out


def edge_summaries(past: Past) -> dict[str, np.ndarray]:
    """Arrays of origins by probes.

    A probe stood on the edge of its degree when it last stepped. Recent heat now, less recent
    heat then, says how far it has left that edge.
    """
    rows, first = past.rows[:, None], past.first[:, None]
    stepped = np.maximum(latest_true(past.moves_c != 0)[past.rows], first)
    fresh = np.sign(pick(past.moves_c, stepped)) * (stepped > first)
    fresh *= np.exp((stepped - rows) * past.step_s / 600)
    squared = RunningSum(np.nan_to_num(past.grid.signal("current_rms_a")) ** 2)

    def heat_a2(at: np.ndarray, memory_s: float) -> np.ndarray:
        """Means over nested spans: a fading memory that still ends."""
        spans = (max(1, round(memory_s * part / past.step_s)) for part in (0.6, 2.4))
        short, long = (squared.total(np.maximum(at - n + 1, first), at) / n for n in spans)
        return (short + long) / 2

    out = {}
    for memory_s in HEAT_S:
        gained = np.arcsinh((heat_a2(rows, memory_s) - heat_a2(stepped, memory_s)) / KNEE_A2)
        out[f"surges.since_step_{memory_s}s_log"] = gained
        out[f"surges.along_step_{memory_s}s_log"] = gained * fresh
    return out
