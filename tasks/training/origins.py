"""Where windows are taken on a vehicle's grid, and which of them show normal running."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from tasks.frames import times
from tasks.kernels import decomposition
from tasks.kernels.frames import MICROSECONDS, Frames
from tasks.kernels.inputs import Recipe, future_change
from tasks.kernels.trailing import changes, latest_true

TEMPERATURE_ALARMS = ("over_temperature", "spread", "rate")


def steps_ahead(recipe: Recipe) -> list[int]:
    return [
        horizon_s // recipe["resample"]["step_s"] for horizon_s in recipe["window"]["horizons_s"]
    ]


def reach_s(recipe: Recipe) -> float:
    """The age of the oldest probe reading that can affect an origin's inputs."""
    memory_s = recipe["window"]["memory_s"]
    if "parts" in recipe["window"]["inputs"]:
        memory_s = max(
            memory_s, recipe["window"]["lookback_s"] + decomposition.reach_s(recipe["decompose"])
        )
    cleaning_s = 0 if recipe["clean"]["method"] == "none" else recipe["clean"]["reach_s"]
    return memory_s + recipe["resample"]["step_s"] + recipe["resample"]["gap_s"] + cleaning_s


def find_origins(
    grid: Frames, recipe: Recipe, alarms: pl.DataFrame, stuck: Sequence[tuple[int, int]] = ()
) -> pl.DataFrame:
    """The origins that have something to forecast, with the span of readings that each touches.

    `grave` ones touch a level-1 alarm. `normal` ones do not, and lie in no other unlearnt episode.
    """
    window, step_s = recipe["window"], recipe["resample"]["step_s"]
    stride = max(1, round(window["stride_s"] / step_s))
    rows = np.flatnonzero(grid.time_us // (step_s * MICROSECONDS) % stride == 0)
    rows = rows[~np.isnan(future_change(grid, rows, steps_ahead(recipe))).all(axis=(1, 2))]
    time_us, opens = grid.time_us[rows], changes(grid.signals["stretch"])
    # A stretch's readings begin less than a step before its grid does.
    began_us = grid.time_us[latest_true(opens)[rows]] - step_s * MICROSECONDS + 1
    ends_us = grid.time_us[np.roll(opens, -1)][np.cumsum(opens)[rows] - 1]
    first_us = np.maximum(began_us, time_us - round(reach_s(recipe) * MICROSECONDS))
    last_us = np.minimum(ends_us, time_us + max(window["horizons_s"]) * MICROSECONDS)

    hot = alarms.filter(pl.col("kind").is_in(TEMPERATURE_ALARMS))
    grave = _overlap(first_us, last_us, _spans(hot.filter(level=1)))
    unlearnt = [
        *_spans(hot.filter(pl.col("level") <= (window["unlearnt_alarm_level"] or 0))),
        *stuck,
    ]
    normal = ~_overlap(time_us, time_us, unlearnt) & ~grave
    if window["unlearnt_alarm_level"] is None:
        grave, normal = np.zeros_like(grave), ~_overlap(time_us, time_us, stuck)
    return pl.DataFrame(
        {"row": rows, "origin": times(time_us), "first_us": first_us, "last_us": last_us}
        | {"normal": normal, "grave": grave}
    )


def stuck_spans(faults: Iterable[Mapping[str, Any]], vehicle: str) -> list[tuple[int, int]]:
    return [
        (_microseconds(one["start"]), _microseconds(one["end"]))
        for one in faults
        if (one["vehicle"], one["fault"]) == (vehicle, "stuck")
    ]


def _microseconds(time: datetime | str) -> int:
    return round(datetime.fromisoformat(str(time)).timestamp() * MICROSECONDS)


def _spans(alarms: pl.DataFrame) -> list[tuple[int, int]]:
    return alarms.select(pl.col("start", "end").to_physical().fill_null(2**62)).rows()


def _overlap(
    first_us: np.ndarray, last_us: np.ndarray, spans: Sequence[tuple[int, int]]
) -> np.ndarray:
    touched = np.zeros(len(first_us), dtype=bool)
    for start_us, end_us in spans:
        touched |= (last_us >= start_us) & (first_us < end_us)
    return touched
