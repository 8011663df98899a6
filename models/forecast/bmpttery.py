"""Shen et al.'s BMPTtery: each variable is a token, and a bidirectional Mamba relates them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import torch
from torch import Tensor, nn

from models import settings
from models.encoder import INPUTS
from models.neural.base import NeuralModel
from models.neural.mamba import Mamba
from models.neural.tracing import PackModule
from models.windows import Windows

PREDICT_ORIGINS = 128
# A small pack costs about as much as one of this many probes, so it counts as one.
LEAST_PACK = 16


class Bmpttery(NeuralModel[settings.Bmpttery]):
    """A sample is a whole pack at one origin, and `batch_size` counts those."""

    def build_network(self) -> nn.Module:
        widths = [self.encoder.width(name) for name in INPUTS]
        return _Network(widths, self.encoder.steps, len(self.scale_k), self.settings)

    def samples(
        self, windows: Windows, change_k: np.ndarray
    ) -> tuple[list[np.ndarray], np.ndarray]:
        origins = np.flatnonzero(~np.isnan(change_k).all(axis=(1, 2)))
        most = max(
            2, int(self.settings.max_rows / max(windows.present.sum(axis=1).mean(), LEAST_PACK))
        )
        if len(origins) > most:
            chosen = np.random.default_rng(self.settings.seed).choice(origins, most, replace=False)
            origins = np.sort(chosen)
        return self._encoded(windows.take(origins)), change_k[origins]

    def batches(self, windows: Windows) -> Iterator[tuple[slice, list[np.ndarray]]]:
        for begin in range(0, len(windows), PREDICT_ORIGINS):
            origins = slice(begin, begin + PREDICT_ORIGINS)
            yield origins, self._encoded(windows.take(origins))

    def _encoded(self, windows: Windows) -> list[np.ndarray]:
        encoded = [self.encoder.encode(name, getattr(windows, name)) for name in INPUTS]
        return [*encoded, windows.present.astype(np.float32)]

    def as_module(self) -> nn.Module:
        return PackModule(self.encoder, self.network, self.scale_k)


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
