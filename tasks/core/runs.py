"""Telemetry as the even runs that core estimators take."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from models.core.protocol import Run
from tasks.errors import InputError
from tasks.frames import times, to_frames
from tasks.kernels.frames import Frames
from tasks.kernels.grid import resample
from tasks.kernels.trailing import carried, changes
from tasks.tables import probe_column, probes_of

# step_s, gap_s, max_age_s, surface_probe, and the cell's description or None.
CoreRecipe = Mapping[str, Any]
RUN_COLUMNS = ("current_a", "rms_a", "voltage_v", "power_w", "ambient_c", "surface_c")


def check_signals(table: pl.DataFrame, recipe: CoreRecipe, where: str) -> None:
    missing = [n for n in ("current_a", "voltage_v") if n not in table or not table[n].count()]
    if missing:
        raise InputError(
            f"{where}: {table['vehicle'][0]} has no {' or '.join(missing)}, and the core's heat "
            "comes from current and voltage. Export them too, or name their columns with --map."
        )
    stated = (recipe["cell"] or {}).get("ambient_c") is not None
    if not (stated or probes_of(table.columns) or "ambient_c" in table):
        raise InputError(
            f"{where}: {table['vehicle'][0]} has neither a probe nor ambient_c. Export one of "
            "them, or give the fleet's cell an ambient_c in params."
        )


def core_grid(table: pl.DataFrame, recipe: CoreRecipe) -> pl.DataFrame:
    """One cell's load and temperatures on the grid. `run` counts the unbroken stretches.

    The surface is the recipe's probe, or else whichever probe is hottest at the time.
    """
    frames, cell = to_frames(table), recipe["cell"] or {}
    temps = frames.layers["temp"]
    if probe_column(str(recipe["surface_probe"])) in table:
        temps = temps[:, [frames.probes.index(recipe["surface_probe"])]]
    surface = np.fmax.reduce(temps, axis=1, initial=np.nan)
    # The core is only ever a target; as a layer it gets the same age limit as the surface.
    both = np.stack([surface, frames.signal("core_c")], axis=1)
    signals = {name: frames.signal(name) for name in ("current_a", "voltage_v", "ambient_c")}
    rows = Frames(frames.time_us, ("surface", "core"), {"temp": both, "reported": both}, signals)
    grid = resample(rows, {**recipe, "probes": "all"})
    surface_c, core_c = grid.layers["reported"].T
    series, parallel = cell.get("series", 1), cell.get("parallel", 1)
    columns = {
        "current_a": grid.signals["current_mean_a"] / parallel,
        "rms_a": grid.signals["current_rms_a"] / parallel,
        "voltage_v": grid.signals["voltage_v"] / series,
        "power_w": grid.signals["power_kw"] * 1000 / (series * parallel),
        "ambient_c": _ambient_c(grid, surface_c, cell.get("ambient_c")),
    }
    usable = ~np.isnan(np.stack(list(columns.values()))).any(axis=0)
    run = np.cumsum(changes(grid.signals["stretch"]) | changes(usable))
    columns |= {"surface_c": surface_c, "core_c": core_c, "run": run}
    return pl.DataFrame({"time": times(grid.time_us), **columns}).filter(usable)


def _ambient_c(grid: Frames, surface_c: np.ndarray, stated_c: float | None) -> np.ndarray:
    """The measured air; else the stated; else the surface as each stretch began."""
    measured_c = carried(grid.signals["ambient_c"])
    if stated_c is None:
        heard = np.flatnonzero(~np.isnan(surface_c))
        first = heard[changes(grid.signals["stretch"][heard])]
        at_rest = np.full(len(grid), np.nan)
        at_rest[first] = surface_c[first]
        return np.where(np.isnan(measured_c), carried(at_rest), measured_c)
    return np.where(np.isnan(measured_c), stated_c, measured_c)


def split_runs(grid: pl.DataFrame, step_s: float) -> list[Run]:
    return [
        Run(float(step_s), *(part[name].to_numpy() for name in RUN_COLUMNS))
        for part in grid.partition_by("run", maintain_order=True)
    ]


def by_run(values: np.ndarray, runs: list[Run]) -> list[np.ndarray]:
    return np.split(values, np.cumsum([len(run) for run in runs])[:-1])
