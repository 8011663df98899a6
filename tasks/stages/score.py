"""The new champions' forecasts from each vehicle's last row, and the alarms of all its history."""

from __future__ import annotations

import polars as pl

from tasks.alarms.foreseen import core_alarms
from tasks.alarms.measured import measured_alarms
from tasks.bundle import Bundle
from tasks.core.serving import CoreChampion
from tasks.errors import InputError
from tasks.evaluation.contest import CHAMPIONS
from tasks.files import atomic_folder
from tasks.forecasting import Champions, choose_origins, forecast_vehicle
from tasks.frames import to_frames
from tasks.reading.reader import without_unused_columns
from tasks.tables import FORECAST, write_table
from tasks.workspace import Job


def score(job: Job) -> None:
    job.say("score: forecasts and alarms")
    settings, champions = job.fleet.settings, _champions(job)
    core_folder = job.data("evaluate") / "core"
    core = CoreChampion(Bundle.load(core_folder)) if core_folder.exists() else None
    forecasts, alarms = [pl.DataFrame(schema=FORECAST)], []
    with atomic_folder(job.data("score")) as folder:
        for path in job.vehicle_files("ingest"):
            table = without_unused_columns(pl.read_parquet(path, glob=False))
            alarms.append(measured_alarms(table, settings.alarms))
            if champions:
                frames = to_frames(table)
                origin_us = choose_origins(frames, champions, None)
                forecasts.append(
                    forecast_vehicle(table["vehicle"][0], frames, origin_us, champions).table()
                )
            try:
                estimates = core.estimate(table, str(job.data("raw"))) if core else None
            except InputError as error:
                job.say(f"score: {error}")
                continue
            if estimates is not None:
                write_table(estimates, folder / "core" / path.name)
                alarms += [core_alarms(estimates, settings.alarms)] * settings.core.alarms
        write_table(pl.concat(forecasts), folder / "forecasts.parquet")
        write_table(pl.concat(alarms), folder / "alarms.parquet")


def _champions(job: Job) -> Champions | None:
    """From the pipeline's own files, so that the stage does not depend on what nights have done."""
    source = job.data("evaluate")
    if job.fleet.leaks or not (source / CHAMPIONS).exists():
        return None
    bundles = {
        folder.name: Bundle.load(folder) for folder in sorted((source / CHAMPIONS).iterdir())
    }
    rows = pl.read_parquet(source / "champions.parquet", glob=False)
    rows = rows.filter(pl.col("inputs").is_null()) if "inputs" in rows else rows
    by_probe = {probe: bundles[name] for probe, name in rows.select("probe", "model").iter_rows()}
    return Champions.with_commonest(by_probe)
