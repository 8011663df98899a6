"""Clean, resample, features and decompose: each applies one kernel to every vehicle."""

from __future__ import annotations

from collections.abc import Callable

import polars as pl

from tasks.files import atomic_folder
from tasks.frames import to_frames, to_table
from tasks.kernels import cleaning, decomposition, grid
from tasks.kernels.features import add_features
from tasks.kernels.frames import Frames
from tasks.workspace import Job


def clean(job: Job) -> None:
    recipe = job.fleet.recipe()
    gap_s = recipe["resample"]["gap_s"]
    _each_vehicle(
        job, "validate", "clean", lambda rows: cleaning.clean(rows, recipe["clean"], gap_s)
    )


def resample(job: Job) -> None:
    settings = job.fleet.recipe()["resample"]
    _each_vehicle(job, "clean", "resample", lambda rows: grid.resample(rows, settings))


def features(job: Job) -> None:
    recipe = job.fleet.recipe()
    settings = (recipe["features"], recipe["resample"]["step_s"], recipe["timezone"])
    _each_vehicle(job, "resample", "features", lambda rows: add_features(rows, *settings))


def decompose(job: Job) -> None:
    recipe = job.fleet.recipe()
    settings = (recipe["decompose"], recipe["resample"]["step_s"])
    _each_vehicle(
        job, "features", "decompose", lambda rows: decomposition.decompose(rows, *settings)
    )


def _each_vehicle(job: Job, source: str, stage: str, kernel: Callable[[Frames], Frames]) -> None:
    files = job.vehicle_files(source)
    job.say(f"{stage}: {len(files)} vehicles")
    with atomic_folder(job.data(stage)) as folder:
        for path in files:
            table = pl.read_parquet(path, glob=False)
            frames = to_frames(table)
            if frames.probes and len(result := kernel(frames)):
                to_table(result, table["vehicle"][0]).write_parquet(folder / path.name)
        # DVC cannot tell an empty folder from a missing one.
        (folder / "vehicles.txt").write_text(f"{len(list(folder.iterdir()))}\n")
