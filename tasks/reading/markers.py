"""Values that a BMS sends for "no reading" but that a real probe can also show.

Each is kept only where the readings around it bear it out.
"""

from __future__ import annotations

import numpy as np

from tasks.kernels.frames import MICROSECONDS
from tasks.kernels.trailing import latest_true, opens_stretch, pick

# 0xFE and 0xFF, as they are and less the offset of 40; and a nine-bit field of ones.
HIGH_MARKERS_C = (214.0, 215.0, 254.0, 255.0, 511.0)
# A zero-filled field, as it is and less the offset.
LOW_MARKERS_C = (0.0, -40.0)
NEAR_HIGH_K = 60
NEAR_LOW_K = 5
NEAR_PEER_K = 10
START_UP_S = 120
GAP_S = 900


def find_markers(time_us: np.ndarray, temps_c: np.ndarray) -> np.ndarray:
    """Which cells of one vehicle's rows by probes are markers."""
    high, low = np.isin(temps_c, HIGH_MARKERS_C), np.isin(temps_c, LOW_MARKERS_C)
    if not (high | low).any():
        return high
    sound = ~np.isnan(temps_c) & ~high & ~low
    opens = opens_stretch(time_us, GAP_S)
    first = latest_true(opens)
    last = len(opens) - 1 - latest_true(np.roll(opens, -1)[::-1])[::-1]
    hottest_peer = np.fmax.reduce(np.where(sound, temps_c, np.nan), axis=1)
    markers = np.zeros_like(high)
    for column in np.flatnonzero((high | low).any(axis=0)):
        values = temps_c[:, column]
        before_at = latest_true(sound[:, column])
        after_at = len(opens) - 1 - latest_true(sound[::-1, column])[::-1]
        before = pick(values, np.where(before_at >= first, before_at, -1))
        after = pick(values, np.where(after_at <= last, after_at, -1))

        climbed = (np.abs(values - before) <= NEAR_HIGH_K) | (np.abs(values - after) <= NEAR_LOW_K)
        climbed |= (before > 150) & (after > 150)
        soon = time_us[np.minimum(after_at, last)] - time_us[first] <= START_UP_S * MICROSECONDS
        leaps = soon & (np.abs(after - values) >= NEAR_LOW_K)
        alone = np.abs(hottest_peer - values) > NEAR_PEER_K
        # A pack found at -40 °C with nothing to confirm it is far likelier an empty field.
        unconfirmed = (values < 0) & np.isnan(hottest_peer) & ~(np.abs(after - values) < NEAR_LOW_K)
        false_low = np.where(
            np.isnan(before), leaps | alone | unconfirmed, np.abs(before - values) >= NEAR_LOW_K
        )
        markers[:, column] = (high[:, column] & ~climbed) | (low[:, column] & false_low)
    return markers
