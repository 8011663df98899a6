"""Raw files to one telemetry table for each vehicle."""

from __future__ import annotations

from itertools import groupby

from tasks.errors import InputError
from tasks.files import atomic_folder, slug, write_json
from tasks.raw_files import learnable, raw_files
from tasks.reading.declaration import all_formats
from tasks.reading.notes import Notes
from tasks.reading.reader import read_blocks
from tasks.tables import write_table
from tasks.workspace import Job


def ingest(job: Job) -> None:
    notes = Notes()
    files = raw_files(job, notes)
    job.say(f"ingest: reading {len(files)} files")
    blocks = read_blocks(files, all_formats(job.fleet.formats), notes)
    kept = (rows for block in blocks if (rows := learnable(block, job, notes)).height)
    with atomic_folder(job.data("ingest")) as folder:
        for vehicle, parts in groupby(kept, key=lambda block: block["vehicle"][0]):
            write_table(parts, folder / f"{slug(vehicle)}.parquet")
        if not any(folder.iterdir()):
            raise InputError(
                f"params.yaml: fleets.{job.fleet.name}: `vehicles` and `until` leave no rows. "
                "Check the names and times."
            )
        write_json(folder / "notes.json", notes.records())
    for note in notes.records():
        if note["kind"] == "warning":
            job.say(f"ingest: {note['source']}: {note['reason']}")
