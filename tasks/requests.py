"""What the table commands do, a vehicle or a block at a time."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from tasks.errors import InputError, shortlist
from tasks.params.sections import Alarms, Validate
from tasks.quality.probes import probe_faults
from tasks.reading.declaration import all_formats
from tasks.reading.notes import Notes
from tasks.reading.options import ReadOptions
from tasks.reading.reader import by_vehicle, read_blocks, read_frame, without_unused_columns
from tasks.reading.sources import find_files
from tasks.schema import checked
from tasks.tables import probes_of
from tasks.workspace import Job, Workspace

Place = str | os.PathLike[str]
# Paths, or a polars or pandas table.
Source = Place | Iterable[Place] | Any
Options = Mapping[str, Any]
log = logging.getLogger("packtherm")


def _paths(files: Source) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else [Path(one) for one in files]


def _tell(notes: Notes) -> None:
    for note, line in zip(notes.records(), notes.lines(), strict=True):
        log.log(logging.INFO if note["kind"] == "assumed" else logging.WARNING, "%s", line)


def telemetry(
    files: Source, workspace: Workspace | None, given: Options, job: Job | None = None
) -> Iterator[pl.DataFrame]:
    """Blocks of telemetry. A fleet's recorded options fill in what is not given."""
    options, notes = checked(ReadOptions, dict(given), "read options"), Notes()
    formats = all_formats(workspace.params.formats if workspace else None)
    if hasattr(files, "columns"):
        table = files if isinstance(files, pl.DataFrame) else pl.from_pandas(files)
        # In a telemetry table, times are UTC.
        blocks = read_frame(table, options.over(ReadOptions(timezone="UTC")), formats, notes)
    else:
        paths = find_files(_paths(files), formats.values(), notes)
        blocks = read_blocks(
            [(path, _options_for(path, options, job)) for path in paths], formats, notes
        )
    yield from blocks
    _tell(notes)


def _options_for(path: Path, given: ReadOptions, job: Job | None) -> ReadOptions:
    if job is None:
        return given
    return given.over(job.fleet.entry.files.get(path.name, job.fleet.entry.read))


def _optional(workspace: Place | None) -> Workspace | None:
    return Workspace.require(workspace) if workspace else Workspace.find()


def add(fleet: str, files: Source, workspace: Place | None, given: Options) -> list[Path]:
    from tasks.creation import add_files

    found, notes = Workspace.require(workspace), Notes()
    options = checked(ReadOptions, dict(given), "read options")
    with found.lock("add", "another `packtherm add` is at work here."):
        copies = add_files(found, fleet, _paths(files), options, notes)
    _tell(notes)
    return copies


def read(files: Source, workspace: Place | None, given: Options) -> Iterator[pl.DataFrame]:
    found = _optional(workspace)
    for block in telemetry(files, found, given):
        _warn_of_stuck(without_unused_columns(block), found)
        yield block


def _warn_of_stuck(table: pl.DataFrame, workspace: Workspace | None) -> None:
    settings = workspace.params.defaults.checks if workspace else Validate()
    for fault in probe_faults(table, settings):
        span = " to ".join(f"{fault[edge]:%Y-%m-%dT%H:%M:%SZ}" for edge in ("start", "end"))
        log.warning(
            "%s: warning: probe %s is %s from %s",
            *map(fault.get, ("vehicle", "probe", "fault")),
            span,
        )


def alarms(files: Source, workspace: Place | None, given: Options) -> Iterator[pl.DataFrame]:
    from tasks.alarms.measured import measured_alarms

    found = _optional(workspace)
    for table in map(_with_probes, by_vehicle(telemetry(files, found, given))):
        _warn_of_stuck(table, found)
        yield measured_alarms(table, found.params.defaults.alarms if found else Alarms())


def _label_simulated(job: Job) -> None:
    if job.fleet.simulated:
        log.warning("%s: warning: its champions learnt from simulated data", job.fleet.name)


def _with_probes(table: pl.DataFrame) -> pl.DataFrame:
    if not probes_of(table.columns):
        raise InputError(
            f"{table['vehicle'][0]}: has no probe. Name its column with --map COLUMN=temp_1_c."
        )
    return table


def forecast(
    fleet: str, files: Source, every_s: int | None, workspace: Place | None, given: Options
) -> Iterator[pl.DataFrame]:
    from tasks.forecasting import forecast_fleet
    from tasks.registry.champions import lineup, no_champion

    job = Workspace.require(workspace).fleet(fleet)
    if every_s is not None and not (isinstance(every_s, int) and 0 < every_s <= 10**7):
        raise InputError(f"--every: {every_s} is no interval. Give whole seconds, such as 60.")
    if not (champions := lineup(job).champions()):
        raise no_champion(job, "forecasting")
    _label_simulated(job)
    vehicles = map(_with_probes, by_vehicle(telemetry(files, job.workspace, given, job)))
    for result in forecast_fleet(
        vehicles, champions, every_s, job.workspace.params.compute.workers
    ):
        vehicle, rows = result.vehicle, result.table()
        if unseen := [probe for probe in result.probes if probe not in champions.by_probe]:
            reason = f"never seen in training, so served by the fleet's {champions.fallback.name}"
            log.warning("%s: warning: probes %s were %s", vehicle, shortlist(unseen), reason)
        if silent := sorted(set(result.probes) - set(rows["probe"].unique())):
            log.warning(
                "%s: warning: no forecast for probes %s: no recent reading",
                vehicle,
                shortlist(silent),
            )
        yield rows


def core(
    fleet: str, files: Source, workspace: Place | None, given: Options
) -> Iterator[pl.DataFrame]:
    from tasks.core.serving import CoreChampion
    from tasks.registry.champions import lineup, no_champion

    job = Workspace.require(workspace).fleet(fleet)
    if not (bundle := lineup(job).core()):
        raise no_champion(job, "core")
    champion = CoreChampion(bundle)
    _label_simulated(job)
    if champion.caveat:
        log.warning("%s: warning: %s", fleet, champion.caveat)
    where = "telemetry" if hasattr(files, "columns") else shortlist(files := _paths(files), 3)
    for table in by_vehicle(telemetry(files, job.workspace, given, job)):
        probes, learnt = probes_of(table.columns), champion.recipe["surface_probe"]
        if probes and learnt and learnt not in probes:
            log.warning(
                "%s: warning: no probe '%s'; the hottest stands for the surface",
                table["vehicle"][0],
                learnt,
            )
        yield champion.estimate(table, where)
