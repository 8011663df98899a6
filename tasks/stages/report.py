"""One offline page for the fleet."""

from __future__ import annotations

from typing import Any

import polars as pl

from tasks import datasets
from tasks.files import read_json
from tasks.report import forecast_figures, signal_figures, summaries
from tasks.report.night import alarm_rows
from tasks.report.page import Gallery, render
from tasks.workspace import Job


def report(job: Job) -> None:
    job.say("report: drawing")
    fleet, gallery = job.fleet, Gallery(job.fleet.simulated)
    plan, quality = (
        read_json(job.data("window") / "plan.json"),
        read_json(job.data("validate") / "quality.json"),
    )
    board = pl.read_parquet(job.data("evaluate") / "leaderboard.parquet", glob=False)
    alarms = pl.read_parquet(job.data("score") / "alarms.parquet", glob=False)
    if grids := job.vehicle_files("decompose"):
        largest = max(grids, key=lambda path: path.stat().st_size)
        cleaned = pl.read_parquet(job.data("clean") / largest.name, glob=False)
        signal_figures.draw_cleaning(gallery, cleaned, fleet.settings.clean.method)
        signal_figures.draw_decomposition(gallery, pl.read_parquet(largest, glob=False))
    notices = {
        "This fleet is simulated: its figures say nothing about real packs.": fleet.simulated,
        "decompose.centred lets these models read the future. "
        "Their errors flatter them, and they are not registered.": fleet.leaks,
        f"The probes are not forecast. {plan.get('skipped')}": not plan["forecast"],
    }
    render(
        "fleet.html",
        job.results / "report.html",
        fleet=fleet.name,
        span=summaries.span(quality),
        credit=fleet.entry.dataset and datasets.dataset(fleet.entry.dataset)["credit"],
        notices=[text for text, holds in notices.items() if holds],
        forecast=_forecast(job, board, gallery) if plan["forecast"] else None,
        core=_core(job, board, gallery) if plan["core"] else None,
        alarms=alarm_rows(alarms.sort("level", "start", nulls_last=True)),
        quality=summaries.quality_tables(quality, read_json(job.data("ingest") / "notes.json")),
        pictures=gallery.pictures,
    )


def _forecast(job: Job, board: pl.DataFrame, gallery: Gallery) -> dict[str, Any]:
    source, board = job.data("evaluate"), board.drop_nulls("horizon_s")
    holdout = pl.read_parquet(source / "holdout.parquet", glob=False)
    errors = pl.read_parquet(source / "model_errors.parquet", glob=False)
    forecast_figures.draw_holdout(
        gallery, holdout.filter(pl.col("horizon_s") == pl.col("horizon_s").max())
    )
    forecast_figures.draw_models(
        gallery, summaries.whole_fleet(board).filter(split="folds"), errors
    )
    names = read_json(job.data("train") / "trained.json")["models"]
    curves = {name: read_json(job.data("train") / f"{name}.json")[-1]["curves"] for name in names}
    forecast_figures.draw_losses(gallery, {name: curve for name, curve in curves.items() if curve})
    champions = pl.read_parquet(source / "champions.parquet", glob=False).drop_nulls("horizon_s")
    window = job.fleet.settings.window
    tables = summaries.forecast_tables(board, champions, holdout, errors.columns)
    return tables | {"folds": window.folds, "holdout_share": f"{window.holdout_share * 100:g} %"}


def _core(job: Job, board: pl.DataFrame, gallery: Gallery) -> dict[str, Any]:
    source, rows = job.data("evaluate"), board.drop_nulls("inputs")
    if rows.height:
        target = (
            "simulated core"
            if job.fleet.simulated and rows["target"][0] != "surface"
            else rows["target"][0]
        )
        rows = rows.with_columns(target=pl.lit(target))
        estimates = pl.read_parquet(source / "core_estimates.parquet", glob=False)
        signal_figures.draw_core(gallery, estimates, target)
    return summaries.core_tables(rows, read_json(source / "core" / "model.json"))
