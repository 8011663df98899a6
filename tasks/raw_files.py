"""A fleet's raw files, and how to read each."""

from __future__ import annotations

from pathlib import Path

import polars as pl

from tasks.reading.declaration import all_formats
from tasks.reading.notes import Notes
from tasks.reading.options import ReadOptions
from tasks.reading.sources import find_files
from tasks.workspace import Job


def raw_files(job: Job, notes: Notes) -> list[tuple[Path, ReadOptions]]:
    folder, entry = job.data("raw"), job.fleet.entry
    return [
        (path, ReadOptions().over(entry.files.get(path.relative_to(folder).as_posix(), entry.read)))
        for path in find_files([folder], all_formats(job.fleet.formats).values(), notes)
    ]


def learnable(block: pl.DataFrame, job: Job, notes: Notes) -> pl.DataFrame:
    """The rows that the fleet's `vehicles` and `until` let the pipeline see."""
    entry, vehicle, kept = job.fleet.entry, block["vehicle"][0], block
    if entry.vehicles is not None and vehicle not in entry.vehicles:
        kept = block.clear()
    elif vehicle in entry.until:
        kept = block.filter(pl.col("time").dt.epoch("ms") <= entry.until[vehicle].timestamp() * 1e3)
    reason = "rows left out by the fleet's `vehicles` or `until`"
    notes.count(vehicle, "dropped", reason, block.height - kept.height)
    return kept
