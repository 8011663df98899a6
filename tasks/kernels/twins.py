"""A probe's twins: the others that have lately moved as it has.

Each probe rounds and flickers by itself, so its twins tell where it is inside its whole degree.
"""

from __future__ import annotations

import numpy as np

from .summaries import Past
from .trailing import RunningSum

SPAN_S, SPANS = 90, 20
RECENT_S = (10, 60, 300)
# A twin counts 1/e as much for each such step in mean squared difference from the closest one.
LIKENESS_K2 = 0.03
# Probes at one level cross a degree together, so a difference in level counts a little too.
LEVEL_SHARE = 0.05
CHUNK_PAIRS = 200_000


def twin_summaries(past: Past) -> dict[str, np.ndarray]:
    """Arrays of origins by probes; unknown for a probe that is alone."""
    sums, last = RunningSum(past.grid.layers["average"]), past.grid.layers["last"][past.rows]
    recent = np.stack([sums.mean(past.since(span_s), past.rows) for span_s in RECENT_S], axis=-1)
    steps = max(1, round(SPAN_S / past.step_s))
    ends = past.rows[:, None] - np.arange(SPANS) * steps
    found = np.empty((*last.shape, len(RECENT_S) + 2))
    chunk = max(1, CHUNK_PAIRS // max(SPANS, last.shape[1]) ** 2)
    for begin in range(0, len(last), chunk):
        some = slice(begin, begin + chunk)
        first = past.first[some, None]
        spans = (np.maximum(ends[some] - back, first).ravel() for back in (steps - 1, 0))
        paths_c = sums.mean(*spans).reshape(len(first), SPANS, -1).transpose(0, 2, 1)
        found[some] = _among_twins(paths_c, ends[some] >= first, recent[some], last[some])
    names = ("apart_k", "offset_k", *(f"level_{span_s}s_k" for span_s in RECENT_S))
    return {f"twins.{name}": found[..., at] for at, name in enumerate(names)}


def _among_twins(
    paths_c: np.ndarray, known: np.ndarray, recent_c: np.ndarray, last_c: np.ndarray
) -> np.ndarray:
    """How unlike the twins are, the usual offset from them, and where they put the probe now."""
    live = ~np.isnan(recent_c).any(axis=-1) & ~np.isnan(last_c)
    shares = (known / known.sum(axis=1, keepdims=True))[:, None]
    # A span in which a probe was silent counts as one in which it stood where it is now.
    paths_k = np.nan_to_num(paths_c - last_c[..., None])
    usual_k = (paths_k * shares).sum(axis=-1)
    shapes_k = (paths_k - usual_k[..., None]) * np.sqrt(shares)
    squares = (shapes_k**2).sum(axis=-1)
    apart = squares[:, :, None] + squares[:, None] - 2 * shapes_k @ shapes_k.transpose(0, 2, 1)
    usual_c = np.where(live, last_c + usual_k, 0)
    apart += LEVEL_SHARE * (usual_c[:, :, None] - usual_c[:, None]) ** 2
    barred = ~live[:, None] | np.eye(live.shape[1], dtype=bool)
    apart[barred] = 1e9
    weights = np.exp(np.maximum((apart.min(axis=-1, keepdims=True) - apart) / LIKENESS_K2, -50))
    weights[barred] = 0
    total = weights.sum(axis=-1, keepdims=True)
    weights /= np.where(total > 0, total, np.nan)
    theirs_c = weights @ np.concatenate([usual_c[..., None], np.nan_to_num(recent_c)], axis=-1)
    offset_k = usual_c[..., None] - theirs_c[..., :1]
    apart_k = np.sqrt(np.maximum((weights * apart).sum(axis=-1, keepdims=True), 0))
    levels_k = theirs_c[..., 1:] + offset_k - last_c[..., None]
    return np.concatenate([apart_k, offset_k, levels_k], axis=-1)
