"""Scoring a fleet's day: the batches for workers, and the tables made of their verdicts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyarrow.parquet as pq
from threadpoolctl import threadpool_limits

from tasks.core.serving import CoreChampion
from tasks.evaluation import drift
from tasks.files import atomic_file, text_sha256
from tasks.nightly.calendar import Night, scored_days
from tasks.nightly.intake import Intake, described, parts_of
from tasks.nightly.judging import NIGHT_ALARM, Judge, Verdict
from tasks.nightly.status import status_table
from tasks.registry.champions import Lineup
from tasks.tables import CORE, FORECAST, WATCHLIST, conform, write_table
from tasks.workspace import Workspace

LARGE = {"forecasts": FORECAST, "core": CORE}


def fingerprint(night: Night, intake: Intake) -> str:
    """What the night's tables depend on, beside late frames and the champions."""
    parts = [(path.parent.name, path.name) for path in parts_of(night.job, night.day)]
    settings = night.job.fleet.settings
    return text_sha256(
        repr((parts, intake.errors(), settings.alarms, settings.nightly.watch_score))
    )


def vehicles_due(night: Night, intake: Intake) -> tuple[dict[str, str], int]:
    """Each vehicle's first day to judge, which late frames move back; and how many were too old."""
    job, day = night.job, str(night.day)
    listed, oldest = (
        job.fleet.entry.vehicles,
        night.day - timedelta(job.fleet.settings.nightly.late_days),
    )
    # Days before the first night are history, not late.
    first_night = str(min([*scored_days(job), night.day]))
    due, too_late = {}, 0
    for vehicle, first_day in sorted(intake.vehicles.items()):
        if first_day <= day and (listed is None or vehicle in listed):
            late = [one for one in intake.pending.get(vehicle, ()) if first_night <= one < day]
            too_late += sum(one < str(oldest) for one in late)
            due[vehicle] = min([day, *(one for one in late if one >= str(oldest))])
    for vehicle in listed or ():
        due.setdefault(vehicle, day)
    earlier = night.record().get("late", {})
    return {
        vehicle: min(since, earlier.get(vehicle, since)) for vehicle, since in due.items()
    }, too_late


def open_alarms(night: Night) -> pl.DataFrame:
    """What the night before this one left open."""
    earlier = [day for day in scored_days(night.job) if day < night.day]
    if not earlier:
        return pl.DataFrame(schema=NIGHT_ALARM)
    alarms = pl.read_parquet(Night(night.job, earlier[-1]).state / "alarms.parquet", glob=False)
    return alarms.filter(
        pl.col("end").is_null(), pl.col("kind") != "sensor_glitch", source="measured"
    )


def score_batch(
    root: Path, fleet: str, day: date, vehicles: dict[str, str], lineup: Lineup, stem: Path
) -> list[Verdict]:
    """Judge some vehicles. Their large tables go to `<stem>.<table>`, a vehicle at a time."""
    night, problems = Night(Workspace(root).fleet(fleet), day), []
    try:
        bundle = lineup.core()
        judge = Judge(night, lineup.champions(), CoreChampion(bundle) if bundle else None)
    except Exception as error:  # alarms need no model
        judge, problems = Judge(night, None, None), [f"champions: {described(error)}"]
    still_open, verdicts, writers = open_alarms(night), [], {}
    with ExitStack() as stack, threadpool_limits(1):
        for vehicle, since in vehicles.items():
            verdict, tables = judge.judge(
                vehicle, date.fromisoformat(since), still_open.filter(vehicle=vehicle)
            )
            verdict.problems += problems
            verdicts.append(verdict)
            for name, table in tables.items():
                arrow = table.to_arrow()
                if name not in writers:
                    scratch = stack.enter_context(atomic_file(stem.with_suffix(f".{name}")))
                    writers[name] = stack.enter_context(pq.ParquetWriter(scratch, arrow.schema))
                writers[name].write_table(arrow)
    return verdicts


def lost_verdicts(night: Night, vehicles: Iterable[str], cause: str) -> list[Verdict]:
    """For a batch whose worker failed: its vehicles are unknown, and their open alarms stay."""
    still_open = open_alarms(night)
    return [
        Verdict(
            name, alarms=[still_open.filter(vehicle=name)], problems=[f"vehicle {name}: {cause}"]
        )
        for name in vehicles
    ]


def write_alarms(night: Night, verdicts: Sequence[Verdict]) -> None:
    """The small tables, worst first."""
    parts = [conform(table, NIGHT_ALARM) for verdict in verdicts for table in verdict.alarms]
    alarms = pl.concat([pl.DataFrame(schema=NIGHT_ALARM), *parts])
    order = [
        "level",
        pl.col("source") != "measured",
        "start",
        -pl.col("peak"),
        "vehicle",
        "probe",
        "kind",
    ]
    alarms = alarms.sort(order, nulls_last=True)
    watchlist = pl.concat([pl.DataFrame(schema=WATCHLIST), *(one.watchlist for one in verdicts)])
    watchlist = watchlist.sort(-pl.col("score"), "vehicle", "probe")
    tables = {"alarms": alarms, "watchlist": watchlist, "vehicles": status_table(verdicts, alarms)}
    for name, table in tables.items():
        write_table(table, night.results / f"{name}.csv")
        write_table(table, night.state / f"{name}.parquet")


def write_large_tables(night: Night, stems: Sequence[Path]) -> None:
    for name, schema in LARGE.items():
        files = [path for stem in stems if (path := stem.with_suffix(f".{name}")).exists()]
        target = night.results / f"{name}.parquet"
        if files:
            groups = (
                (file, at)
                for file in map(pq.ParquetFile, files)
                for at in range(file.num_row_groups)
            )
            with (
                atomic_file(target) as scratch,
                pq.ParquetWriter(scratch, pq.read_schema(files[0])) as writer,
            ):
                for file, at in groups:
                    writer.write_table(file.read_row_group(at))
        elif name == "forecasts":
            write_table(pl.DataFrame(schema=schema), target)


def drift_report(night: Night, verdicts: Sequence[Verdict], lineup: Lineup) -> dict[str, Any]:
    scored = [verdict for verdict in verdicts if verdict.errors]
    if not scored or not (champions := lineup.champions()):
        return {}
    content = champions.fallback.content
    usual = dict(
        zip(champions.recipe["window"]["horizons_s"], content["reference"]["rmse"], strict=True)
    )
    errors = []
    for horizon_s, fold_rmse in usual.items():
        cases, squared, held, covered = np.sum(
            [one.errors.get(horizon_s, np.zeros(4)) for one in scored], axis=0
        )
        if cases:
            figures = {"rmse": (squared / cases) ** 0.5, "persistence_rmse": (held / cases) ** 0.5}
            figures |= {"usual_rmse": fold_rmse, "covered": covered / cases}
            drifted = figures["rmse"] > min(
                fold_rmse * drift.DRIFTED_ERROR_RATIO, figures["persistence_rmse"] * 1.1
            )
            rounded = {name: round(float(value), 4) for name, value in figures.items()}
            errors.append(
                {"horizon_s": horizon_s, "cases": int(cases), **rounded, "drifted": bool(drifted)}
            )
    counts = {
        name: np.sum([one.inputs[name] for one in scored], axis=0) for name in scored[0].inputs
    }
    until_us = content["about"]["learnt_until_us"]
    return {
        "errors": errors,
        "inputs": drift.input_drift(content["reference"]["inputs"], counts),
        "learnt_this_day": any(until_us.get(one.vehicle, 0) > night.start_us() for one in scored),
    }
