"""What is known at an origin, summed up in numbers named `<group>.<name>`."""

from __future__ import annotations

import numpy as np

from .features import PERIODS_S, TRIP_TOTALS
from .frames import Frames
from .trailing import RunningSum, changes, denoised, latest_true, pick, ratio, row_mean

LAGS_S = (10, 30, 60, 180, 300, 600, 1200, 1800)
MEANS_S = (30, 60, 180, 600, 1800, 3600)
COUNTS_S = (60, 300, 1800)


class Past:
    """The rows that each origin may look back on: its stretch, up to `memory_s`."""

    def __init__(self, grid: Frames, rows: np.ndarray, step_s: float, memory_s: float) -> None:
        self.grid, self.rows, self.step_s = grid, rows, step_s
        self.opens = changes(grid.signals["stretch"])
        self.memory_steps = round(memory_s / step_s)
        self.first = np.maximum(latest_true(self.opens)[rows], rows - self.memory_steps)
        self.pack_c = row_mean(grid.layers["temp"])
        self.moves_c = np.nan_to_num(np.diff(grid.layers["temp"], axis=0, prepend=np.nan))
        self.moves_c[self.opens] = 0
        # Summing the probes' moves keeps a probe's death from looking like a change of the pack.
        live = (~np.isnan(grid.layers["temp"])).sum(axis=1)
        self.pack_path_c = np.cumsum(self.moves_c.sum(axis=1) / np.maximum(live, 1))
        self.activity_c = np.abs(self.moves_c).sum(axis=1) / np.maximum(live, 1)

    def back(self, seconds: float) -> np.ndarray:
        """The row that many seconds before each origin, or the earliest allowed."""
        return np.maximum(self.first, self.rows - max(1, round(seconds / self.step_s)))

    def since(self, seconds: float) -> np.ndarray:
        """The first row of the span of that many seconds which ends at each origin."""
        return np.maximum(self.first, self.rows - max(1, round(seconds / self.step_s)) + 1)


def probe_summaries(past: Past) -> dict[str, np.ndarray]:
    """Arrays of origins by probes."""
    layers, rows = past.grid.layers, past.rows
    temp, last = layers["temp"], layers["last"][rows]
    sums, pack_sums = RunningSum(layers["average"]), RunningSum(past.pack_path_c)
    out = {
        "level.last_c": last,
        "history.cleaned_k": temp[rows] - last,
        "pack.offset_k": last - past.pack_c[rows, None],
    }
    for lag_s in LAGS_S:
        out[f"history.rise_{lag_s}s_k"] = np.nan_to_num(last - temp[past.back(lag_s)])
    for span_s in MEANS_S:
        since = past.since(span_s)
        above = sums.mean(since, rows) - last
        pack_rise = past.pack_path_c[rows] - pack_sums.mean(since, rows)
        out[f"history.mean_{span_s}s_k"] = above
        # Many probes rounding at different points give the pack's level finer than one degree;
        # the probe's usual offset from that level places it inside its own degree.
        out[f"pack.within_degree_{span_s}s_k"] = above + pack_rise[:, None]
    moved = RunningSum(np.abs(past.moves_c))
    for span_s in COUNTS_S:
        out[f"steps.travel_{span_s}s_k"] = np.log1p(moved.total(past.since(span_s), rows))
    out |= _step_summaries(past)
    out |= _peer_summaries(out)
    if "trend" in layers:
        out["parts.trend_k"] = layers["trend"][rows] - last
        out["parts.seasonal_k"] = layers["seasonal"][rows]
        out["parts.residual_k"] = layers["residual"][rows]
    return out


