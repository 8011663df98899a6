"""Standardising inputs with what was seen in training."""

from __future__ import annotations

import warnings

import numpy as np

TAIL = 0.001
FIT_ROWS = 30_000


def fit_scaler(values: np.ndarray) -> np.ndarray:
    """Rows low, high, centre and gain for the last axis. A constant or absent input gets gain 0."""
    if not values.size:
        return np.zeros((4, values.shape[-1]), np.float32)
    flat = values.reshape(-1, values.shape[-1])
    flat = flat[np.linspace(0, len(flat) - 1, min(len(flat), FIT_ROWS)).astype(int)].astype(float)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        low, high = np.nanquantile(flat, [TAIL, 1 - TAIL], axis=0)
        centre, spread = np.nanmean(flat, axis=0), np.nanstd(flat, axis=0)
    gain = np.where(high > low, 1 / np.maximum(spread, 1e-6), 0)
    return np.nan_to_num(np.stack([low, high, centre, gain])).astype(np.float32)


def scaled(values: np.ndarray, scaler: np.ndarray) -> np.ndarray:
    """Clipping to the learnt range keeps a model sane outside it. Unknown becomes the mean."""
    low, high, centre, gain = scaler
    standard = np.clip(values, low, high)
    standard -= centre
    standard *= gain
    standard[np.isnan(standard)] = 0
    return standard
