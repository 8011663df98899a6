"""The stage that always runs first: it checks params and says what every other stage depends on."""

from __future__ import annotations

import functools
import operator

from tasks import datasets
from tasks.errors import InputError
from tasks.files import atomic_folder, write_json
from tasks.params.loading import check_trainable
from tasks.stages.fingerprint import code_fingerprint
from tasks.stages.graph import STAGES
from tasks.workspace import Job, Workspace


def prepare(workspace: Workspace) -> None:
    jobs = [workspace.fleet(name) for name in workspace.params.fleets]
    for job in jobs:
        check_trainable(job.fleet.settings)
    code = {name: code_fingerprint(stage.module) for name, stage in STAGES.items()}
    with atomic_folder(workspace.root / "data" / "prepare") as folder:
        for job in jobs:
            provide_raw_files(job)
            settings = job.fleet.settings.model_dump(mode="json", by_alias=True)
            settings["formats"] = {n: one.model_dump() for n, one in job.fleet.formats.items()}
            settings["models"] = job.fleet.settings.specs() | job.fleet.settings.core_specs()
            for name, stage in STAGES.items():
                read = {
                    key: functools.reduce(operator.getitem, key.split("."), settings)
                    for key in stage.sections
                }
                entry = job.fleet.entry.model_dump(mode="json", include=set(stage.fleet_keys))
                if "timezone" in entry:
                    entry["timezone"] = job.fleet.entry.zone
                content = {"params": read, "fleet": entry, "versions": code[name]}
                write_json(folder / job.fleet.name / f"{name}.json", content)


def provide_raw_files(job: Job) -> None:
    """Simulate or fetch what the fleet's entry names, and insist that there is something."""
    entry, folder = job.fleet.entry, job.data("raw")
    if entry.simulate:
        from tasks.simulation.raw_files import simulate

        simulate(entry.simulate, folder)
    if entry.dataset and not any(folder.glob("*")):
        with atomic_folder(folder) as scratch:
            datasets.fetch(entry.dataset, scratch, entry.dataset_files)
    if not any(folder.glob("*")):
        raise InputError(
            f"{folder}: fleet '{job.fleet.name}' has no files. "
            f"Add some with `packtherm add {job.fleet.name} FILE`."
        )
