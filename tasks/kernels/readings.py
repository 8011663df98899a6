"""Summaries over a number of readings, not a span of time.

A flickering probe errs anew at each reading, so each should count once, however long it was held.
"""

from __future__ import annotations

import numpy as np

from .summaries import Past
from .trailing import RunningSum, ratio

COUNTS = (2, 3, 5, 8, 14, 30)


def reading_summaries(past: Past) -> dict[str, np.ndarray]:
    """Arrays of origins by probes."""
    grid, rows = past.grid, past.rows
    average, last = grid.layers["average"], grid.layers["last"][rows]
    frames = grid.signals["frames"]
    weights = frames[:, None] * ~np.isnan(average)
    sums, counts, so_far = RunningSum(average * weights), RunningSum(weights), np.cumsum(frames)
    out = {"readings.age_s": np.broadcast_to(grid.signals["age_s"][rows, None], last.shape)}
    for count in COUNTS:
        since = np.searchsorted(so_far, so_far[rows] - count, side="right").clip(past.first, rows)
        mean = ratio(sums.total(since, rows), counts.total(since, rows))
        out[f"readings.mean_{count}_k"] = mean - last
    return out
