"""From a value over time to episodes above a threshold."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import polars as pl

from tasks.kernels.frames import MICROSECONDS
from tasks.kernels.trailing import latest_true
from tasks.params.sections import Alarms
from tasks.tables import ALARM

# Conversions from °F must not leave 40 °C a hair short of 40.
TOLERANCE = 1e-6


class Episode(NamedTuple):
    """`end` is the first row that shows it is over, or None while it is open."""

    probe: str
    kind: str
    level: int | None
    start: int
    end: int | None
    peak: float | None


def spans(
    time_us: np.ndarray, on: np.ndarray, off: np.ndarray, merge_s: float
) -> list[tuple[int, int | None]]:
    """Each starts at an `on` row and lasts until an `off` row; other rows change nothing."""
    events = np.flatnonzero(on | off)
    turns = events[np.flatnonzero(np.diff(on[events], prepend=False))].tolist()
    found: list[tuple[int, int | None]] = []
    for start, end in zip(turns[::2], [*turns[1::2], None], strict=False):
        ended = found[-1][1] if found else None
        if ended is not None and time_us[start] - time_us[ended] <= merge_s * MICROSECONDS:
            start = found.pop()[0]
        found.append((start, end))
    return found


def above(
    time_us: np.ndarray,
    values: np.ndarray,
    threshold: float,
    settings: Alarms,
    may_clear: np.ndarray | None = None,
) -> list[tuple[int, int | None, float]]:
    """Start, end and peak of each episode. An unknown value never ends one.

    It ends when the value is clearly below the threshold, or has stayed just below it for long.
    `may_clear` gives other values to judge that by.
    """
    on = values >= threshold - TOLERANCE
    if not on.any():
        return []
    judged = values if may_clear is None else np.where(np.isnan(values), np.nan, may_clear)
    just_below = judged < threshold - TOLERANCE
    below_since = np.minimum(latest_true(~just_below & ~np.isnan(judged)) + 1, len(on) - 1)
    settled = time_us - time_us[below_since] > settings.settle_s * MICROSECONDS
    off = ~on & just_below & (settled | (judged < threshold - settings.hysteresis_k - TOLERANCE))
    return [
        (start, end, float(np.nanmax(values[start:end])))
        for start, end in spans(time_us, on, off, settings.merge_s)
    ]


def alarm_table(
    vehicle: str, source: str, time_us: np.ndarray, episodes: Iterable[Episode]
) -> pl.DataFrame:
    rows = [
        (
            *(vehicle, one.probe, one.kind, one.level, source, int(time_us[one.start])),
            None if one.end is None else int(time_us[one.end]),
            None if one.peak is None else round(one.peak, 3),
        )
        for one in episodes
    ]
    as_numbers = {**ALARM, "start": pl.Int64, "end": pl.Int64}
    table = pl.DataFrame(rows, as_numbers, orient="row").cast(dict(ALARM))  # type: ignore[arg-type]
    return table.sort("start", "level", "kind", nulls_last=True, maintain_order=True)
