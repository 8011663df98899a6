"""A bounded sample of windows with their targets."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from models.windows import ARRAYS, Windows
from tasks.files import read_json, write_json
from tasks.frames import to_frames
from tasks.kernels.frames import Frames, natural_order
from tasks.kernels.inputs import Recipe, build_inputs, future_change
from tasks.training.origins import steps_ahead
from tasks.workspace import Job

BY_SLOT = ("probe_features", "probe_history", "present")


@dataclass(frozen=True)
class Sample:
    """`cells` are origins by slots: `change_k`, `last_c`, `probe` and the situation."""

    origins: pl.DataFrame
    windows: Windows
    cells: dict[str, np.ndarray]
    probes: list[str]
    kept_k: float  # of the recipe, for guarding the forecasts made from it

    @property
    def change_k(self) -> np.ndarray:
        return self.cells["change_k"]

    def save(self, folder: Path) -> None:
        self.origins.write_parquet(folder / "origins.parquet")
        index = {"names": self.windows.names, "probes": self.probes, "cells": list(self.cells)}
        write_json(folder / "sample.json", index | {"kept_k": self.kept_k})
        for name, array in ({n: getattr(self.windows, n) for n in ARRAYS} | self.cells).items():
            np.save(folder / f"{name}.npy", array)

    @classmethod
    def load(cls, folder: Path) -> Sample:
        """Mapped, not read, so that workers share one copy."""
        index = read_json(folder / "sample.json")
        arrays = {
            name: np.asarray(np.load(folder / f"{name}.npy", mmap_mode="r"))
            for name in (*ARRAYS, *index["cells"])
        }
        windows = Windows(**{name: arrays.pop(name) for name in ARRAYS}, names=index["names"])
        origins = pl.read_parquet(folder / "origins.parquet", glob=False)
        return cls(origins, windows, arrays, index["probes"], index["kept_k"])


def vehicle_sample(vehicle: str, grid: Frames, origins: pl.DataFrame, recipe: Recipe) -> Sample:
    rows = origins["row"].to_numpy()
    inputs = build_inputs(grid, rows, recipe)
    change_k = future_change(grid, rows, steps_ahead(recipe))
    cells = {
        "change_k": np.take_along_axis(change_k, inputs.slots[..., None], axis=1).astype(
            np.float32
        ),
        "last_c": inputs.last_c,
        "probe": inputs.slots.astype(np.int16),
        **inputs.situation,
    }
    windows = Windows(**inputs.arrays, names=inputs.names)
    origins = origins.with_columns(vehicle=pl.lit(vehicle))
    return Sample(origins, windows, cells, list(grid.probes), recipe["window"].get("kept_k", 0.0))


def join_samples(parts: Sequence[Sample]) -> Sample:
    """Vehicles with fewer probes get empty slots."""
    probes = sorted({probe for part in parts for probe in part.probes}, key=natural_order)
    slots = max(part.windows.present.shape[1] for part in parts)

    def padded(arrays: Sequence[np.ndarray]) -> np.ndarray:
        fill = np.nan if arrays[0].dtype.kind == "f" else 0
        shape = (sum(map(len, arrays)), slots, *arrays[0].shape[2:])
        joined, at = np.full(shape, fill, arrays[0].dtype), 0
        for array in arrays:
            joined[at : at + len(array), : array.shape[1]] = array
            at += len(array)
        return joined

    arrays = {
        name: (padded if name in BY_SLOT else np.concatenate)(
            [getattr(p.windows, name) for p in parts]
        )
        for name in ARRAYS
    }
    cells = {name: padded([part.cells[name] for part in parts]) for name in parts[0].cells}
    cells["probe"] = padded(
        [np.array([probes.index(n) for n in p.probes], np.int16)[p.cells["probe"]] for p in parts]
    )
    windows = Windows(**arrays, names=parts[0].windows.names)
    origins = pl.concat([part.origins for part in parts])
    return Sample(origins, windows, cells, probes, parts[0].kept_k)


def thinned(origins: pl.DataFrame, share: float, random: np.random.Generator) -> pl.DataFrame:
    if share >= 1:
        return origins
    keep = math.floor(origins.height * share + random.random())
    return origins[np.sort(random.choice(origins.height, min(keep, origins.height), replace=False))]


def fleet_recipe(job: Job) -> Recipe:
    return job.fleet.recipe(read_json(job.data("window") / "plan.json")["forecast"]["memory_s"])


def fleet_sample(job: Job) -> Sample:
    """The same sample every time, of at most `train.max_rows` cells, built a vehicle at a time."""
    train, recipe = job.fleet.settings.train, fleet_recipe(job)
    share = train.max_rows / read_json(job.data("window") / "plan.json")["forecast"]["cells"]
    random, parts = np.random.default_rng(train.seed), []
    for path in job.vehicle_files("window"):
        origins = thinned(pl.read_parquet(path, glob=False), share, random)
        if origins.height:
            table = pl.read_parquet(job.data("decompose") / path.name, glob=False)
            parts.append(vehicle_sample(table["vehicle"][0], to_frames(table), origins, recipe))
    return join_samples(parts)
