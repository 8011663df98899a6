"""Taking new raw files into a store of days.

Each file leaves a part under `days/<date>/<vehicle>/` for every day that it touches. Parts are
merged as they are read, so taking a file in twice changes nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import polars as pl

from tasks.errors import InputError
from tasks.files import file_sha256, read_json, slug, text_sha256, write_json
from tasks.raw_files import raw_files
from tasks.reading.declaration import all_formats
from tasks.reading.merging import one_row_an_instant
from tasks.reading.notes import Notes
from tasks.reading.options import ReadOptions, RecordedOptions
from tasks.reading.reader import read_blocks, without_unused_columns
from tasks.tables import write_table
from tasks.workspace import Job, Workspace

LEDGER = "intake.json"


class Intake:
    """`files` by path, the first day of all `vehicles`, and the days of each still to be judged."""

    def __init__(self, job: Job) -> None:
        self.job, self.path = job, job.data("nightly") / LEDGER
        content = read_json(self.path, {"files": {}, "vehicles": {}, "pending": {}})
        self.files: dict[str, dict[str, Any]] = content["files"]
        self.vehicles: dict[str, str] = content["vehicles"]
        self.pending: dict[str, list[str]] = content["pending"]

    def save(self) -> None:
        content = {"files": self.files, "vehicles": self.vehicles, "pending": self.pending}
        if content != read_json(self.path, {}):
            write_json(self.path, content)

    def new_files(self) -> list[tuple[str, dict[str, Any]]]:
        """Each with its read options. A file that failed is tried again every night."""
        folder, new, present = self.job.data("raw"), [], set()
        formats = repr((self.job.fleet.formats, self.job.fleet.entry.zone))
        for path, options in raw_files(self.job, Notes()):
            name, status = path.relative_to(folder).as_posix(), path.stat()
            present.add(name)
            reading = text_sha256(repr(options.given()) + formats)[:12]
            stamp = {"size": status.st_size, "changed_ns": status.st_mtime_ns, "reading": reading}
            known = self.files.get(name, {})
            if known.get("error") or any(known.get(key) != value for key, value in stamp.items()):
                if known.get("reading", reading) != reading:
                    # What it gave when read the old way was wrong.
                    for part in known.pop("parts", ()):
                        (_days_folder(self.job) / part).unlink(missing_ok=True)
                new.append((name, stamp | {"options": options.given()}))
        self.files = {
            n: one for n, one in self.files.items() if n in present or not one.get("error")
        }
        return new

    def note(self, name: str, outcome: dict[str, Any]) -> None:
        for vehicle, day in outcome.pop("fresh"):
            self.vehicles[vehicle] = min(day, self.vehicles.get(vehicle, day))
            self.pending[vehicle] = sorted({day, *self.pending.get(vehicle, ())})
        parts = sorted({*self.files.get(name, {}).get("parts", ()), *outcome["parts"]})
        self.files[name] = outcome | {"parts": parts}

    def settle(self, until: date, but: Iterable[str]) -> None:
        """Mark all up to this day as judged, but for the vehicles that failed."""
        failed = set(but)
        left = {
            v: [d for d in days if d > str(until) or v in failed]
            for v, days in self.pending.items()
        }
        self.pending = {vehicle: days for vehicle, days in left.items() if days}
        self.save()

    def notes(self, day: date) -> list[str]:
        """What was dropped or repaired in the files that hold this day."""
        holding = (
            one for one in self.files.values() if any(p.startswith(str(day)) for p in one["parts"])
        )
        return [line for one in holding for line in one["notes"]]

    def errors(self) -> list[str]:
        return [
            f"file {name}: {one['error']}" for name, one in self.files.items() if one.get("error")
        ]


def take_in(root: Path, fleet: str, files: Sequence[tuple[str, dict[str, Any]]]) -> dict[str, Any]:
    """Each file's outcome. One that is broken costs only itself."""
    job, outcomes = Workspace(root).fleet(fleet), {}
    for name, stamp in files:
        outcome = {key: value for key, value in stamp.items() if key != "options"}
        outcome |= {"parts": [], "fresh": [], "notes": []}
        try:
            _split_into_days(
                job, job.data("raw") / name, RecordedOptions(**stamp["options"]), outcome
            )
        except Exception as error:  # whatever it is, the other files must still be read
            outcome["error"] = described(error)
        outcomes[name] = outcome
    return outcomes


def described(error: BaseException) -> str:
    text = " ".join(str(error).split())[:600]
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}"


def _split_into_days(job: Job, path: Path, options: ReadOptions, outcome: dict[str, Any]) -> None:
    key, notes = text_sha256(file_sha256(path) + outcome["reading"])[:20], Notes()
    local_day = pl.col("time").dt.convert_time_zone(job.fleet.entry.zone).dt.date()
    for number, block in enumerate(
        read_blocks([(path, options)], all_formats(job.fleet.formats), notes)
    ):
        vehicle = block["vehicle"][0]
        for (day,), rows in without_unused_columns(block).group_by(local_day, maintain_order=True):
            part = f"{day}/{slug(vehicle)}/{key}-{number}.parquet"
            write_table(rows, _days_folder(job) / part)
            outcome["parts"].append(part)
            outcome["fresh"].append((vehicle, str(day)))
    counted = zip(notes.records(), notes.lines(), strict=True)
    outcome["notes"] = [line for note, line in counted if note["kind"] != "assumed"]


def _days_folder(job: Job) -> Path:
    return job.data("nightly") / "days"


def parts_of(job: Job, day: date, vehicle: str | None = None) -> list[Path]:
    folder = _days_folder(job) / str(day)
    return sorted(
        (folder / slug(vehicle)).glob("*.parquet") if vehicle else folder.glob("*/*.parquet")
    )


def vehicle_folders(job: Job, day: date) -> list[Path]:
    return sorted((_days_folder(job) / str(day)).glob("*"))


def reporting_days(job: Job, vehicle: str, before: date, most: int, within_days: int) -> list[date]:
    """The vehicle's latest days with any rows, earliest first."""
    days: list[date] = []
    for back in range(1, within_days + 1):
        if len(days) < most and parts_of(job, before - timedelta(back), vehicle):
            days.insert(0, before - timedelta(back))
    return days


def load_days(job: Job, vehicle: str, days: Iterable[date]) -> pl.DataFrame | None:
    return merged([path for day in days for path in parts_of(job, day, vehicle)])


def merged(parts: Sequence[Path]) -> pl.DataFrame | None:
    if not parts:
        return None
    rows = pl.concat([pl.read_parquet(path, glob=False) for path in parts], how="diagonal")
    return one_row_an_instant(rows if rows["time"].is_sorted() else rows.sort("time"), Notes())
