"""Derived signals: motion, trip totals and calendar (Chou et al.), heat (Madani et al.)."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from .frames import MICROSECONDS, Frames
from .trailing import RunningSum, changes, latest_true, row_mean

DAY_S = 86_400
PERIODS_S = {"day": DAY_S, "season": 91.31 * DAY_S, "year": 365.24 * DAY_S}
ZERO_C_IN_K = 273.15
# Total -> (signal, factor from the signal's unit times seconds to the total's unit).
TRIP_TOTALS = {
    "trip_accelerator_pct_s": ("accelerator_pct", 1.0),
    "trip_brake_pct_s": ("brake_pct", 1.0),
    "trip_distance_km": ("speed_kmh", 1 / 3600),
    "trip_energy_kwh": ("power_kw", 1 / 3600),
}


def add_features(grid: Frames, settings: Mapping[str, Any], step_s: float, zone: str) -> Frames:
    rows = np.arange(len(grid))
    trip_first = latest_true(changes(grid.signals["trip"]))
    added = {"trip_elapsed_s": (rows - trip_first) * float(step_s)}
    for total, (name, factor) in TRIP_TOTALS.items():
        if name in grid.signals:
            sums = RunningSum(grid.signals[name])
            amount = sums.total(trip_first, rows) * step_s * factor
            added[total] = np.where(sums.count(trip_first, rows) > 0, amount, np.nan)
    if "speed_kmh" in grid.signals:
        gain = np.diff(grid.signals["speed_kmh"], prepend=np.nan) / 3.6 / step_s
        added["acceleration_m_s2"] = np.where(changes(grid.signals["stretch"]), np.nan, gain)
    if "current_a" in grid.signals:
        pack_k = row_mean(grid.layers["temp"]) + ZERO_C_IN_K
        # The paper counts charge as positive current; here discharge is.
        reversible = -grid.signals["current_mean_a"] * pack_k * settings["entropic_v_per_k"]
        irreversible = grid.signals["current_rms_a"] ** 2 * settings["resistance_ohm"]
        added["heat_reversible_w"] = reversible
        added["heat_irreversible_w"] = irreversible
        added["heat_total_w"] = reversible + irreversible
    local_s = local_seconds(grid.time_us, zone)
    for name, period_s in PERIODS_S.items():
        angle = 2 * np.pi * (local_s % period_s) / period_s
        added[f"{name}_sin"], added[f"{name}_cos"] = np.sin(angle), np.cos(angle)
    return grid.with_signals(**added)


def local_seconds(time_us: np.ndarray, zone: str) -> np.ndarray:
    """Seconds since 1970 on the local wall clock."""
    # Clocks only ever change on a quarter of an hour.
    quarters, which = np.unique(time_us // (900 * MICROSECONDS), return_inverse=True)
    clock = ZoneInfo(zone)
    offsets = [datetime.fromtimestamp(int(q) * 900, clock).utcoffset() for q in quarters]
    offsets_s = np.array([offset.total_seconds() if offset else 0.0 for offset in offsets])
    return time_us / MICROSECONDS + offsets_s[which]
