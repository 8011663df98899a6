"""A Transformer encoder with one token for each time step."""

from __future__ import annotations

import torch
from torch import Tensor, nn

from models import settings
from models.neural.probewise import Head, ProbewiseModel, Shape


class Transformer(ProbewiseModel[settings.Transformer]):
    """`layers` gives the number of blocks; all have the width of the first."""

    def build(self, shape: Shape) -> nn.Module:
        chosen = self.settings
        return Head(_Encoder(shape, chosen), chosen.layers[0], shape, chosen.dropout)


class _Encoder(nn.Module):
    def __init__(self, shape: Shape, chosen: settings.Transformer) -> None:
        super().__init__()
        width = chosen.layers[0]
        self.embed = nn.Linear(shape.channels, width)
        self.position = nn.Parameter(torch.randn(shape.steps, width) * 0.1)
        self.blocks = nn.Sequential(
            *(
                nn.TransformerEncoderLayer(width, chosen.heads, 2 * width, 0.0, batch_first=True)
                for _ in chosen.layers
            )
        )

    def forward(self, sequence: Tensor) -> Tensor:
        return self.blocks(self.embed(sequence) + self.position)[:, -1]
