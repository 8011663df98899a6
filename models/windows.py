"""What a forecasting model is given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

ARRAYS = ("probe_features", "pack_features", "probe_history", "signal_history", "present")
STEP_AGREEMENT = 0.999


@dataclass(frozen=True)
class Windows:
    """What is known at a number of origins. Unknown is NaN; live probes fill the first slots."""

    probe_features: np.ndarray  # origins, slots, features
    pack_features: np.ndarray  # origins, features
    probe_history: np.ndarray  # origins, slots, steps, channels
    signal_history: np.ndarray  # origins, steps, channels
    present: np.ndarray  # origins, slots
    names: dict[str, list[str]]  # for the last axis of each array, as `<group>.<name>`

    def __len__(self) -> int:
        return len(self.present)

    def take(self, origins: np.ndarray | slice) -> Windows:
        return replace(self, **{name: getattr(self, name)[origins] for name in ARRAYS})

    def columns(self, array: str, without: Sequence[str]) -> np.ndarray:
        """Positions on the array's last axis that belong to none of these groups."""
        groups = [name.partition(".")[0] for name in self.names[array]]
        return np.array([at for at, group in enumerate(groups) if group not in without], np.int64)


def labelled_cells(change_k: np.ndarray, most: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Origin and slot of at most `most` cells that have a target, in time order."""
    origin, slot = np.nonzero(~np.isnan(change_k).all(axis=-1))
    if len(origin) <= most:
        return origin, slot
    keep = np.sort(np.random.default_rng(seed).choice(len(origin), most, replace=False))
    return origin[keep], slot[keep]


def target_scale(change_k: np.ndarray) -> np.ndarray:
    """Persistence's RMSE at each horizon, so that all horizons weigh alike."""
    flat = change_k.reshape(-1, change_k.shape[-1])
    count = np.maximum((~np.isnan(flat)).sum(axis=0), 1)
    return np.maximum(np.sqrt(np.nansum(flat**2, axis=0) / count), 1e-3).astype(np.float32)


def sensor_step_c(change_k: np.ndarray) -> float:
    """The step that the probes report in, or 0 if they are as good as continuous."""
    moved = np.abs(change_k[np.abs(change_k) > 1e-4]).astype(float)
    for step_c in (1.0, 0.5, 0.25, 0.2, 0.1):
        if (
            not len(moved)
            or np.mean(np.abs(moved - np.rint(moved / step_c) * step_c) < 1e-4) >= STEP_AGREEMENT
        ):
            return step_c
    return 0.0


def event_weights(change_k: np.ndarray, half_at_sigmas: float | None) -> np.ndarray:
    """Less for an origin after which the whole pack moved far more than is usual.

    Such events are few. At full weight a model learns to recognise the trip on which one happened,
    and forecasts it again on a trip that merely looks the same.
    """
    if half_at_sigmas is None:
        return np.ones(len(change_k))
    known = ~np.isnan(change_k)
    pack_k = np.nansum(change_k, axis=1) / np.maximum(known.sum(axis=1), 1)
    horizons = np.maximum(known.any(axis=1).sum(axis=1), 1)
    sigmas_squared = ((pack_k / target_scale(change_k)) ** 2).sum(axis=1) / horizons
    return 1 / (1 + sigmas_squared / half_at_sigmas**2)
