"""The ways in to the flows. Prefect is imported only once its session is set up."""

from __future__ import annotations

import importlib
import os
from contextlib import nullcontext
from datetime import date

from flows.session import prefect_session
from tasks.environment import collect_seldom
from tasks.errors import InputError, nearest
from tasks.stages.graph import STAGES
from tasks.workspace import Workspace


def run_stage(workspace: Workspace, address: str) -> None:
    """`address` is `prepare` or `<stage>@<fleet>`, as DVC writes it."""
    collect_seldom()
    name, _, fleet = address.rpartition(":")[2].partition("@")
    if name == "prepare":
        from tasks.stages.prepare import prepare

        prepare(workspace)
        return
    if name not in STAGES:
        raise InputError(f"unknown stage '{name}'. {nearest(name, STAGES)}")
    job, module = workspace.fleet(fleet), STAGES[name].module
    with prefect_session(workspace, module) if module.startswith("flows.") else nullcontext():
        getattr(importlib.import_module(module), name)(job)


def run_nightly(workspace: Workspace, day: date | None) -> bool:
    """Whether everything went well."""
    from tasks.nightly.calendar import check_nightly

    check_nightly(workspace, day)
    with (
        workspace.lock("nightly", "another nightly job is at work here."),
        prefect_session(workspace, "flows.nightly"),
    ):
        from flows.nightly import all_fleets

        return not all_fleets(workspace.root, day)


def run_schedule(workspace: Workspace) -> None:
    if not os.environ.get("PREFECT_API_URL"):
        raise InputError(
            "a schedule needs a real server. Set $PREFECT_API_URL, or use `packtherm serve`."
        )
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "INFO")
    with prefect_session(workspace, "flows.schedule"):
        from flows.schedule import serve_schedule

        serve_schedule(workspace)
