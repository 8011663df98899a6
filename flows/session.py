"""Prefect for one process: a temporary server unless one is configured, and who runs the tasks."""

from __future__ import annotations

import importlib
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flows.temporary_server import TemporaryServer
from tasks.environment import collect_seldom, keep_quiet
from tasks.errors import InputError
from tasks.workspace import Workspace

TEMPORARY_SERVER = {
    "PREFECT_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_TO_API_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
}


@contextmanager
def prefect_session(workspace: Workspace, preload: str) -> Iterator[None]:
    """Enter before Prefect is first imported: it reads its settings then.

    The module `preload` is imported while a temporary server starts.
    """
    keep_quiet()
    os.environ.setdefault("PREFECT_HOME", str(workspace.private / "prefect"))
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "CRITICAL")
    Path(os.environ["PREFECT_HOME"]).mkdir(parents=True, exist_ok=True)
    if os.environ.get("PREFECT_API_URL"):
        yield
        return
    for name, value in TEMPORARY_SERVER.items():
        os.environ.setdefault(name, value)
    # Started here, or each worker process would start one of its own.
    server = TemporaryServer(workspace.private / "logs" / "temporary-server.log")
    # Not Prefect's `temporary_settings`: its own threads would miss that and start another server.
    os.environ["PREFECT_API_URL"] = server.api_url
    try:
        importlib.import_module(preload)
        server.wait_until_ready()
        yield
        _send_events()
    finally:
        del os.environ["PREFECT_API_URL"]
        logging.getLogger("prefect").disabled = True
        server.stop()


def _send_events() -> None:
    from prefect.events.worker import EventsWorker

    logging.getLogger(EventsWorker.__name__).setLevel(logging.ERROR)
    EventsWorker.drain_all(timeout=5)


def task_runner(workspace: Workspace, worth_processes: bool = True) -> Any:
    """Dask where params name a scheduler; else processes, if the work repays starting them."""
    from prefect.task_runners import ProcessPoolTaskRunner, ThreadPoolTaskRunner

    compute = workspace.params.compute
    if compute.dask_scheduler:
        return _dask_runner(compute.dask_scheduler)
    if compute.workers == 1 or not worth_processes:
        return ThreadPoolTaskRunner(max_workers=1)
    # Workers are as many as the cores, so each keeps to one thread.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"):
        os.environ.setdefault(name, "1")
    return ProcessPoolTaskRunner(max_workers=compute.workers, initializer=collect_seldom)


def _dask_runner(address: str) -> Any:
    where = "params.yaml: compute.dask_scheduler"
    try:
        from distributed import Client
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError(
            f"{where}: Dask is not installed. Install packtherm with its extra 'dask'."
        ) from None
    try:
        Client(address, timeout=10).close()
    except (OSError, ValueError):
        raise InputError(
            f"{where}: no scheduler answers at {address}. Start it, or clear the key."
        ) from None
    return DaskTaskRunner(address=address)


@contextmanager
def scratch_folder(workspace: Workspace, name: str) -> Iterator[Path]:
    """Inside the workspace, where Dask's workers reach it. A killed run's leavings are cleared."""
    parent = workspace.private / "scratch" / name
    shutil.rmtree(parent, ignore_errors=True)
    parent.mkdir(parents=True)
    with tempfile.TemporaryDirectory(dir=parent) as folder:
        yield Path(folder)
