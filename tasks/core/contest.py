"""Choosing the core's champions: one with the surface probe, and one without."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from models.core.protocol import PHYSICAL
from models.weights import nest
from tasks.bundle import Bundle
from tasks.core.training import GRID, PLAN, WAYS, fit_estimator
from tasks.files import read_json
from tasks.tables import write_table
from tasks.workspace import Job

# Folds of one run share its load and its sensors' offsets, so a new run errs more than they do.
# The interval therefore takes nearly the largest error on the folds, not their 90 % point.
ERROR_QUANTILE = 0.99
# It adds a share of the estimated rise over the nearest sensor, as a new run's heat paths differ a
# little. Without the surface nothing corrects an error in heat or cooling, so that share is larger.
RISE_SHARES = {"with_surface": 0.03, "without_surface": 0.1}
# Without a measured core, how far the description's core-to-surface rise is taken to be off.
UNVALIDATED_SHARE = 0.5


def decide_core(job: Job, folder: Path, data_hash: str) -> pl.DataFrame:
    """Save the champions, refitted on everything, and their estimates. Returns the leaderboard."""
    trained, folds = job.data("train"), job.fleet.settings.window.folds
    grid, plan = pl.read_parquet(trained / GRID, glob=False), read_json(trained / PLAN)
    estimates_c = {name: np.load(trained / f"core.{name}.npy") for name in plan["specs"]}
    board = pl.concat(
        _errors(grid, name, one, folds, plan["labels"]) for name, one in estimates_c.items()
    )
    in_folds = grid["fold"].is_between(0, folds - 1).to_numpy()
    ways: dict[str, Any] = {}
    shown = grid.select("vehicle", "time", "fold", "target_c", "surface_c", "ambient_c")
    for at, way in enumerate(WAYS):
        rows = board.filter(split="folds", inputs=way).sort("rmse", maintain_order=True)
        if not rows.height and (WAYS[way] or plan["labels"] != "none"):
            continue
        name = rows["model"][0] if rows.height else next(iter(estimates_c))
        errors_k = np.abs(estimates_c[name][at] - grid["target_c"].to_numpy())[in_folds]
        margin_k = float(np.nanquantile(errors_k, ERROR_QUANTILE)) if rows.height else 1.0
        share = RISE_SHARES[way] if plan["labels"] == "measured" else UNVALIDATED_SHARE
        ways[way] = {
            "model": name,
            "spec": plan["specs"][name],
            "margin_k": margin_k,
            "margin_share": share,
            "best_physical": next(
                (n for n in rows["model"] if plan["specs"][n]["model"] in PHYSICAL), None
            ),
        }
        shown = shown.with_columns(pl.Series(way, estimates_c[name][at]))
    weights: dict[str, bytes] = {}
    for name in {way["model"] for way in ways.values()}:
        model = fit_estimator(grid, plan, plan["specs"][name], np.ones(grid.height, dtype=bool))
        weights |= nest(name, model.weights())
    first, last = (f"{time:%Y-%m-%dT%H:%M:%SZ}" for time in grid["time"].sort()[[0, -1]])
    about = {
        "data_from": first,
        "data_until": last,
        "data_hash": data_hash,
        "simulated": job.fleet.simulated,
    }
    content = {"ways": ways, "recipe": plan["recipe"], "labels": plan["labels"], "about": about}
    names = "/".join(dict.fromkeys(way["model"] for way in ways.values()))
    Bundle(names, content, weights).save(folder / "core")
    write_table(shown, folder / "core_estimates.parquet")
    return board


def _errors(
    grid: pl.DataFrame, name: str, estimates_c: np.ndarray, folds: int, labels: str
) -> pl.DataFrame:
    """The baseline takes the core to be the surface, or else the air."""
    tables, target = [], pl.col("target_c")
    error = pl.col("estimate") - target
    for estimate_c, (way, with_surface) in zip(estimates_c, WAYS.items(), strict=True):
        baseline = (
            pl.col("surface_c" if with_surface and labels != "none" else "ambient_c") - target
        )
        rows = grid.with_columns(
            estimate=estimate_c,
            split=pl.when(pl.col("fold") == folds)
            .then(pl.lit("holdout"))
            .otherwise(pl.lit("folds")),
        ).filter(error.is_not_nan(), baseline.is_not_nan())
        totals = rows.group_by("split", maintain_order=True).agg(
            cases=pl.len(),
            rmse=error.pow(2).mean().sqrt(),
            baseline_rmse=baseline.pow(2).mean().sqrt(),
            mae=error.abs().mean(),
            baseline_mae=baseline.abs().mean(),
        )
        by_fold = rows.group_by("split", "fold").agg(rmse=error.pow(2).mean().sqrt())
        spread = by_fold.group_by("split").agg(rmse_fold_sd=pl.col("rmse").std())
        against = "surface" if labels == "none" else f"{labels} core"
        names = {"model": name, "probe": "core", "inputs": way, "target": against}
        tables.append(
            totals.join(spread, on="split").with_columns(**{k: pl.lit(v) for k, v in names.items()})
        )
    return pl.concat(tables).with_columns(pl.col(pl.Float64).round(5)).sort("split", "inputs")
