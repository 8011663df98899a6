"""One vehicle's rows as arrays."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

MICROSECONDS = 1_000_000


@dataclass(frozen=True)
class Frames:
    """Rows in time order. Unknown is NaN.

    `layers` hold a column for each probe: `temp` is what models read, `reported` what the sensor
    said. `signals` hold one value a row.
    """

    time_us: np.ndarray
    probes: tuple[str, ...]
    layers: dict[str, np.ndarray]
    signals: dict[str, np.ndarray]

    def __len__(self) -> int:
        return len(self.time_us)

    def signal(self, name: str) -> np.ndarray:
        """The signal, or unknown throughout where the vehicle does not send it."""
        return self.signals[name] if name in self.signals else np.full(len(self), np.nan)

    def take(self, rows: np.ndarray) -> Frames:
        layers, signals = (
            {n: one[rows] for n, one in part.items()} for part in (self.layers, self.signals)
        )
        return Frames(self.time_us[rows], self.probes, layers, signals)

    def with_layers(self, **layers: np.ndarray) -> Frames:
        return replace(self, layers=self.layers | layers)

    def with_signals(self, **signals: np.ndarray) -> Frames:
        return replace(self, signals=self.signals | signals)


def natural_order(name: str) -> tuple[list[str | int], str]:
    """Sort key that puts probe 2 before probe 10."""
    parts = re.split(r"([0-9]{1,18})", name)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name
