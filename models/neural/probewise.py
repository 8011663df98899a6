"""Networks that see one probe at a time: its sequence, and its summary features."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from models.neural.base import NeuralModel, Samples, Settings
from models.neural.tracing import ProbeModule
from models.windows import Windows, labelled_cells

PREDICT_CELLS = 2048
HEAD_WIDTH = 64


class Shape(NamedTuple):
    steps: int
    channels: int
    features: int
    horizons: int


class ProbewiseModel(NeuralModel[Settings]):
    @abstractmethod
    def build(self, shape: Shape) -> nn.Module:
        """A module from (sequence, summary) to one value for each horizon."""

    def build_network(self) -> nn.Module:
        width = self.encoder.width
        channels = width("probe_history") + width("signal_history")
        features = width("probe_features") + width("pack_features")
        return self.build(Shape(self.encoder.steps, channels, features, len(self.scale_k)))

    def samples(self, windows: Windows, change_k: np.ndarray) -> Samples:
        cells = labelled_cells(change_k, self.settings.max_rows, self.settings.seed)
        return Samples(self._encoded(windows, *cells), change_k[cells], cells[0])

    def batches(self, windows: Windows) -> Iterator[tuple[Any, list[np.ndarray]]]:
        origins = max(1, PREDICT_CELLS // windows.present.shape[1])
        for begin in range(0, len(windows), origins):
            some = windows.take(slice(begin, begin + origins))
            origin, slot = np.nonzero(some.present)
            if len(origin):
                yield (origin + begin, slot), self._encoded(some, origin, slot)

    def _encoded(self, windows: Windows, origin: np.ndarray, slot: np.ndarray) -> list[np.ndarray]:
        cells = (windows, origin, slot)
        return [self.encoder.sequence(*cells), self.encoder.summary(*cells)]

    def as_module(self) -> nn.Module:
        return ProbeModule(self.encoder, self.network, self.scale_k)


class Head(nn.Module):
    """Joins what a body makes of the sequence with the summary features."""

    def __init__(self, body: nn.Module, width: int, shape: Shape, dropout: float) -> None:
        super().__init__()
        self.body = body
        self.layers = nn.Sequential(
            nn.Linear(width + shape.features, HEAD_WIDTH),
            nn.SiLU(),
            nn.Dropout(dropout),
            nn.Linear(HEAD_WIDTH, shape.horizons),
        )

    def forward(self, sequence: Tensor, summary: Tensor) -> Tensor:
        return self.layers(torch.cat([self.body(sequence), summary], dim=1))
