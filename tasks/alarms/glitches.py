"""Lone jumps that neither the next frames nor another probe bear out."""

from __future__ import annotations

import numpy as np

from tasks.kernels.frames import MICROSECONDS
from tasks.params.sections import Alarms

# A sound pack can move this fast, so between sparse rows a jump must be larger to be one.
PLAUSIBLE_K_PER_S = 1 / 30


def find_glitches(time_us: np.ndarray, temps_c: np.ndarray, settings: Alarms) -> np.ndarray:
    """Which cells are glitches. A reading with no frame after it cannot be refuted."""
    jumps = np.zeros(temps_c.shape)
    refuted = np.zeros(temps_c.shape, dtype=bool)
    ranges = np.fmax.reduce(temps_c, axis=0) - np.fmin.reduce(temps_c, axis=0)
    for column in np.flatnonzero(ranges >= settings.glitch_k):
        rows = np.flatnonzero(~np.isnan(temps_c[:, column]))
        jumps[rows, column], refuted[rows, column] = _jumps(
            time_us[rows] / MICROSECONDS, temps_c[rows, column], settings
        )
    # Only heat is worth a false alarm: probes that all dip for one frame have not cooled.
    borne_out = (jumps > 0) & ((jumps > 0).sum(axis=1, keepdims=True) > 1)
    return refuted & ~borne_out


def _jumps(
    time_s: np.ndarray, values: np.ndarray, settings: Alarms
) -> tuple[np.ndarray, np.ndarray]:
    """Each reading's jump from the last sound one, or 0; and whether the next takes it back."""
    apart_s = np.diff(time_s)
    joined = apart_s <= settings.gap_s
    limits = np.maximum(settings.glitch_k, apart_s * PLAUSIBLE_K_PER_S)
    leaps = joined & (np.abs(np.diff(values)) >= limits - 1e-6)
    jumps, refuted = np.zeros(len(values)), np.zeros(len(values), dtype=bool)
    for at in np.flatnonzero(leaps) + 1:
        if refuted[at - 1]:
            continue
        jump = values[at] - values[at - 1]
        followed = at + 1 < len(values) and joined[at]
        back = followed and abs(values[at + 1] - values[at - 1]) < abs(jump) / 2
        steady = followed and abs(values[at + 1] - values[at]) < min(abs(jump) / 2, limits[at])
        if steady and (at == 1 or not joined[at - 2]) and (jump < 0 or values[at - 1] <= 0):
            # A stray first reading has nothing before it; the two after it refute it.
            jumps[at - 1], refuted[at - 1] = -jump, True
        else:
            jumps[at], refuted[at] = jump, back
    return jumps, refuted
