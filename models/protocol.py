"""The one interface of all forecasting models."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

from models.windows import Windows

if TYPE_CHECKING:
    from torch import nn

# File name -> content. Weights are safetensors or a library's own format, never a pickle.
Weights = Mapping[str, bytes]
# Curve name -> loss after each epoch.
Curves = dict[str, list[float]]


class Forecaster(Protocol):
    """Predicts each probe's change from its last reading, as origins by slots by horizons."""

    @property
    def reads_history(self) -> bool:
        """Whether the sequences in `Windows` are needed, beside the summaries."""

    def fit(self, windows: Windows, change_k: np.ndarray) -> Curves:
        """Learn from the changes that are not NaN."""

    def predict(self, windows: Windows) -> np.ndarray:
        """Each origin's forecast depends on that origin alone. Empty slots hold 0."""

    def weights(self) -> Weights: ...

    def restore(self, weights: Weights) -> None: ...


@runtime_checkable
class Exportable(Protocol):
    def as_module(self) -> nn.Module:
        """`predict` as a traceable module that takes the arrays of `Windows` in order."""
