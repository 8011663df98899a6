"""A weighted sum of other models. What the shares leave short of 1 goes to persistence."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from models.protocol import Curves, Exportable, Forecaster, Weights
from models.weights import nest, part_of
from models.windows import Windows


class Blend:
    def __init__(
        self, members: Mapping[str, Forecaster], shares: Mapping[str, Sequence[float]]
    ) -> None:
        self.members = members
        self.shares = np.array([shares[name] for name in members], np.float32)

    @property
    def reads_history(self) -> bool:
        return any(member.reads_history for member in self.members.values())

    def fit(self, windows: Windows, change_k: np.ndarray) -> Curves:
        for member in self.members.values():
            member.fit(windows, change_k)
        return {}

    def predict(self, windows: Windows) -> np.ndarray:
        pairs = zip(self.members.values(), self.shares, strict=True)
        return np.sum([member.predict(windows) * shares for member, shares in pairs], axis=0)

    def weights(self) -> Weights:
        nested = (nest(name, member.weights()) for name, member in self.members.items())
        return {name: content for one in nested for name, content in one.items()}

    def restore(self, weights: Weights) -> None:
        for name, member in self.members.items():
            member.restore(part_of(name, weights))

    def as_module(self) -> Any:
        from models.neural.tracing import WeightedSum

        exportable = [one for one in self.members.values() if isinstance(one, Exportable)]
        return WeightedSum([member.as_module() for member in exportable], self.shares)
