"""Which days are due, and where a night keeps its files."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from tasks.errors import InputError
from tasks.files import read_json, write_json
from tasks.kernels.frames import MICROSECONDS
from tasks.workspace import Job, Workspace

RECORD = "night.json"


@dataclass(frozen=True)
class Night:
    job: Job
    day: date

    @property
    def results(self) -> Path:
        return self.job.workspace.root / "results" / "nightly" / str(self.day) / self.job.fleet.name

    @property
    def state(self) -> Path:
        return self.job.data("nightly") / "nights" / str(self.day)

    def record(self) -> dict[str, Any]:
        """What the night has done so far."""
        return read_json(self.state / RECORD, {})

    def update(self, **facts: Any) -> None:
        if (record := self.record()) | facts != record:
            write_json(self.state / RECORD, record | facts)

    def start_us(self, days_later: int = 0) -> int:
        day = self.day + timedelta(days_later)
        midnight = datetime.combine(day, time(), ZoneInfo(self.job.fleet.entry.zone))
        return int(midnight.timestamp()) * MICROSECONDS


def scored_days(job: Job) -> list[date]:
    records = (job.data("nightly") / "nights").glob(f"*/{RECORD}")
    return sorted(date.fromisoformat(path.parent.name) for path in records)


def today(job: Job) -> date:
    return datetime.now(ZoneInfo(job.fleet.entry.zone)).date()


def due_days(job: Job, asked: date | None) -> tuple[list[date], int]:
    """The day asked for, or yesterday, after any missed ones; and how many were too long ago."""
    last = asked or today(job) - timedelta(1)
    earlier = [day for day in scored_days(job) if day < last]
    missed = (last - earlier[-1]).days - 1 if earlier else 0
    caught_up = min(missed, job.fleet.settings.nightly.catch_up_days)
    return [last - timedelta(back) for back in range(caught_up, -1, -1)], missed - caught_up


def check_nightly(workspace: Workspace, asked: date | None) -> None:
    jobs = [workspace.fleet(name) for name in workspace.params.fleets]
    if not jobs:
        raise InputError(f"{workspace.params_file}: no fleet yet. Add one with `packtherm add`.")
    if asked and not date(1970, 1, 1) <= asked <= max(map(today, jobs)):
        raise InputError(f"--date: {asked} is in the future or before 1970. Give a past day.")
