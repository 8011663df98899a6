"""Autoencoders of windows of voltage, current and power. `latent` is what a forest reads."""

from __future__ import annotations

import torch
from torch import Tensor, nn

from models.core.settings import LatentForest

SIGNALS = 3


class TransformerAutoencoder(nn.Module):
    """Beg et al.'s: the decoder sees the input too, and the latent is the encoder's mean."""

    def __init__(self, chosen: LatentForest) -> None:
        super().__init__()
        sizes = (chosen.latent, chosen.heads, chosen.feed_forward, 0.0)
        self.embed = nn.Linear(SIGNALS, chosen.latent)
        self.encoder = nn.Sequential(
            *(nn.TransformerEncoderLayer(*sizes, batch_first=True) for _ in range(chosen.layers))
        )
        self.decoder = nn.ModuleList(
            nn.TransformerDecoderLayer(*sizes, batch_first=True) for _ in range(chosen.layers)
        )
        self.output = nn.Linear(chosen.latent, SIGNALS)
        unit = torch.arange(chosen.latent)
        angle = torch.arange(chosen.steps)[:, None] * 1e4 ** (-(unit - unit % 2) / chosen.latent)
        self.position: Tensor
        self.register_buffer("position", torch.where(unit % 2 == 0, angle.sin(), angle.cos()))

    def latent(self, window: Tensor) -> Tensor:
        return self.encoder(self.embed(window) + self.position).mean(dim=1)

    def forward(self, window: Tensor) -> Tensor:
        tokens = self.embed(window) + self.position
        memory = self.encoder(tokens)
        for layer in self.decoder:
            tokens = layer(tokens, memory)
        return self.output(tokens)


class _Bottleneck(nn.Module):
    """Rebuilds the whole window from the latent alone."""

    def __init__(self, chosen: LatentForest) -> None:
        super().__init__()
        self.decoder = nn.Sequential(
            nn.Linear(chosen.latent, chosen.feed_forward),
            nn.ReLU(),
            nn.Linear(chosen.feed_forward, chosen.steps * SIGNALS),
        )

    def latent(self, window: Tensor) -> Tensor:
        raise NotImplementedError

    def forward(self, window: Tensor) -> Tensor:
        return self.decoder(self.latent(window)).reshape(window.shape)


class PlainAutoencoder(_Bottleneck):
    def __init__(self, chosen: LatentForest) -> None:
        super().__init__(chosen)
        self.encoder = nn.Sequential(
            nn.Linear(chosen.steps * SIGNALS, chosen.feed_forward),
            nn.ReLU(),
            nn.Linear(chosen.feed_forward, chosen.latent),
        )

    def latent(self, window: Tensor) -> Tensor:
        return self.encoder(window.flatten(1))


class CnnAutoencoder(_Bottleneck):
    def __init__(self, chosen: LatentForest) -> None:
        super().__init__(chosen)
        self.encoder = nn.Sequential(
            nn.Conv1d(SIGNALS, chosen.latent, kernel_size=5, padding=2),
            nn.ReLU(),
            nn.Conv1d(chosen.latent, chosen.latent, kernel_size=5, padding=2),
        )

    def latent(self, window: Tensor) -> Tensor:
        return self.encoder(window.transpose(1, 2)).mean(dim=2)


class LstmAutoencoder(_Bottleneck):
    def __init__(self, chosen: LatentForest) -> None:
        super().__init__(chosen)
        self.encoder = nn.LSTM(SIGNALS, chosen.latent, batch_first=True)

    def latent(self, window: Tensor) -> Tensor:
        return self.encoder(window)[0][:, -1]
