"""A run for every model, rebuilt from the pipeline's files whenever the store lacks it."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from tasks.registry.store import Store, safe_text
from tasks.tables import write_table

FIGURES = ("rmse", "mae", "persistence_rmse", "persistence_mae", "baseline_rmse", "rmse_fold_sd")
BATCH = 900


def has_runs(store: Store, fleet: str, digest: str) -> bool:
    found = store.client.search_runs([store.experiment(fleet)], f"tags.completes = '{digest}'")
    return bool(found)


def log_run(
    store: Store,
    fleet: str,
    name: str,
    params: Mapping[str, Any],
    metrics: Iterable[tuple[str, float | None, int]],
    tags: Mapping[str, str],
) -> str:
    """`metrics` are name, value and step."""
    entities, now_ms = store.mlflow.entities, int(time.time() * 1000)
    run_id = store.client.create_run(
        store.experiment(fleet), tags=dict(tags), run_name=name
    ).info.run_id
    store.client.log_batch(
        run_id, params=[entities.Param(k, str(v)[:5000]) for k, v in params.items()]
    )
    logged = [entities.Metric(k, v, now_ms, step) for k, v, step in metrics if v is not None]
    for at in range(0, len(logged), BATCH):
        store.client.log_batch(run_id, metrics=logged[at : at + BATCH])
    store.client.set_terminated(run_id)
    return str(run_id)


def log_model_run(
    store: Store,
    fleet: str,
    name: str,
    params: Mapping[str, Any],
    board: pl.DataFrame,
    fits: list[dict[str, Any]],
    tags: Mapping[str, str],
) -> str:
    """The model's errors by split, probe and horizon, its folds, and its trials as nested runs."""
    metrics = []
    for row in board.iter_rows(named=True):
        scope = row.get("inputs") or (f"probe {safe_text(row['probe'])}" if row["probe"] else "all")
        whole = not scope.startswith("probe ")
        suffix = f"_{row['horizon_s']}s" if row.get("horizon_s") else ""
        for figure in FIGURES if whole else FIGURES[:3] * (row["split"] == "folds"):
            metrics.append((f"{row['split']}/{scope}/{figure}{suffix}", row.get(figure), 0))
    for fit in fits:
        metrics.append(("fold/seconds", fit["seconds"], fit["fold"]))
        by_horizon = zip(params["window.horizons_s"], fit.get("rmse", ()), strict=False)
        metrics += [(f"fold/rmse_{h}s", rmse, fit["fold"]) for h, rmse in by_horizon]
    for curve, losses in (fits[-1].get("curves", {}) if fits else {}).items():
        metrics += [(f"loss/{curve}", loss, epoch) for epoch, loss in enumerate(losses)]
    run_id = log_run(store, fleet, name, params, metrics, tags)
    with tempfile.TemporaryDirectory() as scratch:
        write_table(board, Path(scratch, "errors.csv"))
        store.client.log_artifacts(run_id, scratch)
    store.client.log_dict(run_id, {"folds": fits}, "folds.json")
    for fit in fits:
        for trial in fit.get("trials", ()):
            nested = {
                "mlflow.parentRunId": run_id,
                "state": trial["state"],
                "fold": str(fit["fold"]),
            }
            title = f"{name} fold {fit['fold']} trial {trial['number']}"
            log_run(store, fleet, title, trial["settings"], [("loss", trial["loss"], 0)], nested)
    return run_id
