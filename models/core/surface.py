"""The core is as warm as the surface, or as the air: the estimate that every other must beat."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from models.core.protocol import ALL, Rows, Run
from models.protocol import Weights
from models.strict import Strict


class Surface:
    def __init__(self, chosen: Strict) -> None:
        pass

    def fit(self, runs: Sequence[Run], cores_c: Sequence[np.ndarray]) -> None:
        pass

    def estimate(self, run: Run, with_surface: bool, rows: Rows = ALL) -> np.ndarray:
        return run.reference_c(with_surface)[rows]

    def weights(self) -> Weights:
        return {}

    def restore(self, weights: Weights) -> None:
        pass
