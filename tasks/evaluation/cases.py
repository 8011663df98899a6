"""A sample's cells as flat cases."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import polars as pl

from models.windows import target_scale
from tasks.kernels.distribution import GUARDED_BY, SITUATION
from tasks.kernels.trailing import row_mean
from tasks.training.sample import Sample


@dataclass(frozen=True)
class Cases:
    """A row for each live probe at each origin. `about` says whose it is."""

    about: pl.DataFrame
    change_k: np.ndarray
    last_c: np.ndarray
    situation: dict[str, np.ndarray]

    @classmethod
    def of(cls, sample: Sample) -> Cases:
        present = sample.windows.present
        about = sample.origins.drop("row", "first_us", "last_us")[np.nonzero(present)[0]]
        about = about.with_columns(
            probe=pl.Series(sample.probes).gather(sample.cells["probe"][present])
        )
        situation = {
            name: sample.cells[name][present] for name in ("charging", *GUARDED_BY, *SITUATION)
        }
        return cls(about, sample.change_k[present], sample.cells["last_c"][present], situation)

    def take(self, rows: np.ndarray) -> Cases:
        situation = {name: values[rows] for name, values in self.situation.items()}
        return Cases(self.about.filter(rows), self.change_k[rows], self.last_c[rows], situation)

    def in_folds(self, folds: int) -> np.ndarray:
        """What champions are chosen on. A runaway would outweigh all else, so it is left out."""
        return (self.about["fold"].is_between(0, folds - 1) & ~self.about["grave"]).to_numpy()

    def weights(self) -> np.ndarray:
        """Less for a vehicle's fold in which much happened, so that no one event decides alone."""
        moved = pl.Series(row_mean((self.change_k / target_scale(self.change_k)) ** 2))
        by_block = self.about.select(pl.lit(moved).fill_nan(None).mean().over("vehicle", "fold"))
        return 1 / (1 + np.nan_to_num(by_block.to_series().to_numpy()))

    def in_holdout(self, folds: int) -> np.ndarray:
        return ((self.about["fold"] == folds) & ~self.about["grave"]).to_numpy()
