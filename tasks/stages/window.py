"""Origins and fold numbers, for forecasting and for the core. Windows themselves are not stored."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from tasks.alarms.measured import measured_alarms
from tasks.core.windows import write_core_windows
from tasks.errors import InputError
from tasks.files import atomic_folder, read_json, write_json
from tasks.frames import to_frames
from tasks.reading.reader import without_unused_columns
from tasks.training import folds
from tasks.training.origins import find_origins, stuck_spans
from tasks.workspace import Job

SHORTEST_MEMORY_S = 300


def window(job: Job) -> None:
    with atomic_folder(job.data("window")) as folder:
        plan: dict[str, Any] = {"core": write_core_windows(job, folder / "core")}
        try:
            plan["forecast"] = _write_origins(job, folder)
        except InputError as error:
            if not plan["core"]:
                raise
            plan |= {"forecast": None, "skipped": str(error)}
            job.say("window: too little data to forecast the probes; estimating the core only")
            for path in folder.glob("*.parquet"):
                path.unlink()
        write_json(folder / "plan.json", plan)


def _write_origins(job: Job, folder: Path) -> dict[str, Any]:
    """Short records cannot afford a long memory's purge, so it is halved until the folds stand."""
    settings = job.fleet.settings.window
    memory_s, shortest_s = settings.memory_s, max(SHORTEST_MEMORY_S, settings.lookback_s)
    while True:
        totals, cells, unlearnt = _try_memory(job, folder, memory_s)
        if folds.are_enough(totals):
            break
        if memory_s <= shortest_s:
            alarmed = (
                " Most are inside alarms: see window.unlearnt_alarm_level." if unlearnt else ""
            )
            raise InputError(
                f"{job.data('raw')}: too little data for {settings.folds} folds: "
                f"{totals[:, 0].sum()} origins leave as few as {totals[:, 1].min()} to learn from "
                f"once purged.{alarmed} "
                "Add some hours of data, or shorten window.horizons_s."
            )
        memory_s = max(shortest_s, memory_s // 2)
    shortened = (
        f", memory cut to {memory_s} s to fit the data" if memory_s < settings.memory_s else ""
    )
    job.say(
        f"window: {totals[:, 0].sum()} origins in {settings.folds} folds and a holdout{shortened}"
    )
    return {"memory_s": memory_s, "cells": cells, "origins_by_fold": totals[:, 0].tolist()}


def _try_memory(job: Job, folder: Path, memory_s: int) -> tuple[np.ndarray, int, bool]:
    settings, files = job.fleet.settings, job.vehicle_files("decompose")
    dealer = folds.Folds(settings.window.folds, settings.window.holdout_share, len(files))
    faults = read_json(job.data("validate") / "quality.json")["faults"]
    totals, cells, normal = np.zeros((dealer.count + 1, 2), dtype=int), 0, 0
    for path in files:
        telemetry = without_unused_columns(
            pl.read_parquet(job.data("ingest") / path.name, glob=False)
        )
        grid = to_frames(pl.read_parquet(path, glob=False))
        stuck = stuck_spans(faults, telemetry["vehicle"][0])
        alarms = measured_alarms(telemetry, settings.alarms)
        origins = find_origins(grid, job.fleet.recipe(memory_s), alarms, stuck)
        spans = (
            origins[name].to_physical().to_numpy() for name in ("origin", "first_us", "last_us")
        )
        origins = origins.hstack(dealer.assign(*spans))
        origins.write_parquet(folder / path.name)
        totals += folds.counts(origins, dealer.count)
        cells += origins.height * len(grid.probes)
        normal += int(origins["normal"].sum())
    return totals, cells, normal < totals[:, 0].sum() / 2