def _peer_summaries(own: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Probes cross a degree one after another, so the others tell what is next for this one."""
    last = own["level.last_c"]
    live = ~np.isnan(last)
    others = np.maximum(live.sum(axis=1, keepdims=True) - 1, 1)
    out = {
        "peers.below_hottest_k": np.fmax.reduce(last, axis=1)[:, None] - last,
        "peers.above_coldest_k": last - np.fmin.reduce(last, axis=1)[:, None],
    }
    for name in ("history.mean_180s_k", "steps.fresh_k", "steps.held_log_s"):
        values = np.where(live, np.nan_to_num(own[name]), 0)
        out[f"peers.{name.partition('.')[2]}"] = (
            values.sum(axis=1, keepdims=True) - values
        ) / others
    # Among the probes that have been about as warm as this one lately: where are they now?
    usual = denoised(last + own["history.mean_1800s_k"])
    order = np.argsort(usual, axis=1, kind="stable")
    rank = np.argsort(order, axis=1)
    recent = np.take_along_axis(last + own["history.mean_60s_k"], order, axis=1)
    origins, top = np.arange(len(last))[:, None], np.maximum(live.sum(axis=1, keepdims=True) - 1, 0)
    for name, side in (("warmer", 1), ("cooler", -1)):
        near = [recent[origins, np.clip(rank + side * step, 0, top)] for step in (1, 2)]
        out[f"peers.next_{name}_k"] = (near[0] + near[1]) / 2 - last
    return out


def _step_summaries(past: Past) -> dict[str, np.ndarray]:
    """Time and heat since the reading last moved say how close it is to moving again."""
    rows, first = past.rows[:, None], past.first[:, None]
    stepped = latest_true(past.moves_c != 0)
    latest = stepped[past.rows]
    former = np.take_along_axis(stepped, np.maximum(latest - 1, 0), axis=0)
    latest, former = (np.where(at > first, at, -1) for at in (latest, former))
    since, former_since = np.maximum(latest, first), np.maximum(former, first)
    step_c = np.nan_to_num(pick(past.moves_c, latest))
    former_c = np.nan_to_num(pick(past.moves_c, former))
    held_s, dwelt_s = (rows - since) * past.step_s, (since - former_since) * past.step_s
    joule = np.cumsum(np.nan_to_num(past.grid.signal("current_rms_a")) ** 2) * past.step_s
    return {
        "steps.latest_k": step_c,
        "steps.former_k": former_c,
        "steps.held_log_s": np.log1p(held_s / 60),
        "steps.dwelt_log_s": np.log1p(dwelt_s / 60),
        "steps.flicker_k": step_c * (step_c * former_c < 0) * np.exp(-(held_s + dwelt_s) / 300),
        "steps.fresh_k": step_c * np.exp(-held_s / 120),
        "steps.pace_k_per_min": (step_c + former_c) * 30 / np.maximum(dwelt_s, held_s).clip(30),
        "steps.heat_since_log": np.log1p((joule[rows] - joule[since]) / 1e5),
        "steps.heat_dwelt_log": np.log1p((joule[since] - joule[former_since]) / 1e5),
        "pack.rise_since_step_k": past.pack_path_c[rows] - past.pack_path_c[since],
    }


def pack_summaries(past: Past) -> dict[str, np.ndarray]:
    """Arrays with one value for each origin."""
    grid, rows = past.grid, past.rows
    temp = grid.layers["temp"][rows]
    out = {
        "level.pack_c": past.pack_c[rows],
        "pack.spread_k": np.fmax.reduce(temp, axis=1) - np.fmin.reduce(temp, axis=1),
        "pack.probes": (~np.isnan(temp)).sum(axis=1).astype(float),
        "history.known_log_s": np.log1p((rows - past.first) * past.step_s / 60),
    }
    for lag_s in LAGS_S:
        rise = past.pack_path_c[rows] - past.pack_path_c[past.back(lag_s)]
        out[f"pack.rise_{lag_s}s_k"] = rise
    activity = RunningSum(past.activity_c)
    for span_s in COUNTS_S:
        out[f"pack.travel_{span_s}s_k"] = np.log1p(activity.total(past.since(span_s), rows))
    out |= _load_summaries(past)
    for name in ("heat_reversible_w", "heat_irreversible_w", "heat_total_w"):
        out[f"heat.{name}"] = grid.signal(name)[rows]
    for name in TRIP_TOTALS:
        out[f"accumulated.{name}"] = grid.signal(name)[rows]
    for name in PERIODS_S:
        for wave in ("sin", "cos"):
            out[f"calendar.{name}_{wave}"] = grid.signals[f"{name}_{wave}"][rows]
    for name in ("accelerator_pct", "brake_pct", "acceleration_m_s2"):
        out[f"pedals.{name}"] = grid.signal(name)[rows]
    out["voltage.voltage_v"] = grid.signal("voltage_v")[rows]
    for name in ("odometer_km", "insulation_kohm"):
        out[f"wear.{name}"] = grid.signal(name)[rows]
    out["trip.number"] = grid.signals["trip"][rows]
    out["driver.code"] = grid.signal("driver")[rows]
    return out


def _load_summaries(past: Past) -> dict[str, np.ndarray]:
    grid, rows = past.grid, past.rows
    current_a, speed_kmh, soc = (grid.signal(n) for n in ("current_a", "speed_kmh", "soc_pct"))
    current, speed = RunningSum(grid.signal("current_mean_a")), RunningSum(speed_kmh)
    squared = RunningSum(grid.signal("current_rms_a") ** 2)
    # Without a charge flag, current that flows in for a minute at a standstill is charging.
    minute = past.since(60)
    mean_a, mean_kmh = (denoised(sums.mean(minute, rows)) for sums in (current, speed))
    flowing_in = (mean_a < 0) & ~(mean_kmh > 0)
    flag = grid.signal("charging")[rows]
    charging = np.where(np.isnan(flag), flowing_in, flag)
    trip_s = np.minimum(grid.signals["trip_elapsed_s"][rows], (rows - past.first) * past.step_s)
    out = {
        "load.current_a": current_a[rows],
        "load.speed_kmh": speed_kmh[rows],
        "load.soc_pct": soc[rows],
        "load.charging": charging,
        "load.trip_log_s": np.log1p(trip_s / 60),
        "load.above_ambient_k": past.pack_c[rows] - grid.signal("ambient_c")[rows],
    }
    for span_s in MEANS_S:
        since = past.since(span_s)
        out[f"load.rms_{span_s}s_a"] = np.sqrt(np.maximum(squared.mean(since, rows), 0))
        if span_s <= 600:
            out[f"load.current_{span_s}s_a"] = current.mean(since, rows)
            out[f"load.speed_{span_s}s_kmh"] = speed.mean(since, rows)
    for lag_s in (300, 1200):
        back = past.back(lag_s)
        rate = ratio(soc[rows] - soc[back], np.maximum((rows - back) * past.step_s, 120) / 60)
        out[f"load.soc_{lag_s}s_pct_per_min"] = rate
    # A fast charge heats the pack only for as long as there is room to fill.
    out["load.charge_ahead_a"] = charging * -current_a[rows] * np.clip((100 - soc[rows]) / 30, 0, 1)
    return out
