"""A bounded sample of recent days, split into what a challenger learns and what tests it."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from tasks.alarms.measured import measured_alarms
from tasks.frames import to_frames
from tasks.kernels.inputs import Recipe, prepare
from tasks.nightly.calendar import Night
from tasks.nightly.intake import merged, vehicle_folders
from tasks.quality.probes import probe_faults
from tasks.training.origins import find_origins, stuck_spans
from tasks.training.sample import Sample, join_samples, thinned, vehicle_sample


def recent_sample(
    night: Night, recipe: Recipe, learnt_until_us: Mapping[str, int]
) -> Sample | None:
    """Origins gain `tests` and `learns`.

    The day's latest part tests, where it shares no reading with what the champion learnt. Earlier
    origins that share none with it are learnt.
    """
    settings = night.job.fleet.settings
    random = np.random.default_rng([settings.train.seed, night.day.toordinal()])
    unlearnt = {"unlearnt_alarm_level": settings.nightly.unlearnt_alarm_level}
    strict = {**recipe, "window": recipe["window"] | unlearnt}
    chosen, parts = _vehicle_days(night, random), []
    for day, folder in chosen:
        table = merged(sorted(folder.glob("*.parquet")))
        if table is None or not (frames := to_frames(table)).probes:
            continue
        vehicle, grid = table["vehicle"][0], prepare(frames, recipe)
        if not len(grid):
            continue
        stuck = stuck_spans(probe_faults(table, settings.checks), vehicle)
        origins = find_origins(grid, strict, measured_alarms(table, settings.alarms), stuck)
        late = pl.int_range(pl.len()) >= pl.len() * (1 - settings.nightly.test_share)
        unseen = pl.col("first_us") > learnt_until_us.get(vehicle, 0)
        origins = origins.with_columns(tests=late & unseen & ~pl.col("grave") & (day == night.day))
        test_from_us = pl.col("first_us").filter("tests").min().fill_null(2**62)
        origins = origins.with_columns(learns=(pl.col("last_us") < test_from_us) & pl.col("normal"))
        origins = origins.filter(pl.col("learns") | pl.col("tests"))
        share = settings.train.max_rows / len(chosen) / max(1, origins.height * len(grid.probes))
        if (origins := thinned(origins, share, random)).height:
            parts.append(vehicle_sample(vehicle, grid, origins, recipe))
    return join_samples(parts) if parts else None


def _vehicle_days(night: Night, random: np.random.Generator) -> list[tuple[date, Path]]:
    """Up to a third from the day itself, and the rest drawn from the days before."""
    nightly = night.job.fleet.settings.nightly

    def of(day: date) -> list[tuple[date, Path]]:
        return [(day, folder) for folder in vehicle_folders(night.job, day)]

    def some(days: list[tuple[date, Path]], most: int) -> list[tuple[date, Path]]:
        return [days[at] for at in np.sort(random.permutation(len(days))[:most])]

    latest = some(of(night.day), max(1, nightly.train_vehicle_days // 3))
    earlier = [
        one for back in range(nightly.train_days, 0, -1) for one in of(night.day - timedelta(back))
    ]
    return some(earlier, nightly.train_vehicle_days - len(latest)) + latest
