"""A small ensemble of multilayer perceptrons, trained side by side."""

from __future__ import annotations

import itertools

import torch
from torch import Tensor, nn

from models import settings
from models.neural.probewise import ProbewiseModel, Shape


class Mlp(ProbewiseModel[settings.Mlp]):
    @property
    def reads_history(self) -> bool:
        return self.settings.history

    def build(self, shape: Shape) -> nn.Module:
        widths = [shape.features + shape.steps * shape.channels, *self.settings.layers]
        return _Members([*widths, shape.horizons], self.settings.members, self.settings.dropout)


class _Members(nn.Module):
    def __init__(self, widths: list[int], members: int, dropout: float) -> None:
        super().__init__()
        self.slopes, self.biases = nn.ParameterList(), nn.ParameterList()
        for inputs, outputs in itertools.pairwise(widths):
            bound = inputs**-0.5
            self.slopes.append(torch.empty(members, inputs, outputs).uniform_(-bound, bound))
            self.biases.append(torch.empty(members, 1, outputs).uniform_(-bound, bound))
        self.dropout = dropout

    def forward(self, sequence: Tensor, summary: Tensor) -> Tensor:
        values = torch.cat([summary, sequence.flatten(1)], 1) if sequence.shape[1] else summary
        for at, (slopes, bias) in enumerate(zip(self.slopes, self.biases, strict=True)):
            values = (nn.functional.silu(values) if at else values) @ slopes + bias
            if at == 0 and self.training and self.dropout:
                # One mask for each row serves all members: drawing masks costs more than the layer.
                keep = torch.rand(values.shape[1:], device=values.device) >= self.dropout
                values = values * (keep / (1 - self.dropout))
        # In training each member answers for itself, or they would learn to lean on each other.
        return values if self.training else values.mean(dim=0)
