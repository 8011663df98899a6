"""Purged folds of time blocks, and the holdout.

An origin reads from `first_us` to `last_us`. It may teach the model of a fold only if that span
shares no instant with the span of any origin in the fold.
"""

from __future__ import annotations

import math

import numpy as np
import polars as pl

# Origins too close to the holdout to be in a fold. Only the final fit learns from them.
PURGED = -1
FEWEST_ORIGINS = 20


class Folds:
    """Deals each vehicle's blocks out in turn. The holdout is fold number `count`."""

    def __init__(self, count: int, holdout_share: float, vehicles: int) -> None:
        self.count, self.holdout_share = count, holdout_share
        self._fewest_blocks = math.ceil(count / max(vehicles, 1))
        self._dealt = 0

    def assign(
        self, time_us: np.ndarray, first_us: np.ndarray, last_us: np.ndarray
    ) -> pl.DataFrame:
        """Each origin's `fold`, and `teaches`, whose bit k is set if it may teach fold k."""
        held_from = len(time_us) - math.ceil(len(time_us) * self.holdout_share)
        fold = np.full(len(time_us), PURGED)
        fold[held_from:] = self.count
        inside = np.flatnonzero(last_us[:held_from] < first_us[held_from:].min(initial=2**62))
        teaches = np.zeros(len(time_us), dtype=np.int64)
        teaches[inside] = 2 ** (self.count + 1) - 1
        if len(inside):
            # A block much shorter than an origin's span would purge more than it holds.
            stride_us = np.median(np.diff(time_us)) if len(time_us) > 1 else 0
            spans = len(inside) * stride_us / max(1, (last_us - first_us).max())
            blocks = int(np.clip(spans, self._fewest_blocks, self.count))
            for block in filter(len, np.array_split(inside, blocks)):
                number = self._dealt % self.count
                self._dealt += 1
                fold[block] = number
                touches = (last_us >= first_us[block].min()) & (first_us <= last_us[block].max())
                teaches[touches] &= ~(1 << number)
        return pl.DataFrame({"fold": fold.astype(np.int8), "teaches": teaches})


def teaching(teaches: np.ndarray, fold: int) -> np.ndarray:
    return (teaches >> fold) & 1 == 1


def counts(origins: pl.DataFrame, folds: int) -> np.ndarray:
    """For each fold and the holdout: how many origins it has, and how many may teach it."""
    fold, teaches = origins["fold"].to_numpy(), origins["teaches"].to_numpy()
    if "normal" in origins:
        teaches = teaches[origins["normal"].to_numpy()]
    return np.array([[(fold == k).sum(), teaching(teaches, k).sum()] for k in range(folds + 1)])


def are_enough(totals: np.ndarray) -> bool:
    return bool((totals[:, 0] > 0).all() and (totals[:, 1] >= FEWEST_ORIGINS).all())
