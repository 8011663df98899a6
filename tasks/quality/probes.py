"""Stuck and dead probes."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from tasks.frames import times, to_frames
from tasks.kernels.frames import MICROSECONDS
from tasks.kernels.trailing import changes, opens_stretch
from tasks.params.sections import Validate

DEAD_S = 1800


def probe_faults(table: pl.DataFrame, settings: Validate) -> list[dict[str, Any]]:
    """Spans in which a probe held one value while the pack moved, or fell silent for good."""
    frames = to_frames(table)
    if not frames.probes:
        return []
    time_us, temps, faults = frames.time_us, frames.layers["temp"], []
    stretch = np.cumsum(opens_stretch(time_us, settings.gap_s))
    known = ~np.isnan(temps)
    total, count = np.nansum(temps, axis=1), known.sum(axis=1)

    def add(column: int, fault: str, first: int, last: int) -> None:
        start, end = times(time_us[[first, last]])
        names = {"vehicle": table["vehicle"][0], "probe": frames.probes[column], "fault": fault}
        faults.append(names | {"start": start, "end": end})

    for column in range(len(frames.probes)):
        heard = np.flatnonzero(known[:, column])
        silent_from = heard[-1] + 1 if len(heard) else 0
        if not len(heard) or time_us[-1] - time_us[heard[-1]] >= DEAD_S * MICROSECONDS:
            add(column, "dead", silent_from, -1)
        rows = heard[count[heard] > 1]
        if not len(rows):
            continue
        values = temps[rows, column]
        starts = np.flatnonzero(changes(values) | changes(stretch[rows]))
        ends = np.append(starts[1:], len(rows)) - 1
        others = (total[rows] - values) / (count[rows] - 1)
        moved = np.maximum.reduceat(others, starts) - np.minimum.reduceat(others, starts)
        long = time_us[rows[ends]] - time_us[rows[starts]] >= settings.stuck_s * MICROSECONDS
        for at in np.flatnonzero(long & (moved >= settings.stuck_pack_k)):
            span = rows[starts[at] : ends[at] + 1]
            # One neighbour running away moves the mean too; most of the pack must have moved.
            middle = np.nanmedian(np.delete(temps[span], column, axis=1), axis=1)
            if np.subtract(*np.quantile(middle, [0.98, 0.02])) >= settings.stuck_pack_k:
                add(column, "stuck", span[0], span[-1])
    return faults
