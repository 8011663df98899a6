"""Writing what the evaluate stage found."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import polars as pl

from tasks.evaluation.contest import CHAMPIONS, Contest
from tasks.evaluation.errors import COVERED
from tasks.files import read_json, write_json
from tasks.tables import write_table
from tasks.workspace import Job

HEADLINE = ("rmse", "persistence_rmse", "mae", "persistence_mae")


def write_results(
    job: Job, folder: Path, contest: Contest | None, core_board: pl.DataFrame | None
) -> None:
    """The files under results/, and in the stage's folder what later stages need of them."""
    boards, champions = [], []
    metrics: dict[str, Any] = {"simulated": job.fleet.simulated}
    by_horizon = pl.DataFrame({"horizon_s": [0], "rmse_skill": [0.0]})
    if contest:
        boards.append(contest.leaderboard())
        holdout = contest.holdout()
        write_table(holdout, folder / "holdout.parquet")
        write_table(contest.error_sample(), folder / "model_errors.parquet")
        chosen = pl.DataFrame(
            {"probe": list(contest.champions), "model": list(contest.champions.values())}
        )
        errors = (
            boards[0]
            .filter(split="folds")
            .select("probe", "model", "horizon_s", *HEADLINE, "rmse_skill")
        )
        champions.append(
            chosen.join(errors, on=["probe", "model"], how="left", maintain_order="left_right")
        )
        whole = boards[0].filter(
            pl.col("probe").is_null(), pl.col("vehicle").is_null(), model=CHAMPIONS
        )
        by_horizon = whole.filter(split="folds").select("horizon_s", *HEADLINE, "rmse_skill")
        metrics |= _forecast_metrics(whole, holdout)
        write_json(folder / "specs.json", contest.specs)
    if core_board is not None:
        boards.append(core_board)
        ways = read_json(folder / "core" / "model.json")["ways"]
        for way, chosen_core in ways.items():
            rows = core_board.filter(inputs=way, model=chosen_core["model"])
            champions.append(rows.filter(split="folds").drop("split", "cases", "rmse_fold_sd"))
            for row in rows.iter_rows(named=True):
                figures = {name: row[name] for name in ("rmse", "baseline_rmse", "target")}
                metrics.setdefault("core", {}).setdefault(way, {})[row["split"]] = figures
    tables = {"leaderboard": boards, "champions": champions}
    for name, parts in tables.items():
        table = pl.concat(parts, how="diagonal_relaxed").with_columns(simulated=job.fleet.simulated)
        write_table(table, folder / f"{name}.parquet")
        write_table(table, job.results / f"{name}.csv")
    write_table(by_horizon, job.results / "error_by_horizon.csv")
    for place in (folder, job.results):
        write_json(place / "metrics.json", metrics)


def _forecast_metrics(whole: pl.DataFrame, holdout: pl.DataFrame) -> dict[str, Any]:
    metrics: dict[str, Any] = {}
    for row in whole.iter_rows(named=True):
        metrics.setdefault(row["split"], {})[f"{row['horizon_s']}s"] = {n: row[n] for n in HEADLINE}
    covered = (
        holdout.filter(~pl.col("grave")).group_by("horizon_s").agg(covered=COVERED.mean().round(4))
    )
    for horizon_s, share in covered.iter_rows():
        metrics["holdout"][f"{horizon_s}s"]["covered"] = share
    return metrics
