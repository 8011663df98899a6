"""Several networks of one design, trained side by side and averaged."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor

import numpy as np
import torch
from torch import Tensor, nn

from models.neural.batches import Batches
from models.neural.chance import own_generator
from models.neural.training import Loss, descend, one_thread, restored, seeded
from models.protocol import Curves
from models.settings import Training


class Mean(nn.ModuleList):
    def forward(self, *inputs: Tensor) -> Tensor:
        return torch.stack([member(*inputs) for member in self]).mean(dim=0)


def train_members(
    count: int, build: Callable[[], nn.Module], batches: Batches, loss: Loss, chosen: Training
) -> tuple[Mean, Curves]:
    """A thread for each, so their networks must draw from `chance`. The curves are their mean."""
    over = threading.Event()

    def loss_until_over(*batch: Tensor) -> Tensor:
        # Ctrl-C reaches only the main thread, which would wait for the others to finish.
        if over.is_set():
            raise CancelledError
        return loss(*batch)

    def trained(network: nn.Module, seed: int) -> Curves:
        with one_thread(), own_generator(seed):
            flat = _flattened(network.to(batches.device))
            return descend(network, [flat], batches, loss_until_over, chosen)

    with seeded(chosen.seed), ThreadPoolExecutor(os.cpu_count()) as threads:
        starts = [(build(), int(torch.randint(2**31, ()))) for _ in range(count)]
        try:
            # The first stays in this thread: a new one cannot reuse the memory freed here.
            others = [threads.submit(trained, *start) for start in starts[1:]]
            curves = [trained(*starts[0]), *(one.result() for one in others)]
        finally:
            over.set()
    return Mean(network for network, _ in starts), _mean_curves(curves)


def restored_members(build: Callable[[], nn.Module], arrays: dict[str, np.ndarray]) -> Mean:
    """Names start with the member's number; up to format 4 there is one member and no number."""
    if not all(name[0].isdigit() for name in arrays):
        arrays = {f"0.{name}": array for name, array in arrays.items()}
    members = Mean(build() for _ in {name.partition(".")[0] for name in arrays})
    restored(members, arrays)
    return members


def _flattened(network: nn.Module) -> nn.Parameter:
    """One parameter that holds all weights and gradients: threads must take turns in Python."""
    parts = list(network.parameters())
    flat = nn.Parameter(nn.utils.parameters_to_vector(parts).detach())
    flat.grad, sizes = torch.zeros_like(flat), [part.numel() for part in parts]
    views = zip(parts, flat.data.split(sizes), flat.grad.split(sizes), strict=True)
    for part, values, gradient in views:
        part.data, part.grad = values.view_as(part), gradient.view_as(part)
    return flat


def _mean_curves(curves: Sequence[Curves]) -> Curves:
    """Up to the epoch at which the first member stopped."""
    return {
        name: [float(np.mean(epoch)) for epoch in zip(*(one[name] for one in curves), strict=False)]
        for name in curves[0]
    }
