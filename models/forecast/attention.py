"""A perceptron for each probe, which attends to the other probes of its pack."""

from __future__ import annotations

from dataclasses import asdict

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import embedding, linear, silu

from models import settings
from models.encoder import INPUTS, Encoder
from models.neural.base import Samples
from models.neural.batches import Batches, PacksBySize
from models.neural.chance import kept_like, normal_like
from models.neural.layouts import Layouts
from models.neural.members import restored_members, train_members
from models.neural.packwise import PackwiseModel
from models.neural.pairs import Pairs
from models.neural.stairs import Stairs
from models.neural.tracing import PackModule
from models.neural.training import Loss
from models.protocol import Curves, Weights
from models.weights import nest, pack, part_of, unpack
from models.windows import Windows, sensor_step_c

KEY_WIDTH = 16
LABEL_WIDTH = 16


class Attention(PackwiseModel[settings.Attention]):
    batching = PacksBySize

    def fit_encoder(self, windows: Windows, change_k: np.ndarray) -> Encoder:
        encoder, without = super().fit_encoder(windows, change_k), self.settings.without
        step_k = sensor_step_c(change_k)
        if step_k and self.settings.summaries and "tracking" not in without:
            encoder.add_levels(windows, step_k)
        if "place" not in without:
            encoder.add_label(windows)
        most = self.settings.layouts if self.settings.summaries else 0
        self.layouts = Layouts.fitted(windows, without, most)
        return encoder

    def build_network(self) -> nn.Module:
        return _Network(self.encoder, self.layouts, self.scale_k, self.settings)

    def trained(self, batches: Batches, loss: Loss) -> tuple[nn.Module, Curves]:
        chosen = self.settings
        return train_members(chosen.members, self.build_network, batches, loss, chosen)

    def restored(self, arrays: dict[str, np.ndarray]) -> nn.Module:
        return restored_members(self.build_network, arrays)

    def samples(self, windows: Windows, change_k: np.ndarray) -> Samples:
        samples = super().samples(windows, change_k)
        if self.layouts:
            chosen = (one[samples.origins[:, 0]] for one in self.layouts.chosen(windows))
            unseen = self.layouts.describe_unseen(*chosen)
            samples.inputs[0][..., : unseen.shape[2]] = unseen.numpy()
        return samples

    def encoded(self, windows: Windows) -> list[np.ndarray]:
        own, *rest = super().encoded(windows)
        if self.layouts:
            described = self.layouts.describe(*self.layouts.chosen(windows))
            own = np.concatenate([described.numpy(), own], axis=2)
        return [own, *rest]

    def encoded_for_training(self, windows: Windows) -> list[np.ndarray]:
        """Leaves room for what `samples` adds."""
        own, *rest = super().encoded(windows)
        room = sum(self.layouts.widths) if self.layouts else 0
        return [np.pad(own, [(0, 0), (0, 0), (room, 0)]), *rest]

    def as_module(self) -> PackModule:
        module = super().as_module()
        return _WithLayouts(module, self.layouts) if self.layouts else module

    def weights(self) -> Weights:
        layouts = nest("layouts", pack(asdict(self.layouts))) if self.layouts else {}
        return {**super().weights(), **layouts}

    def restore(self, weights: Weights) -> None:
        stored = part_of("layouts", weights)
        self.layouts = Layouts(**unpack(stored)) if stored else None
        super().restore(weights)


class _WithLayouts(PackModule):
    def __init__(self, plain: PackModule, layouts: Layouts) -> None:
        super().__init__(plain.encoder, plain.network, plain.scale_k.numpy())
        self.layouts = layouts

    def encoded(self, *arrays: Tensor) -> list[Tensor]:
        own, *rest = super().encoded(*arrays)
        chosen = arrays[0].index_select(2, torch.tensor(self.layouts.columns))
        return [torch.cat([self.layouts.describe(chosen, arrays[-1]), own], dim=2), *rest]


