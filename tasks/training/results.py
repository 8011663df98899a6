"""What the train stage leaves: each model's forecasts for origins that it never saw."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from tasks.environment import return_freed_memory
from tasks.errors import InputError
from tasks.files import folder_sha256, text_sha256, write_json
from tasks.params.sections import Search
from tasks.params.specs import Spec
from tasks.training import folds
from tasks.training.sample import Sample, fleet_sample
from tasks.workspace import Job


def stage_sample(job: Job, scratch: Path) -> None:
    sample = fleet_sample(job)
    if not folds.are_enough(folds.counts(sample.origins, job.fleet.settings.window.folds)):
        raise InputError(
            "params.yaml: train.max_rows leaves too few origins for the folds. Raise it."
        )
    sample.save(scratch)
    del sample
    return_freed_memory()


def data_hash(job: Job) -> str:
    return text_sha256(folder_sha256(job.data("decompose")) + folder_sha256(job.data("window")))


def search_of(job: Job, name: str, spec: Spec, data: str) -> tuple[Search, Path] | None:
    """The search and its journals, which are shared by searches that differ only in budget."""
    settings = job.fleet.settings
    if not (search := settings.search.get(name)):
        return None
    question = (data, spec, search.model_dump(exclude={"trials", "minutes"}), settings.window)
    key = text_sha256(repr((*question, settings.train.max_rows, settings.train.seed)))[:16]
    return search, job.workspace.private / "search" / job.fleet.name / key


def gather(scratch: Path, folder: Path, name: str, fits: list[dict[str, Any]]) -> None:
    sample = Sample.load(scratch)
    forecast_k = np.full(sample.change_k.shape, np.nan, np.float32)
    for fit in fits:
        rows = sample.origins["fold"].to_numpy() == fit["fold"]
        forecast_k[rows] = np.load(scratch / f"{name}.{fit['fold']}.npy")
    np.save(folder / f"{name}.npy", forecast_k)
    write_json(folder / f"{name}.json", fits)
