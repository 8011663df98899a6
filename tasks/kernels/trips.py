"""Where trips begin."""

from __future__ import annotations

import numpy as np

from .frames import Frames
from .trailing import changes, latest_true, opens_stretch, pick

STATES = ("powered", "plugged", "charging")


def opens_trip(frames: Frames, gap_s: float) -> np.ndarray:
    """True after a gap, and where the power, plug or charge state changes."""
    opens = opens_stretch(frames.time_us, gap_s)
    first = latest_true(opens)
    for name in STATES:
        if name in frames.signals:
            known_at = latest_true(~np.isnan(frames.signals[name]))
            state = pick(frames.signals[name], np.where(known_at >= first, known_at, -1))
            opens = opens | changes(np.nan_to_num(state, nan=-1.0))
    return opens
