"""How training samples are dealt into batches, on a GPU when there is one."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from models.neural.chance import permutation


class Batches:
    """Drawn at random. `arrays` are the network's inputs, then the target and its weights."""

    def __init__(self, arrays: Sequence[np.ndarray]) -> None:
        self.device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self.arrays = [torch.as_tensor(array, device=self.device) for array in arrays]

    def __len__(self) -> int:
        return len(self.arrays[0])

    def draw(self, rows: Tensor, size: int) -> Sequence[Tensor]:
        """One epoch: every row once, in batches of `size` on average."""
        return rows[permutation(len(rows))].split(size)

    def take(self, rows: Tensor) -> list[Tensor]:
        rows = rows.to(self.device)
        return [array.index_select(0, rows) for array in self.arrays]


class PacksBySize(Batches):
    """Packs of like size together, cut to their live slots, so that no time goes on padding.

    Batches hold about equally many probes, so a probe weighs the same in a pack of any size.
    """

    # Among a packwise network's arrays: probe features, probe history, present and target.
    BY_SLOT, PRESENT = (0, 2, 4, 5), 4

    def __init__(self, arrays: Sequence[np.ndarray]) -> None:
        super().__init__(arrays)
        self.probes = self.arrays[self.PRESENT].sum(dim=1).long().clamp(min=1).cpu()

    def draw(self, rows: Tensor, size: int) -> Sequence[Tensor]:
        rows = rows[permutation(len(rows))]
        probes, order = self.probes[rows].sort(stable=True)
        batch = (probes.cumsum(0) - probes) * math.ceil(len(rows) / size) // probes.sum()
        batches = rows[order].split(batch.unique_consecutive(return_counts=True)[1].tolist())
        return [batches[at] for at in permutation(len(batches))]

    def take(self, rows: Tensor) -> list[Tensor]:
        slots, rows = int(self.probes[rows].max()), rows.to(self.device)
        return [
            (array[:, :slots] if at in self.BY_SLOT else array).index_select(0, rows)
            for at, array in enumerate(self.arrays)
        ]
