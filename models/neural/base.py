"""The base of all torch forecasters."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import torch
from torch import nn

from models import settings
from models.encoder import Encoder
from models.neural.batches import Batches
from models.neural.training import Loss, masked_loss, network_arrays, one_thread, restored, train
from models.protocol import Curves, Weights
from models.weights import nest, pack, part_of, unpack
from models.windows import Windows, event_weights, target_scale

Settings = TypeVar("Settings", bound=settings.Network)


class Samples(NamedTuple):
    """In time order. `origins` has each target's origin, without the axis of horizons."""

    inputs: list[np.ndarray]
    change_k: np.ndarray
    origins: np.ndarray


class NeuralModel(ABC, Generic[Settings]):
    batching = Batches

    def __init__(self, chosen: Settings) -> None:
        self.settings = chosen

    @property
    def reads_history(self) -> bool:
        return True

    @abstractmethod
    def build_network(self) -> nn.Module: ...

    @abstractmethod
    def samples(self, windows: Windows, change_k: np.ndarray) -> Samples:
        """The network's inputs and targets for training."""

    @abstractmethod
    def batches(self, windows: Windows) -> Iterator[tuple[Any, list[np.ndarray]]]:
        """The network's inputs for predicting, each with the index of its answers."""

    def fit_encoder(self, windows: Windows, change_k: np.ndarray) -> Encoder:
        return Encoder.fitted(windows, self.settings, self.reads_history)

    def fit(self, windows: Windows, change_k: np.ndarray) -> Curves:
        chosen = self.settings
        self.encoder = self.fit_encoder(windows, change_k)
        self.scale_k = target_scale(change_k)
        inputs, target_k, origins = self.samples(windows, change_k)
        target = (target_k / self.scale_k).astype(np.float32)
        weights = event_weights(change_k, chosen.event_sigmas)[origins][..., None]
        weights = weights / np.arange(1, len(self.scale_k) + 1) ** chosen.horizon_decay
        weights = (weights / weights.mean()).astype(np.float32)
        loss = masked_loss(chosen.huber_k / self.scale_k if chosen.huber_k else None)
        self.network, curves = self.trained(self.batching([*inputs, target, weights]), loss)
        return curves

    def trained(self, batches: Batches, loss: Loss) -> tuple[nn.Module, Curves]:
        return train(self.build_network, batches, loss, self.settings)

    def restored(self, arrays: dict[str, np.ndarray]) -> nn.Module:
        return restored(self.build_network(), arrays)

    def predict(self, windows: Windows) -> np.ndarray:
        change_k = np.zeros((*windows.present.shape, len(self.scale_k)), np.float32)
        with torch.no_grad(), one_thread():
            for index, inputs in self.batches(windows):
                change_k[index] = self.network(*map(torch.from_numpy, inputs)).numpy()
        return change_k * self.scale_k

    def weights(self) -> Weights:
        network = nest("network", pack(network_arrays(self.network)))
        return pack(self.encoder.state | {"scale_k": self.scale_k}) | network

    def restore(self, weights: Weights) -> None:
        state = unpack(weights)
        self.scale_k, self.encoder = state.pop("scale_k"), Encoder(state)
        self.network = self.restored(unpack(part_of("network", weights)))
