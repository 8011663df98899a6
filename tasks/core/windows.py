"""The core's part of the window stage."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from tasks.core.runs import check_signals, core_grid
from tasks.errors import InputError, nearest
from tasks.kernels.frames import MICROSECONDS
from tasks.tables import probe_column, probes_of, write_table
from tasks.training import folds
from tasks.workspace import Job


def write_core_windows(job: Job, folder: Path) -> dict[str, Any] | None:
    """Each vehicle's grid with fold numbers. None if there is no core to estimate."""
    settings, cell = job.fleet.settings, job.fleet.entry.cell
    files = job.vehicle_files("validate")
    measured = [path for path in files if "core_c" in pl.read_parquet_schema(path)]
    if not measured and not cell:
        return None
    files = measured or files
    recipe: dict[str, Any] = {
        "step_s": settings.window.core_step_s,
        "gap_s": settings.resample.gap_s,
        "max_age_s": settings.resample.max_age_s,
        "surface_probe": _surface_probe(
            pl.read_parquet(files[0], glob=False), settings.window.surface_probe
        ),
        "cell": cell and cell.model_dump(),
    }
    dealer = folds.Folds(settings.window.folds, settings.window.holdout_share, len(files))
    totals = np.zeros((dealer.count + 1, 2), dtype=int)
    for path in files:
        table = pl.read_parquet(path, glob=False)
        check_signals(table, recipe, str(job.data("raw")))
        grid = core_grid(table, recipe)
        time_us = grid["time"].to_physical().to_numpy()
        # A core reading may be held for a while, so that long counts as part of the span.
        reach_us = round(
            max(settings.window.core_lookback_steps * recipe["step_s"], recipe["max_age_s"])
            * MICROSECONDS
        )
        grid = grid.hstack(dealer.assign(time_us, time_us - reach_us, time_us))
        totals += folds.counts(grid.drop_nans("core_c") if measured else grid, dealer.count)
        write_table(grid.with_columns(vehicle=pl.lit(table["vehicle"][0])), folder / path.name)
    if not folds.are_enough(totals):
        raise InputError(
            f"{job.data('raw')}: too little data for {dealer.count} folds of the core. "
            "Add a run of ten minutes or more."
        )
    job.say(f"window: {totals[:, 0].sum()} rows for the core")
    return {"recipe": recipe, "measured": bool(measured)}


def _surface_probe(table: pl.DataFrame, named: str | None) -> str | None:
    """Unless one is named, the probe that runs hottest, as it is the nearest to the core."""
    probes = probes_of(table.columns)
    if named and named not in probes:
        raise InputError(
            f"params.yaml: window.surface_probe: no probe '{named}'. {nearest(named, probes)}"
        )
    means = {
        probe: np.nan_to_num(table[probe_column(probe)].to_numpy(), nan=-273).mean()
        for probe in probes
    }
    return named or max(means, key=means.__getitem__, default=None)
