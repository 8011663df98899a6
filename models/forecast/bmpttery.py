"""Shen et al.'s BMPTtery: each variable is a token, and a bidirectional Mamba relates them."""

from __future__ import annotations

import torch
from torch import Tensor, nn

from models import settings
from models.encoder import INPUTS
from models.neural.mamba import Mamba
from models.neural.packwise import PackwiseModel


class Bmpttery(PackwiseModel[settings.Bmpttery]):
    def build_network(self) -> nn.Module:
        widths = [self.encoder.width(name) for name in INPUTS]
        return _Network(widths, self.encoder.steps, len(self.scale_k), self.settings)


class _Network(nn.Module):
    def __init__(
        self, widths: list[int], steps: int, horizons: int, chosen: settings.Bmpttery
    ) -> None:
        super().__init__()
        own, pack, channels, self.signals = widths
        width = chosen.layers[0]
        self.embed_probe = nn.Linear(steps * channels + own + pack, width)
        self.embed_signal = nn.Linear(steps, width)
        self.blocks = nn.ModuleList(_Block(width, chosen) for _ in chosen.layers)
        self.project = nn.Linear(width, horizons)

    def forward(
        self, own: Tensor, pack: Tensor, history: Tensor, signals: Tensor, present: Tensor
    ) -> Tensor:
        shared = pack[:, None].expand(-1, own.shape[1], -1)
        tokens = self.embed_probe(torch.cat([history.flatten(2), own, shared], dim=2))
        mask = present[..., None]
        if self.signals:
            signal_tokens = self.embed_signal(signals.transpose(1, 2))
            tokens = torch.cat([signal_tokens, tokens], dim=1)
            mask = torch.cat([torch.ones_like(signal_tokens[..., :1]), mask], dim=1)
        for block in self.blocks:
            tokens = block(tokens, mask)
        return self.project(tokens[:, self.signals :]) * present[..., None]


class _Block(nn.Module):
    def __init__(self, width: int, chosen: settings.Bmpttery) -> None:
        super().__init__()
        self.ahead, self.behind = (Mamba(width, chosen.states, chosen.expand) for _ in range(2))
        self.before, self.between = nn.LayerNorm(width), nn.LayerNorm(width)
        self.feed_forward = nn.Sequential(
            nn.Linear(width, 2 * width),
            nn.SiLU(),
            nn.Linear(2 * width, width),
            nn.Dropout(chosen.dropout),
        )

    def forward(self, tokens: Tensor, mask: Tensor) -> Tensor:
        normal = self.before(tokens)
        backward = self.behind(normal.flip(1), mask.flip(1)).flip(1)
        tokens = tokens + self.ahead(normal, mask) + backward
        return tokens + self.feed_forward(self.between(tokens))
