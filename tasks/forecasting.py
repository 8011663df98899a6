"""Forecasts for one vehicle from its telemetry."""

from __future__ import annotations

import json
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from models.windows import Windows
from tasks.bundle import Bundle
from tasks.evaluation.drift import WATCHED
from tasks.frames import times, to_frames
from tasks.kernels.distribution import describe
from tasks.kernels.frames import MICROSECONDS, Frames
from tasks.kernels.grid import clock_times
from tasks.kernels.inputs import build_inputs, future_change, prepare
from tasks.tables import FORECAST
from tasks.threads import map_in_threads
from tasks.training.origins import steps_ahead

VALUES = ("mean_c", "median_c", "lower_c", "upper_c")
CELLS_AT_ONCE = 100_000
# Models load lazily and set their libraries' thread counts, so threads take turns at them.
_MODELS = threading.Lock()


@dataclass(frozen=True)
class Champions:
    """`fallback` serves probes that have none of their own: any model can serve a new one."""

    by_probe: Mapping[str, Bundle]
    fallback: Bundle

    @classmethod
    def with_commonest(cls, by_probe: Mapping[str, Bundle]) -> Champions:
        counts = Counter(by_probe.values())
        return cls(by_probe, min(counts, key=lambda bundle: (-counts[bundle], bundle.name)))

    def of(self, probe: str) -> Bundle:
        return self.by_probe.get(probe, self.fallback)

    @property
    def recipe(self) -> dict:
        return self.fallback.content["recipe"]


@dataclass(frozen=True)
class Forecasts:
    """`last_c` is origins by probes, and each of `values` has horizons too. Unknown is NaN."""

    vehicle: str
    origin_us: np.ndarray
    probes: tuple[str, ...]
    models: list[str]
    horizons_s: list[int]
    last_c: np.ndarray
    values: dict[str, np.ndarray]
    # What was later reported, where the telemetry reaches that far; and the pack at each origin.
    actual_c: np.ndarray
    situation: dict[str, np.ndarray]

    def table(self) -> pl.DataFrame:
        """The forecast table, by probe, origin and horizon."""
        known = ~np.isnan(self.values["mean_c"]).transpose(1, 0, 2)
        probe, origin, horizon = np.nonzero(known)
        columns = {
            "vehicle": pl.repeat(self.vehicle, len(probe), eager=True),
            "probe": pl.Series(self.probes, dtype=pl.String).gather(probe),
            "origin": times(self.origin_us[origin]),
            "horizon_s": np.array(self.horizons_s, np.int32)[horizon],
            **{name: self.values[name].transpose(1, 0, 2)[known] for name in VALUES},
            "model": pl.Series(self.models, dtype=pl.String).gather(probe),
        }
        return pl.DataFrame(columns, FORECAST)


def choose_origins(frames: Frames, champions: Champions, every_s: int | None) -> np.ndarray:
    """The last row, or every clock multiple of `every_s` while the vehicle reports."""
    if not every_s:
        return frames.time_us[-1:]
    return clock_times(
        frames.time_us, champions.recipe["resample"]["gap_s"], every_s * MICROSECONDS
    )


def forecast_fleet(
    vehicles: Iterable[pl.DataFrame], champions: Champions, every_s: int | None, threads: int
) -> Iterator[Forecasts]:
    """From each vehicle's telemetry, in their order."""

    def forecast(table: pl.DataFrame) -> Forecasts:
        frames = to_frames(table)
        origin_us = choose_origins(frames, champions, every_s)
        return forecast_vehicle(table["vehicle"][0], frames, origin_us, champions)

    return map_in_threads(forecast, vehicles, threads)


def forecast_vehicle(
    vehicle: str, frames: Frames, origin_us: np.ndarray, champions: Champions
) -> Forecasts:
    probes = ("mean",) if champions.recipe["resample"]["probes"] == "mean" else frames.probes
    bundles = [champions.of(probe) for probe in probes]
    by_recipe: dict[str, list[Bundle]] = {}
    for bundle in dict.fromkeys(bundles if frames.probes else ()):
        by_recipe.setdefault(json.dumps(bundle.content["recipe"]), []).append(bundle)
    horizons_s = sorted(
        {h for one in bundles for h in one.content["recipe"]["window"]["horizons_s"]}
    )
    shape = (len(origin_us), len(probes), len(horizons_s))
    values = {name: np.full(shape, np.nan) for name in VALUES}
    names = [bundle.name for bundle in bundles]
    result = Forecasts(
        vehicle,
        origin_us,
        probes,
        names,
        horizons_s,
        np.full(shape[:2], np.nan),
        values,
        np.full(shape, np.nan),
        {name: np.full(len(origin_us), np.nan) for name in WATCHED},
    )
    for sharing in by_recipe.values():
        recipe = sharing[0].content["recipe"]
        # The grid is shifted to pass through each origin, so that none is rounded.
        offsets_us = origin_us % (recipe["resample"]["step_s"] * MICROSECONDS)
        for offset_us in np.unique(offsets_us):
            grid = prepare(frames, recipe, int(offset_us))
            wanted = np.flatnonzero((offsets_us == offset_us) & np.isin(origin_us, grid.time_us))
            for some in np.array_split(wanted, len(wanted) * len(probes) // CELLS_AT_ONCE + 1):
                if len(some):
                    _fill(result, some, grid, sharing, bundles)
    return result


def _fill(
    result: Forecasts,
    origins: np.ndarray,
    grid: Frames,
    sharing: list[Bundle],
    bundles: list[Bundle],
) -> None:
    recipe = sharing[0].content["recipe"]
    rows = np.searchsorted(grid.time_us, result.origin_us[origins])
    with _MODELS:
        history = any(bundle.forecaster.reads_history for bundle in sharing)
    inputs = build_inputs(grid, rows, recipe, history)
    windows = Windows(**inputs.arrays, names=inputs.names)
    horizons = np.searchsorted(result.horizons_s, recipe["window"]["horizons_s"])
    result.last_c[origins] = grid.layers["last"][rows]
    later_c = result.last_c[origins, :, None] + future_change(grid, rows, steps_ahead(recipe))
    result.actual_c[np.ix_(origins, np.arange(len(bundles)), horizons)] = later_c
    for name, values in result.situation.items():
        values[origins] = inputs.situation[name][:, 0]
    for bundle in sharing:
        cells = windows.present & np.array([one is bundle for one in bundles])[inputs.slots]
        situation = {name: one[cells] for name, one in inputs.situation.items()}
        with _MODELS:
            raw_k = bundle.forecaster.predict(windows)[cells]
        columns = describe(raw_k, inputs.last_c[cells], situation, bundle.content["calibration"])
        index = (origins[np.nonzero(cells)[0], None], inputs.slots[cells][:, None], horizons)
        for name, column in columns.items():
            result.values[name][index] = column
