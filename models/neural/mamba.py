"""The Mamba block of Gu and Dao, with tokens that can be masked out."""

from __future__ import annotations

import math

import torch
from torch import Tensor, nn
from torch.nn.functional import pad, silu, softplus

from models.neural.scan import selective_scan

TAPS = 3


class Mamba(nn.Module):
    def __init__(self, width: int, states: int, expand: int) -> None:
        super().__init__()
        inner, rank = width * expand, math.ceil(width / 16)
        self.sizes = [rank, states, states]
        self.widen = nn.Linear(width, 2 * inner, bias=False)
        self.taps = nn.Parameter(torch.empty(TAPS, inner).uniform_(-1, 1) / math.sqrt(TAPS))
        self.select = nn.Linear(inner, sum(self.sizes), bias=False)
        self.step = nn.Linear(rank, inner)
        self.log_decay = nn.Parameter(torch.arange(1.0, states + 1).log().repeat(inner, 1))
        self.skip = nn.Parameter(torch.ones(inner))
        self.narrow = nn.Linear(inner, width, bias=False)
        with torch.no_grad():
            first_steps = torch.empty(inner).uniform_(math.log(1e-3), math.log(0.1)).exp()
            self.step.bias.copy_(first_steps.expm1().log())

    def forward(self, tokens: Tensor, mask: Tensor) -> Tensor:
        """Masked tokens, at either end, leave the others' outputs as if they were not there."""
        signal, gate = self.widen(tokens * mask).chunk(2, dim=-1)
        # A causal depthwise convolution; on a CPU three shifted products beat Conv1d.
        mixed = signal * self.taps[0]
        for lag in range(1, TAPS):
            mixed = mixed + pad(signal, (0, 0, lag, 0))[:, :-lag] * self.taps[lag]
        signal = silu(mixed) * mask
        step, write, read = self.select(signal).split(self.sizes, dim=-1)
        delta = softplus(self.step(step))
        scanned = selective_scan(signal, delta, -self.log_decay.exp(), write, read, self.skip)
        return self.narrow(scanned * silu(gate))
