"""First-order lags."""

from __future__ import annotations

import numpy as np
from scipy.signal import lfilter


def lagged(values: np.ndarray, step_s: float, memory_s: float, start: float = 0.0) -> np.ndarray:
    """The exact solution of memory * dy/dt = value - y, each value held over its step."""
    keep = np.exp(-step_s / memory_s)
    return lfilter([1 - keep], [1, -keep], values, zi=[keep * start])[0]