class _Network(nn.Module):
    def __init__(
        self,
        encoder: Encoder,
        layouts: Layouts | None,
        scale_k: np.ndarray,
        chosen: settings.Attention,
    ) -> None:
        super().__init__()
        own, pack, channels, signals = map(encoder.width, INPUTS)
        width, self.chosen = chosen.layers[0], chosen
        self.levels, self.labels, self.stairs = encoder.count("levels"), None, None
        if self.levels:
            step_k = float(encoder.state["step_k"][0])
            self.stairs = Stairs(self.levels, step_k, torch.tensor(scale_k))
        if encoder.count("labels"):
            # Zeros, so that a label which was never learnt says nothing.
            self.labels = nn.Parameter(torch.zeros(encoder.count("labels"), LABEL_WIDTH))
            own += LABEL_WIDTH - 1
        self.pairs = Pairs(layouts, width, chosen.layout_noise) if layouts else None
        self.embed_probe = nn.Linear(own + encoder.steps * channels, width)
        self.embed_pack = nn.Linear(pack + encoder.steps * signals, width)
        self.ask, self.hear = nn.Linear(width, 3 * KEY_WIDTH), nn.Linear(KEY_WIDTH, width)
        self.alone = nn.ModuleList(nn.Linear(width, width) for _ in chosen.layers)
        self.pooled = nn.ModuleList(nn.Linear(width, width, bias=False) for _ in chosen.layers)
        self.project = nn.Linear(width, sum(self.stairs.widths) if self.stairs else len(scale_k))

    def forward(
        self, own: Tensor, pack: Tensor, history: Tensor, signals: Tensor, present: Tensor
    ) -> Tensor:
        # Only changes: a slow signal's level, given at every step, would show through the blur.
        changes = (signals - signals[:, -1:]).flatten(1)
        shared = torch.cat([pack, changes], dim=1) if changes.shape[1] else pack
        if self.training:
            # There are few trips and many readings: unblurred, these inputs would name the trip.
            shared = shared + self.chosen.pack_noise * normal_like(shared)
        own, embedded = self._embedded(own, history.flatten(2))
        tokens = silu(embedded + self.embed_pack(shared)[:, None])
        shares = (present / present.sum(dim=1, keepdim=True).clamp(min=1))[:, None]
        for at, (alone, pooled) in enumerate(zip(self.alone, self.pooled, strict=True)):
            mixed = alone(tokens) + pooled(shares @ tokens)
            tokens = tokens + silu(mixed if at else mixed + self._heard(tokens, present))
        change = self.project(tokens)
        if self.stairs:
            change = self.stairs(change, own[..., -self.levels :])
        return change * present[..., None]

    def _embedded(self, own: Tensor, history: Tensor) -> tuple[Tensor, Tensor]:
        """The probe's features without its label, and `embed_probe` of them, its place and past."""
        if self.labels is None:
            return own, self.embed_probe(torch.cat([own, history], dim=2))
        own, places = own[..., :-1], embedding(own[..., -1].long(), self.labels)
        # In two products, since only the places need a gradient.
        first = sum(self.pairs.widths) if self.pairs else 0
        widths = [own.shape[2] - first, LABEL_WIDTH, history.shape[2]]
        for_own, for_place, for_history = self.embed_probe.weight.split(widths, dim=1)
        if self.pairs:
            own, places = own[..., first:], torch.cat([places, *self.pairs(own[..., :first])], 2)
            for_place = torch.cat([for_place, self.pairs.embed.weight], dim=1)
        if self.training:
            places = places * kept_like(own[:, :1, :1], self.chosen.dropout)
        given = linear(torch.cat([own, history], dim=2), torch.cat([for_own, for_history], dim=1))
        return own, given + linear(places, for_place, self.embed_probe.bias)

    def _heard(self, tokens: Tensor, present: Tensor) -> Tensor:
        query, key, value = self.ask(tokens).chunk(3, dim=-1)
        unheard = (present[:, None] - 1) * 1e4
        scores = torch.baddbmm(unheard, query, key.transpose(1, 2), alpha=KEY_WIDTH**-0.5)
        return self.hear(scores.softmax(dim=-1) @ value)
