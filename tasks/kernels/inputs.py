"""From telemetry rows to the arrays that every model takes."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .cleaning import clean
from .decomposition import decompose
from .distribution import is_climbing
from .features import PERIODS_S, TRIP_TOTALS, add_features
from .frames import Frames
from .grid import resample
from .readings import reading_summaries
from .summaries import Past, pack_summaries, probe_summaries
from .surges import edge_summaries, surge_summaries
from .tracking import tracking_summaries
from .trailing import denoised
from .twins import twin_summaries

# The settings of each stage by its name, and `timezone`. A model is stored with its recipe.
Recipe = Mapping[str, Any]

PROBE_CHANNELS = {
    "history.temp_k": "temp",
    "parts.trend_k": "trend",
    "parts.seasonal_k": "seasonal",
    "parts.residual_k": "residual",
}
SIGNAL_CHANNELS = (
    *("load.current_mean_a", "load.current_rms_a", "load.speed_kmh", "load.soc_pct"),
    *("load.ambient_c", "trip.trip", "driver.driver"),
    *("voltage.voltage_v", "wear.odometer_km", "wear.insulation_kohm"),
    *("pedals.accelerator_pct", "pedals.brake_pct", "pedals.acceleration_m_s2"),
    *("heat.heat_reversible_w", "heat.heat_irreversible_w", "heat.heat_total_w"),
    *(f"accumulated.{name}" for name in TRIP_TOTALS),
    *(f"calendar.{name}_{wave}" for name in PERIODS_S for wave in ("sin", "cos")),
)
LABELS = 2048


@dataclass(frozen=True)
class Inputs:
    """`arrays` go to a model; `names` label their feature or channel axis.

    Each origin's live probes fill its first slots, so that a probe which is born or dies later
    changes nothing. `slots` gives the probe in each, as an index into the grid's probes.
    """

    arrays: dict[str, np.ndarray]
    names: dict[str, list[str]]
    slots: np.ndarray
    last_c: np.ndarray
    situation: dict[str, np.ndarray]


def prepare(frames: Frames, recipe: Recipe, offset_us: int = 0) -> Frames:
    """The stages from clean to decompose; the last only if the models read its parts."""
    step_s = recipe["resample"]["step_s"]
    cleaned = clean(frames, recipe["clean"], recipe["resample"]["gap_s"])
    grid = resample(cleaned, recipe["resample"], offset_us)
    grid = add_features(grid, recipe["features"], step_s, recipe["timezone"])
    wanted = "parts" in recipe["window"]["inputs"]
    return decompose(grid, recipe["decompose"], step_s) if wanted else grid


def build_inputs(grid: Frames, rows: np.ndarray, recipe: Recipe, history: bool = True) -> Inputs:
    """Inputs at these grid rows. Without `history`, the sequences hold only their last step."""
    window, step_s = recipe["window"], recipe["resample"]["step_s"]
    past = Past(grid, rows, step_s, window["memory_s"])
    last_c = grid.layers["last"][rows]
    slots = np.argsort(np.isnan(last_c), axis=1, kind="stable")
    reordered = bool((slots != np.arange(slots.shape[1])).any())

    def slotted(values: np.ndarray) -> np.ndarray:
        return values[np.arange(len(rows))[:, None], slots] if reordered else values

    def wanted(names: Sequence[str] | Mapping[str, Any]) -> list[str]:
        return [name for name in names if name.partition(".")[0] in window["inputs"]]

    by_probe, by_pack = _summaries(past, recipe)
    steps = max(1, round(window["lookback_s"] / step_s)) if history else 1
    back = np.maximum(rows[:, None] - np.arange(steps - 1, -1, -1), past.first[:, None])

    def probe_channel(name: str) -> np.ndarray:
        values = grid.layers[PROBE_CHANNELS[name]][back].transpose(0, 2, 1)
        return values - last_c[..., None] if name.endswith(("temp_k", "trend_k")) else values

    names = {
        "probe_features": wanted(by_probe),
        "pack_features": wanted(by_pack),
        "probe_history": wanted(PROBE_CHANNELS),
        "signal_history": wanted(SIGNAL_CHANNELS),
    }
    signals = [grid.signal(name.partition(".")[2])[back] for name in names["signal_history"]]
    arrays = {
        "probe_features": slotted(_stack([by_probe[name] for name in names["probe_features"]])),
        "pack_features": _stack([by_pack[name] for name in names["pack_features"]]),
        "probe_history": slotted(_stack([probe_channel(n) for n in names["probe_history"]])),
        "signal_history": _stack(signals) if signals else np.empty((*back.shape, 0), np.float32),
        "present": ~np.isnan(slotted(last_c)),
    }
    situation = {
        "charging": by_pack["load.charging"][:, None],
        "pack_c": by_pack["level.pack_c"][:, None],
        "climbing": slotted(is_climbing(by_probe, recipe["clean"]["resolution_c"])).astype(float),
        "pack_travel": by_pack["pack.travel_300s_k"][:, None],
        "probe_travel": slotted(by_probe["steps.travel_1800s_k"]),
        "rms_a": by_pack["load.rms_180s_a"][:, None],
    }
    situation = {
        name: np.broadcast_to(_stack([values])[..., 0], slots.shape)
        for name, values in situation.items()
    }
    return Inputs(arrays, names, slots, slotted(last_c), situation)


def _summaries(past: Past, recipe: Recipe) -> tuple[dict[str, np.ndarray], ...]:
    """By probe and by pack. The costly groups are left out unless they are wanted."""
    groups = recipe["window"]["inputs"]
    by_probe, by_pack = probe_summaries(past), pack_summaries(past)
    if "readings" in groups:
        by_probe |= reading_summaries(past)
    if "twins" in groups:
        by_probe |= twin_summaries(past)
    if "tracking" in groups:
        own, shared = tracking_summaries(past, recipe["clean"]["resolution_c"])
        by_probe, by_pack = by_probe | own, by_pack | shared
    if "surges" in groups:
        by_probe |= edge_summaries(past)
        by_pack |= surge_summaries(past)
    if "place" in groups:
        by_probe["place.label"] = _labels(past.grid.probes, by_pack["pack.probes"])
    return by_probe, by_pack


def _labels(probes: Sequence[str], live: np.ndarray) -> np.ndarray:
    """A number for each probe's name and pack size: packs of one size are mostly of one design."""
    sizes, which = np.unique(live.astype(int), return_inverse=True)
    digests = [zlib.crc32(f"{size}:{probe}".encode()) for size in sizes for probe in probes]
    return np.reshape(digests, (len(sizes), len(probes)))[which] % LABELS


def _stack(columns: Sequence[np.ndarray]) -> np.ndarray:
    stacked = np.empty((len(columns), *columns[0].shape), np.float32)
    for at, column in enumerate(columns):
        stacked[at] = denoised(column)
    return np.ascontiguousarray(np.moveaxis(stacked, 0, -1))


def future_change(grid: Frames, rows: np.ndarray, steps_ahead: Sequence[int]) -> np.ndarray:
    """What each probe later reported, less its last reading: origins by probes by horizons."""
    later = rows[:, None] + np.asarray(steps_ahead)
    clipped = np.minimum(later, len(grid) - 1)
    stretch = grid.signals["stretch"]
    same = (later < len(grid)) & (stretch[clipped] == stretch[rows, None])
    reported = np.where(same[..., None], grid.layers["reported"][clipped], np.nan)
    return (reported - grid.layers["last"][rows, None]).transpose(0, 2, 1)
