"""The nightly flow: take in, score, notify, retrain, report, prune."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl
from prefect import flow

from flows.session import scratch_folder, task_runner
from flows.steps import step
from tasks.nightly import retraining, scoring
from tasks.nightly.calendar import Night, due_days, scored_days
from tasks.nightly.intake import Intake, described, take_in
from tasks.nightly.judging import Verdict
from tasks.nightly.notifying import notify
from tasks.nightly.pruning import prune_old
from tasks.registry.champions import Lineup, lineup
from tasks.report.night import write_night_report
from tasks.stages.prepare import provide_raw_files
from tasks.workspace import Job, Workspace

BATCH = 25


@contextmanager
def _survived(problems: list[str], part: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        problems.append(f"{part}: {described(error)}")


def _batches(items: Sequence[Any]) -> list[Sequence[Any]]:
    return [items[at : at + BATCH] for at in range(0, len(items), BATCH)]


def all_fleets(root: Path, day: date | None) -> list[str]:
    """Every fleet's alarms go out before any fleet retrains. Returns the problems."""
    workspace = Workspace(root)
    jobs = [workspace.fleet(name) for name in workspace.params.fleets]
    problems: dict[str, list[str]] = {job.fleet.name: [] for job in jobs}
    for part in (score_flow, retrain_flow):
        for job in jobs:
            name = job.fleet.name
            with _survived(problems[name], f"fleet {name}"):
                many = part is score_flow and _is_large(job)
                problems[name] += part.with_options(task_runner=task_runner(workspace, many))(
                    root, name, day
                )
    for job in jobs:
        for problem in dict.fromkeys(problems[job.fleet.name]):
            job.say(f"problem: {problem}")
    return [problem for some in problems.values() for problem in some]


def _is_large(job: Job) -> bool:
    files = itertools.islice(job.data("raw").rglob("*"), BATCH + 1)
    return max(len(list(files)), len(Intake(job).vehicles)) > BATCH


@flow(name="nightly-score", flow_run_name="score {fleet}")
def score_flow(root: Path, fleet: str, day: date | None) -> list[str]:
    job, problems = Workspace(root).fleet(fleet), list[str]()
    intake = Intake(job)
    with _survived(problems, "raw files"):
        provide_raw_files(job)
        for future in [
            step(take_in).submit(root, fleet, some) for some in _batches(intake.new_files())
        ]:
            for name, outcome in future.result().items():
                intake.note(name, outcome)
    intake.save()
    days, skipped = due_days(job, day)
    if skipped:
        job.say(f"{skipped} missed days are beyond nightly.catch_up_days; run them with --date")
    unsent: list[str] = []
    for night in (Night(job, one) for one in days):
        _score(night, intake, [*problems, *intake.errors()])
        unsent = []
        with _survived(unsent, "notifying"):
            unsent += notify(night, pl.read_parquet(night.state / "alarms.parquet", glob=False))
        night.update(unsent=unsent)
        job.say(f"{night.day}: {write_night_report(night)}")
    return [problem for one in days for problem in Night(job, one).record()["problems"]] + unsent


def _score(night: Night, intake: Intake, problems: list[str]) -> None:
    root, fleet, record = night.job.workspace.root, night.job.fleet.name, night.record()
    vehicles, too_late = scoring.vehicles_due(night, intake)
    late = {vehicle: since for vehicle, since in vehicles.items() if since < str(night.day)}
    fingerprint = scoring.fingerprint(night, intake)
    waiting = (day for vehicle in late for day in intake.pending.get(vehicle, ()))
    news = too_late or any(day < str(night.day) for day in waiting)
    champions = Lineup({}, None, {})
    with _survived(problems, "champions"):
        champions = lineup(night.job, before=night.day)
    repeated = record.get("fingerprint") == fingerprint and record["problems"] == problems
    gained_champions = champions.versions and not record.get("champions")
    if repeated and not news and not gained_champions and (night.results / "alarms.csv").exists():
        intake.settle(night.day, ())
        return
    with scratch_folder(night.job.workspace, f"night-{fleet}") as scratch:
        batches = {
            scratch / str(at): dict(some)
            for at, some in enumerate(_batches(list(vehicles.items())))
        }
        score = step(scoring.score_batch, retries=1)
        futures = [
            score.submit(root, fleet, night.day, some, champions, stem)
            for stem, some in batches.items()
        ]
        verdicts: list[Verdict] = []
        for at, (some, future) in enumerate(zip(batches.values(), futures, strict=True), 1):
            try:
                verdicts += future.result()
            except Exception as error:
                verdicts += scoring.lost_verdicts(night, some, described(error))
            if at % 8 == 0:
                night.job.say(f"{night.day}: {len(verdicts)} of {len(vehicles)} vehicles")
        scoring.write_alarms(night, verdicts)
        problems = [
            *problems,
            *dict.fromkeys(one for verdict in verdicts for one in verdict.problems),
        ]
        drift = {}
        with _survived(problems, "forecast table"):
            scoring.write_large_tables(night, list(batches))
            drift = scoring.drift_report(night, verdicts, champions)
    facts = {
        "late": late,
        "too_late": too_late,
        "champions": dict(champions.versions),
        "drift": drift,
    }
    night.update(fingerprint=fingerprint, problems=problems, notes=intake.notes(night.day), **facts)
    intake.settle(night.day, [one.vehicle for one in verdicts if not one.alarms_judged])


@flow(name="nightly-retrain", flow_run_name="retrain {fleet}")
def retrain_flow(root: Path, fleet: str, day: date | None) -> list[str]:
    job, problems = Workspace(root).fleet(fleet), list[str]()
    night = Night(job, due_days(job, day)[0][-1])
    record = night.record()
    # Only the latest night may move an alias, and only once.
    due = (
        record.get("champions") and "decisions" not in record and night.day == scored_days(job)[-1]
    )
    if due and job.fleet.settings.nightly.retrain:
        with (
            _survived(problems, "retraining"),
            scratch_folder(job.workspace, f"night-{fleet}") as scratch,
        ):
            served: dict[Path, list[str]] = {}
            for probe, folder in lineup(job).folders.items():
                served.setdefault(folder, []).append(probe)
            futures = {
                scratch / folder.name: step(retraining.challenge).submit(
                    root, fleet, night.day, folder, probes, scratch / folder.name
                )
                for folder, probes in served.items()
            }
            decisions = retraining.promote(
                night, {out: one.result() for out, one in futures.items()}
            )
            night.update(decisions=decisions)
            job.say(f"{night.day}: {sum(one['promoted'] for one in decisions)} champions replaced")
        night.update(untrained=problems.copy())
        write_night_report(night)
    with _survived(problems, "pruning"):
        prune_old(job, night)
    return problems
