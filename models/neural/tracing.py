"""Models from raw input arrays to kelvin in torch alone, which is what ONNX export traces."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from models.encoder import INPUTS, Encoder


def _floats(array: Any) -> Tensor:
    return torch.tensor(np.asarray(array), dtype=torch.float32)


class PackModule(nn.Module):
    """For a network that takes the encoded arrays whole."""

    def __init__(self, encoder: Encoder, network: nn.Module, scale_k: np.ndarray) -> None:
        super().__init__()
        self.encoder, self.network, self.scale_k = encoder, network, _floats(scale_k)

    def forward(self, *arrays: Tensor) -> Tensor:
        present = arrays[-1].float()
        return self.answer(self.encoded(*arrays), present) * present[..., None] * self.scale_k

    def encoded(self, *arrays: Tensor) -> list[Tensor]:
        return [self._encode(name, one) for name, one in zip(INPUTS, arrays, strict=False)]

    def answer(self, encoded: list[Tensor], present: Tensor) -> Tensor:
        return self.network(*encoded, present)

    def _encode(self, name: str, values: Tensor) -> Tensor:
        if name.endswith("history") and self.encoder.steps:
            values = values[..., -self.encoder.steps :, :]
        columns = torch.from_numpy(self.encoder.state[f"{name}.columns"])
        if not self.encoder.width(name):
            return values[..., :0]
        low, high, centre, gain = map(_floats, self.encoder.state[f"{name}.scaler"])
        values = values.index_select(values.dim() - 1, columns)
        standard = (torch.minimum(torch.maximum(values, low), high) - centre) * gain
        return torch.where(values.isnan(), 0.0, standard)


class ProbeModule(PackModule):
    """For a network that takes one probe's sequence and summary."""

    def answer(self, encoded: list[Tensor], present: Tensor) -> Tensor:
        own, pack, history, signals = encoded
        slots = present.shape[1]
        summary = self._joined(own, "pack_features", pack[:, None].expand(-1, slots, -1))
        sequence = torch.empty(0, 0, 0)
        if self.encoder.steps:
            shared = signals[:, None].expand(-1, slots, -1, -1)
            sequence = self._joined(history, "signal_history", shared)
        return self.cells(sequence, summary).reshape(-1, slots, len(self.scale_k))

    def _joined(self, own: Tensor, name: str, shared: Tensor) -> Tensor:
        both = torch.cat([own, shared], dim=-1) if self.encoder.width(name) else own
        return both.flatten(0, 1)

    def cells(self, sequence: Tensor, summary: Tensor) -> Tensor:
        return self.network(sequence, summary)


class TableModule(ProbeModule):
    """For a function of one row of features."""

    def cells(self, sequence: Tensor, summary: Tensor) -> Tensor:
        table = torch.cat([summary, sequence.flatten(1)], 1) if self.encoder.steps else summary
        return self.network(table)


class Affine(nn.Module):
    def __init__(self, slopes: np.ndarray, bias: np.ndarray) -> None:
        super().__init__()
        self.slopes, self.bias = _floats(slopes.T), _floats(bias)

    def forward(self, table: Tensor) -> Tensor:
        return table @ self.slopes + self.bias


class ObliviousTrees(nn.Module):
    """CatBoost's trees, from its JSON. Each level asks one question, so a leaf is a bit pattern."""

    def __init__(self, model: dict[str, Any], horizons: int) -> None:
        super().__init__()
        trees = model["oblivious_trees"]
        depth = max(1, *(len(tree["splits"] or ()) for tree in trees))
        features = np.zeros((len(trees), depth), np.int64)
        borders = np.full((len(trees), depth), np.finfo(np.float32).max)
        values = np.zeros((len(trees), 2**depth, horizons))
        for at, tree in enumerate(trees):
            for level, split in enumerate(tree["splits"] or ()):
                features[at, level], borders[at, level] = (
                    split["float_feature_index"],
                    split["border"],
                )
            leaves = np.reshape(tree["leaf_values"], (-1, horizons))
            values[at, : len(leaves)] = leaves
        scale, bias = model["scale_and_bias"]
        self.features, self.borders = torch.from_numpy(features), _floats(borders)
        self.values, self.bias = _floats(values.reshape(-1, horizons) * scale), _floats(bias or 0)
        self.bits, self.roots = 2.0 ** torch.arange(depth), torch.arange(len(trees)) * 2**depth

    def forward(self, table: Tensor) -> Tensor:
        leaf = ((table[:, self.features] > self.borders).float() @ self.bits).long()
        return self.values[leaf + self.roots].sum(dim=1) + self.bias


class WeightedSum(nn.Module):
    def __init__(self, members: Sequence[nn.Module], shares: np.ndarray) -> None:
        super().__init__()
        self.members, self.shares = nn.ModuleList(members), _floats(shares)
        self.zeros = torch.zeros(shares.shape[1])

    def forward(self, *arrays: Tensor) -> Tensor:
        total = arrays[-1].float()[..., None] * self.zeros
        for member, shares in zip(self.members, self.shares, strict=True):
            total = total + member(*arrays) * shares
        return total
