"""Fitting core estimators on folds."""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from models.core.lumped import Lumped
from models.core.protocol import CoreEstimator, make_estimator
from models.core.settings import Cell
from models.core.two_node import TwoNode
from tasks.core.runs import by_run, split_runs
from tasks.errors import InputError
from tasks.files import atomic_file, read_json, write_json
from tasks.params.specs import Spec
from tasks.training.folds import are_enough, counts, teaching
from tasks.workspace import Job

GRID, PLAN = "core.parquet", "core.json"
WAYS = {"with_surface": True, "without_surface": False}


def stage_core(job: Job, folder: Path) -> dict[str, Spec]:
    """Put the rows to learn from, with their `target_c`, in the folder. Returns the candidates.

    `labels` is `measured`, `simulated` (by the lumped model), or `none`: then the two-node model
    is fitted to the surface, and nothing competes with it.
    """
    settings, plan = job.fleet.settings, read_json(job.data("window") / "plan.json")["core"]
    grid, cell, specs = _bounded_grid(job), job.fleet.entry.cell, settings.core_specs()
    if not are_enough(counts(grid, settings.window.folds)):
        raise InputError("params.yaml: core.max_rows leaves too few rows for the folds. Raise it.")
    labels, target_c = "measured", grid["core_c"].to_numpy()
    if settings.core.labels == "lumped":
        if not cell:
            raise InputError(
                f"params.yaml: core.labels: lumped needs fleets.{job.fleet.name}.cell. Add it."
            )
        runs = split_runs(grid, plan["recipe"]["step_s"])
        lumped = Lumped.described(cell, runs)
        labels, target_c = "simulated", np.concatenate([lumped.estimate(run) for run in runs])
    elif not plan["measured"]:
        labels, target_c = "none", grid["surface_c"].to_numpy()
        specs = {"two_node": specs.get("two_node", {"model": "two_node"})}
    grid.with_columns(target_c=target_c).write_parquet(folder / GRID)
    write_json(folder / PLAN, {"recipe": plan["recipe"], "labels": labels, "specs": specs})
    return specs


def _bounded_grid(job: Job) -> pl.DataFrame:
    """Whole runs, drawn at random up to `core.max_rows`, and beyond only to give each fold one."""
    files = sorted((job.data("window") / "core").glob("*.parquet"))
    runs = [
        (path, *run)
        for path in files
        for run in pl.read_parquet(path, columns=["run", "fold"], glob=False)
        .group_by("run", maintain_order=True)
        .agg(pl.len(), pl.col("fold").unique())
        .iter_rows()
    ]
    left, seen = job.fleet.settings.core.max_rows, set[int]()
    chosen: dict[Path, list[int]] = {}
    for at in np.random.default_rng(0).permutation(len(runs)):
        path, run, rows, folds = runs[at]
        if left > 0 or not seen.issuperset(folds):
            chosen.setdefault(path, []).append(run)
            seen.update(folds)
            left -= rows
    grid = pl.concat(
        pl.read_parquet(path, glob=False).filter(pl.col("run").is_in(chosen[path]))
        for path in sorted(chosen)
    )
    return grid.with_columns(run=pl.struct("vehicle", "run").rle_id())


def fit_estimator(
    grid: pl.DataFrame, plan: dict[str, Any], spec: Spec, taught: np.ndarray
) -> CoreEstimator:
    runs = split_runs(grid, plan["recipe"]["step_s"])
    targets_c = by_run(np.where(taught, grid["target_c"].to_numpy(), np.nan), runs)
    model = make_estimator(spec)
    with threadpool_limits(1):
        if plan["labels"] == "none":
            assert isinstance(model, TwoNode)
            model.fit_surface(Cell(**plan["recipe"]["cell"]), runs, targets_c)
        else:
            model.fit(runs, targets_c)
    return model


def fit_core_fold(folder: Path, name: str, fold: int) -> dict[str, Any]:
    """Estimate the fold both ways with a model that never saw its targets."""
    grid, plan = pl.read_parquet(folder / GRID, glob=False), read_json(folder / PLAN)
    began = time.perf_counter()
    model = fit_estimator(
        grid, plan, plan["specs"][name], teaching(grid["teaches"].to_numpy(), fold)
    )
    runs, parts = split_runs(grid, plan["recipe"]["step_s"]), []
    for run, inside in zip(runs, by_run(grid["fold"].to_numpy() == fold, runs), strict=True):
        rows = np.flatnonzero(inside)
        if not len(rows):
            continue
        if plan["labels"] == "none":
            assert isinstance(model, TwoNode)
            parts.append([model.thermal.simulate(run, with_surface=False)[1][rows]] * len(WAYS))
        else:
            parts.append([model.estimate(run, way, rows) for way in WAYS.values()])
    with atomic_file(folder / f"core.{name}.{fold}.npy") as scratch, scratch.open("wb") as file:
        np.save(file, np.concatenate(parts, axis=1))
    return {"fold": fold, "seconds": round(time.perf_counter() - began, 2)}


def gather_core(scratch: Path, folder: Path, name: str, fits: list[dict[str, Any]]) -> None:
    fold = pl.read_parquet(scratch / GRID, glob=False)["fold"].to_numpy()
    estimates_c = np.full((len(WAYS), len(fold)), np.nan)
    for fit in fits:
        estimates_c[:, fold == fit["fold"]] = np.load(scratch / f"core.{name}.{fit['fold']}.npy")
    np.save(folder / f"core.{name}.npy", estimates_c)
