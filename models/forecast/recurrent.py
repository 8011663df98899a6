"""LSTM and GRU, one-way and bidirectional. Both directions stay inside the past window."""

from __future__ import annotations

import torch
from torch import Tensor, nn

from models import settings
from models.neural.probewise import Head, ProbewiseModel, Shape


class Stack(nn.Module):
    """Recurrent layers that end in the last layer's final states."""

    def __init__(
        self, cell: type[nn.LSTM | nn.GRU], inputs: int, widths: list[int], ways: int
    ) -> None:
        super().__init__()
        self.layers = nn.ModuleList()
        for width in widths:
            self.layers.append(cell(inputs, width, batch_first=True, bidirectional=ways == 2))
            inputs = width * ways
        self.width, self.ways = inputs, ways

    def forward(self, sequence: Tensor) -> Tensor:
        for layer in self.layers:
            sequence, _ = layer(sequence)
        if self.ways == 1:
            return sequence[:, -1]
        half = self.width // 2
        return torch.cat([sequence[:, -1, :half], sequence[:, 0, half:]], dim=1)


class Lstm(ProbewiseModel[settings.Recurrent]):
    cell: type[nn.LSTM | nn.GRU] = nn.LSTM
    ways = 1

    def build(self, shape: Shape) -> nn.Module:
        chosen = self.settings
        if chosen.output_units:
            stack = Stack(self.cell, shape.channels + shape.features, chosen.layers, self.ways)
            return _WideOutput(stack, chosen.output_units, shape.horizons)
        stack = Stack(self.cell, shape.channels, chosen.layers, self.ways)
        return Head(stack, stack.width, shape, chosen.dropout)


class BiLstm(Lstm):
    ways = 2


class Gru(Lstm):
    cell = nn.GRU


class BiGru(Gru):
    ways = 2


class _WideOutput(nn.Module):
    """Chou et al.'s form: every input at every step, and one linear layer as the output."""

    def __init__(self, stack: Stack, units: int, horizons: int) -> None:
        super().__init__()
        self.stack, self.horizons = stack, horizons
        self.output = nn.Linear(stack.width, max(units, horizons))

    def forward(self, sequence: Tensor, summary: Tensor) -> Tensor:
        steady = summary[:, None].expand(-1, sequence.shape[1], -1)
        return self.output(self.stack(torch.cat([sequence, steady], dim=2)))[:, : self.horizons]
