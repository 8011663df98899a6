"""The train flow: every model on every fold, side by side."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from prefect import flow

from flows.session import scratch_folder, task_runner
from flows.steps import step
from tasks.core import training as core
from tasks.files import atomic_folder, read_json, write_json
from tasks.training import results
from tasks.training.shares import deal, fit_core_folds, fit_folds, progress
from tasks.workspace import Job, Workspace


def train(job: Job) -> None:
    runner = task_runner(job.workspace)
    train_flow.with_options(task_runner=runner)(job.workspace.root, job.fleet.name)


@flow(name="train", flow_run_name="train {fleet}")
def train_flow(root: Path, fleet: str) -> None:
    job = Workspace(root).fleet(fleet)
    plan, data_hash = read_json(job.data("window") / "plan.json"), results.data_hash(job)
    folds = range(job.fleet.settings.window.folds + 1)
    with (
        scratch_folder(job.workspace, fleet) as scratch,
        atomic_folder(job.data("train")) as folder,
    ):
        specs = job.fleet.settings.specs() if plan["forecast"] else {}
        if specs:
            results.stage_sample(job, scratch)
        core_specs = core.stage_core(job, scratch) if plan["core"] else {}
        job.say(
            f"train: {len(specs) + len(core_specs)} models on {len(folds) - 1} folds and a holdout"
        )
        shares = deal(folds, job.workspace.params.compute)
        forecast_fit, core_fit = step(fit_folds), step(fit_core_folds)
        pending = {
            name: [
                forecast_fit.submit(
                    scratch, name, spec, some, results.search_of(job, name, spec, data_hash)
                )
                for some in shares
            ]
            for name, spec in specs.items()
        }
        pending_core = {
            name: [core_fit.submit(scratch, name, some) for some in shares] for name in core_specs
        }
        for name, futures in pending.items():
            fits = _awaited(job, name, scratch / name, folds, futures)
            results.gather(scratch, folder, name, fits)
        for name, futures in pending_core.items():
            fits = _awaited(job, f"core {name}", scratch / f"core.{name}", folds, futures)
            core.gather_core(scratch, folder, name, fits)
        for file in (core.GRID, core.PLAN) if core_specs else ():
            shutil.copyfile(scratch / file, folder / file)
        write_json(folder / "trained.json", {"models": list(specs), "data_hash": data_hash})


def _awaited(
    job: Job, name: str, stem: Path, folds: range, futures: list[Any]
) -> list[dict[str, Any]]:
    """The fits, in the folds' order."""
    with progress(lambda done: job.say(f"train: {name}, {done} of {len(folds)} fits"), stem, folds):
        fits = sorted((fit for one in futures for fit in one.result()), key=lambda fit: fit["fold"])
    spent_s = sum(fit["seconds"] for fit in fits)
    job.say(f"train: {name}, {len(fits)} of {len(folds)} fits, {spent_s:.0f} s")
    return fits
