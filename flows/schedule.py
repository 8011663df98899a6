"""The nightly job as a Prefect deployment."""

from __future__ import annotations

from pathlib import Path

from prefect import flow
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from tasks.workspace import Workspace


@flow(name="nightly", log_prints=True)
def nightly(root: str) -> None:
    from flows.nightly import all_fleets

    with Workspace(Path(root)).lock("nightly", "another nightly job is at work here."):
        if problems := all_fleets(Path(root), None):
            raise RuntimeError("; ".join(problems))


def serve_schedule(workspace: Workspace) -> None:
    settings = workspace.params.defaults.nightly
    hour, minute = map(int, settings.time.split(":"))
    nightly.serve(
        name="packtherm",
        schedule=Cron(f"{minute} {hour} * * *", timezone=settings.timezone),
        parameters={"root": str(workspace.root)},
        limit=1,
        pause_on_shutdown=False,
        print_starting_message=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
