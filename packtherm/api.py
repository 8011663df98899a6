"""The public functions. Each imports what it needs when called, so that importing stays quick.

`options` are the read options: format, timezone, vehicle, year, start, date_order, encoding, and
the mappings map and unit. `workspace` defaults to the one that holds the current folder.
"""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable
from datetime import date as Date
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import polars as pl

    from tasks.requests import Source

Place = str | os.PathLike[str]
log = logging.getLogger("packtherm")


def _whole(parts: Iterable[pl.DataFrame]) -> pl.DataFrame:
    import polars as pl

    return pl.concat(parts)


def init(directory: Place, *, example: bool = False, dataset: str | None = None) -> Path:
    """Make a workspace: empty, simulated, or with a public data set. Returns its folder."""
    from tasks.creation import create_workspace

    return create_workspace(Path(directory), example, dataset).root


def datasets() -> pl.DataFrame:
    """The public data sets, with credit and licence."""
    from tasks.datasets import listing

    return listing()


def add(
    fleet: str, files: Place | Iterable[Place], *, workspace: Place | None = None, **options: Any
) -> list[Path]:
    """Check the files, copy them into the fleet and record how to read them. Returns the copies."""
    from tasks import requests

    return requests.add(fleet, files, workspace, options)


def read(files: Source, *, workspace: Place | None = None, **options: Any) -> pl.DataFrame:
    """The telemetry table of files, folders, or a polars or pandas table."""
    from tasks import requests

    return _whole(requests.read(files, workspace, options))


def alarms(files: Source, *, workspace: Place | None = None, **options: Any) -> pl.DataFrame:
    """The alarm table of measured readings. Thresholds are the workspace's, if there is one."""
    from tasks import requests

    return _whole(requests.alarms(files, workspace, options))


def forecast(
    fleet: str,
    files: Source,
    *,
    every: int | None = None,
    workspace: Place | None = None,
    **options: Any,
) -> pl.DataFrame:
    """Forecasts from each vehicle's last row, or from every clock multiple of `every` seconds."""
    from tasks import requests

    return _whole(requests.forecast(fleet, files, every, workspace, options))


def core(
    fleet: str, files: Source, *, workspace: Place | None = None, **options: Any
) -> pl.DataFrame:
    """The core temperature for each row."""
    from tasks import requests

    return _whole(requests.core(fleet, files, workspace, options))


def run(workspace: Place | None = None) -> str:
    """Bring all results up to date with `dvc repro`. Returns the summary."""
    from tasks.repro import reproduce, summary
    from tasks.workspace import Workspace

    found = Workspace.require(workspace)
    reproduce(found, log.info)
    return "\n".join(line for name in found.params.fleets for line in summary(found.fleet(name)))


def nightly(date: Date | str | None = None, *, workspace: Place | None = None) -> str:
    """One night's job for that day; by default yesterday and any missed days. Returns its output.

    Raises RuntimeError if a fleet failed, once the others are done.
    """
    from tasks.subcommand import run_subcommand
    from tasks.workspace import Workspace

    return run_subcommand(
        Workspace.require(workspace), "nightly", *([f"--date={date}"] if date else [])
    )


def serve(
    workspace: Place | None = None, *, prefect_port: int = 4200, mlflow_port: int = 5000
) -> None:
    """Run the Prefect server, the nightly schedule and the MLflow UI until interrupted."""
    from tasks.servers import serve_until_stopped
    from tasks.workspace import Workspace

    serve_until_stopped(Workspace.require(workspace), prefect_port, mlflow_port)


def export(fleet: str, directory: Place, *, workspace: Place | None = None) -> pl.DataFrame:
    """Write the champions as ONNX. Returns each model's size and latency, or why it is missing."""
    from tasks.export.writing import export_champions
    from tasks.workspace import Workspace

    return export_champions(Workspace.require(workspace).fleet(fleet), Path(directory))
