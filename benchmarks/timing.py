"""Timing that is fair to both sides of a ratio."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable, Mapping


def median_seconds(sides: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each side's median time after a warm-up. The sides take turns, so they share any noise."""
    times: dict[str, list[float]] = {name: [] for name in sides}
    for _ in range(rounds + 1):
        for name, side in sides.items():
            begin = time.perf_counter()
            side()
            times[name].append(time.perf_counter() - begin)
    return {name: statistics.median(seconds[1:]) for name, seconds in times.items()}
