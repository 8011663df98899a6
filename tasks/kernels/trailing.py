"""Backward-looking operations that stop at the first row of a stretch or trip."""

from __future__ import annotations

import numpy as np

from .frames import MICROSECONDS

PRECISION = 2.0**14


def denoised(values: np.ndarray) -> np.ndarray:
    """Drop the noise of running sums, which would differ with where a stream was begun."""
    return np.rint(values * PRECISION) / PRECISION


def opens_stretch(time_us: np.ndarray, gap_s: float) -> np.ndarray:
    """True at the first row and after each gap."""
    opens = np.ones(len(time_us), dtype=bool)
    opens[1:] = np.diff(time_us) > gap_s * MICROSECONDS
    return opens


def changes(values: np.ndarray) -> np.ndarray:
    """True at the first row and wherever the value differs from the one before."""
    changed = np.ones(values.shape, dtype=bool)
    changed[1:] = values[1:] != values[:-1]
    return changed


def along(rows: np.ndarray, like: np.ndarray) -> np.ndarray:
    """A value for each row, shaped to broadcast over the columns of `like`."""
    return rows[:, None] if like.ndim == 2 else rows


def latest_true(flags: np.ndarray) -> np.ndarray:
    """The latest row at or before each row where the flag is set, else -1."""
    rows = along(np.arange(len(flags), dtype=np.int32), flags)
    return np.maximum.accumulate(np.where(flags, rows, np.int32(-1)), axis=0)


def pick(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Each column's value at its own row; unknown where that row is -1."""
    picked = values[rows] if values.ndim == 1 else values[rows, np.arange(values.shape[1])]
    return np.where(rows >= 0, picked, np.nan)


def carried(values: np.ndarray) -> np.ndarray:
    """The latest known value at each row."""
    return pick(values, latest_true(~np.isnan(values)))


def ratio(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    """The quotient, unknown where the denominator is not positive."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def row_mean(values: np.ndarray) -> np.ndarray:
    """The mean of each row's known values."""
    return ratio(np.nansum(values, axis=1), (~np.isnan(values)).sum(axis=1))


class RunningSum:
    """Sums and means of the known values over any span of rows, each in constant time."""

    def __init__(self, values: np.ndarray) -> None:
        missing = np.isnan(values)
        shape = (len(values) + 1, *values.shape[1:])
        self._sums = np.zeros(shape)
        self._counts = None
        if missing.any():
            values = np.where(missing, 0.0, values)
            self._counts = np.zeros(shape, dtype=np.int32)
            np.cumsum(~missing, axis=0, out=self._counts[1:])
        np.cumsum(values, axis=0, out=self._sums[1:])

    def total(self, first: np.ndarray, last: np.ndarray) -> np.ndarray:
        return self._sums[last + 1] - self._sums[first]

    def count(self, first: np.ndarray, last: np.ndarray) -> np.ndarray:
        if self._counts is None:
            return along(last + 1 - first, self._sums)
        return self._counts[last + 1] - self._counts[first]

    def mean(self, first: np.ndarray, last: np.ndarray) -> np.ndarray:
        return ratio(self.total(first, last), self.count(first, last))
