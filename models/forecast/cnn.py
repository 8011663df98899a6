"""A one-dimensional convolutional network."""

from __future__ import annotations

import itertools

from torch import Tensor, nn

from models import settings
from models.neural.probewise import Head, ProbewiseModel, Shape


class Convolutions(nn.Module):
    """Steps by channels in, steps by filters out."""

    def __init__(self, widths: list[int]) -> None:
        super().__init__()
        self.layers = nn.Sequential()
        for inputs, outputs in itertools.pairwise(widths):
            self.layers.extend([nn.Conv1d(inputs, outputs, kernel_size=3, padding=1), nn.ReLU()])

    def forward(self, sequence: Tensor) -> Tensor:
        return self.layers(sequence.transpose(1, 2)).transpose(1, 2)


class Cnn(ProbewiseModel[settings.Network]):
    def build(self, shape: Shape) -> nn.Module:
        layers = self.settings.layers
        body = nn.Sequential(Convolutions([shape.channels, *layers]), nn.Flatten())
        return Head(body, shape.steps * layers[-1], shape, self.settings.dropout)
