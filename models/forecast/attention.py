"""A perceptron for each probe, which attends to the other probes of its pack."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn.functional import silu

from models import settings
from models.encoder import INPUTS, Encoder
from models.neural.packwise import PackwiseModel

KEY_WIDTH = 16
LABEL_WIDTH = 16


class Attention(PackwiseModel[settings.Attention]):
    reads_label = True

    def build_network(self) -> nn.Module:
        return _Network(self.encoder, len(self.scale_k), self.settings)


class _Network(nn.Module):
    def __init__(self, encoder: Encoder, horizons: int, chosen: settings.Attention) -> None:
        super().__init__()
        own, pack, channels, signals = map(encoder.width, INPUTS)
        width, self.chosen = chosen.layers[0], chosen
        self.labels = None
        if encoder.labels:
            # Zeros, so that a label which was never learnt says nothing.
            self.labels = nn.Parameter(torch.zeros(encoder.labels, LABEL_WIDTH))
            own += LABEL_WIDTH - 1
        self.embed_probe = nn.Linear(own + encoder.steps * channels, width)
        self.embed_pack = nn.Linear(pack + encoder.steps * signals, width)
        self.ask, self.hear = nn.Linear(width, 3 * KEY_WIDTH), nn.Linear(KEY_WIDTH, width)
        self.alone = nn.ModuleList(nn.Linear(width, width) for _ in chosen.layers)
        self.pooled = nn.ModuleList(nn.Linear(width, width, bias=False) for _ in chosen.layers)
        self.project = nn.Linear(width, horizons)

    def forward(
        self, own: Tensor, pack: Tensor, history: Tensor, signals: Tensor, present: Tensor
    ) -> Tensor:
        # Only changes: a slow signal's level, given at every step, would show through the blur.
        changes = (signals - signals[:, -1:]).flatten(1)
        shared = torch.cat([pack, changes], dim=1) if changes.shape[1] else pack
        if self.training:
            # There are few trips and many readings: unblurred, these inputs would name the trip.
            shared = shared + self.chosen.pack_noise * torch.randn_like(shared)
        parts = [own, history.flatten(2)]
        if self.labels is not None:
            places = nn.functional.embedding(own[..., -1].long(), self.labels)
            if self.training:
                places = places * (torch.rand_like(own[:, :1, :1]) >= self.chosen.dropout)
            parts[:1] = own[..., :-1], places
        tokens = silu(self.embed_probe(torch.cat(parts, dim=2)) + self.embed_pack(shared)[:, None])
        shares = (present / present.sum(dim=1, keepdim=True).clamp(min=1))[:, None]
        for at, (alone, pooled) in enumerate(zip(self.alone, self.pooled, strict=True)):
            mixed = alone(tokens) + pooled(shares @ tokens)
            tokens = tokens + silu(mixed if at else mixed + self._heard(tokens, present))
        return self.project(tokens) * present[..., None]

    def _heard(self, tokens: Tensor, present: Tensor) -> Tensor:
        query, key, value = self.ask(tokens).chunk(3, dim=-1)
        scores = query @ key.transpose(1, 2) / KEY_WIDTH**0.5 + (present[:, None] - 1) * 1e4
        return self.hear(scores.softmax(dim=-1) @ value)
