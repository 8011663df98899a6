"""One model on one fold."""

from __future__ import annotations

import time
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from models.catalogue import make
from models.protocol import Curves, Forecaster
from models.windows import Windows, target_scale
from tasks.files import atomic_file
from tasks.kernels.distribution import GUARDED_BY, guarded
from tasks.params.sections import Search
from tasks.params.specs import Spec
from tasks.training.folds import teaching
from tasks.training.sample import Sample

LEARNT_TAIL = 0.005


def fit_on(spec: Spec, sample: Sample, origins: np.ndarray) -> tuple[Forecaster, Curves]:
    """Learn from those of the chosen origins that show normal running."""
    return _fit(spec, *_lessons(sample, origins))


def for_folds(spec: Spec) -> Spec:
    """Folds keep every core busy already. Fewer members cannot flatter: more only average."""
    if "fold_members" not in spec:
        return spec
    return spec | {"members": min(spec["members"], spec["fold_members"])}


def _lessons(sample: Sample, origins: np.ndarray | bool) -> tuple[Windows, np.ndarray]:
    """A copy, so that a sample loaded just for this is unmapped before the fit."""
    rows = np.flatnonzero(origins & sample.origins["normal"].to_numpy())
    return sample.windows.take(rows), sample.change_k[rows]


def _fit(spec: Spec, windows: Windows, change_k: np.ndarray) -> tuple[Forecaster, Curves]:
    model = make(spec)
    with threadpool_limits(1):
        return model, model.fit(windows, change_k)


def learnt_range_c(sample: Sample, origins: np.ndarray) -> tuple[float, float]:
    """The pack temperatures that a model taught by these origins has seen."""
    pack_c = sample.cells["pack_c"][origins & sample.origins["normal"].to_numpy(), 0]
    low, high = np.nanquantile(pack_c, [LEARNT_TAIL, 1 - LEARNT_TAIL])
    return float(low), float(high)


def guarded_forecast(
    model: Forecaster, sample: Sample, rows: np.ndarray, learnt_c: tuple[float, float]
) -> np.ndarray:
    """The change that would be served at these origins."""
    with threadpool_limits(1):
        raw_k = model.predict(sample.windows.take(rows))
    situation = {name: sample.cells[name][rows].ravel() for name in GUARDED_BY}
    change_k = guarded(raw_k.reshape(-1, raw_k.shape[-1]), situation, learnt_c, sample.kept_k)
    return change_k.reshape(raw_k.shape)


def fit_fold(
    folder: Path, name: str, spec: Spec, fold: int, search: tuple[Search, Path] | None
) -> dict[str, Any]:
    """Forecast the fold with a model that never saw it, into `<name>.<fold>.npy`."""
    sample, began, trials = Sample.load(folder), time.perf_counter(), list[dict[str, Any]]()
    if search:
        from tasks.training.search import best_settings

        spec, trials = best_settings(spec, sample, fold, *search)
    taught = teaching(sample.origins["teaches"].to_numpy(), fold)
    model, curves = _fit(for_folds(spec), *_lessons(Sample.load(folder), taught))
    rows = np.flatnonzero(sample.origins["fold"].to_numpy() == fold)
    change_k = guarded_forecast(model, sample, rows, learnt_range_c(sample, taught))
    with atomic_file(folder / f"{name}.{fold}.npy") as scratch, scratch.open("wb") as file:
        np.save(file, change_k.astype(np.float32))
    seconds = round(time.perf_counter() - began, 2)
    rmse = target_scale(change_k - sample.change_k[rows]).astype(float).round(5).tolist()
    found = {"spec": spec, "rmse": rmse, "curves": curves, "trials": trials}
    return {"fold": fold, "origins": len(rows), "seconds": seconds, **found}


def fit_everything(folder: Path, spec: Spec) -> dict[str, bytes]:
    """The weights of a model that has learnt from all origins."""
    return dict(_fit(spec, *_lessons(Sample.load(folder), True))[0].weights())
