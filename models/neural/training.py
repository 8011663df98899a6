"""The one training loop: seeded, with early stopping."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor, nn

from models.neural.batches import Batches
from models.protocol import Curves
from models.settings import Training

Loss = Callable[[Tensor, Tensor, Tensor], Tensor]
VALIDATION_BLOCKS = 5
VALIDATION_BATCH = 1024


@contextmanager
def one_thread() -> Iterator[None]:
    """Fits run side by side, and one thread each gives the same numbers on any machine size."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    with one_thread(), torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        yield


def masked_loss(linear_from: np.ndarray | None) -> Loss:
    """Mean squared error over the targets that are not NaN; Huber's loss if given its bends."""
    bend = None if linear_from is None else torch.tensor(linear_from, dtype=torch.float32)

    def loss(predicted: Tensor, target: Tensor, weights: Tensor) -> Tensor:
        known = ~target.isnan()
        error = (predicted - target.nan_to_num()) * known
        inner = error if bend is None else error.clamp(-bend.to(error), bend.to(error))
        losses = inner * (2 * error - inner) * weights
        return losses.mean() / known.float().mean().clamp(min=1e-6)

    return loss


def train(
    build: Callable[[], nn.Module], batches: Batches, loss: Loss, chosen: Training
) -> tuple[nn.Module, Curves]:
    with seeded(chosen.seed):
        network = build().to(batches.device)
        return network, descend(network, list(network.parameters()), batches, loss, chosen)


def descend(
    network: nn.Module,
    parameters: list[nn.Parameter],
    batches: Batches,
    loss: Loss,
    chosen: Training,
) -> Curves:
    """Leaves the network at its best epoch, on the CPU and ready to predict.

    Samples come in time order, so that validation takes whole blocks of neighbours.
    """
    position = torch.arange(len(batches)) * VALIDATION_BLOCKS / len(batches)
    held_out = position % 1 >= 1 - chosen.validation_share
    learning, validation = torch.where(~held_out)[0], torch.where(held_out)[0]
    curves: Curves = {"training": [], "validation": []}
    optimizer = _optimizer(parameters, chosen)
    steps = chosen.epochs * math.ceil(len(learning) / chosen.batch_size)
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimizer,
        lambda step: _one_cycle(step / steps) if chosen.schedule == "one_cycle" else 1,
    )

    def loss_on(rows: Tensor) -> Tensor:
        *batch, wanted, weighted = batches.take(rows)
        return loss(network(*batch), wanted, weighted)

    best, best_epoch, best_state = math.inf, 0, copy.deepcopy(network.state_dict())
    for epoch in range(chosen.epochs):
        network.train()
        total = 0.0
        for rows in batches.draw(learning, chosen.batch_size):
            optimizer.zero_grad(set_to_none=False)
            value = loss_on(rows)
            value.backward()
            if chosen.max_gradient:
                nn.utils.clip_grad_norm_(parameters, chosen.max_gradient, foreach=True)
            optimizer.step()
            schedule.step()
            total += value.item() * len(rows)
        curves["training"].append(total / len(learning))
        network.eval()
        watched = curves["training"][-1]
        if len(validation):
            with torch.no_grad():
                parts = validation.split(VALIDATION_BATCH)
                watched = sum(loss_on(r).item() * len(r) for r in parts) / len(validation)
            curves["validation"].append(watched)
        if watched < best:
            best, best_epoch, best_state = watched, epoch, copy.deepcopy(network.state_dict())
        elif epoch - best_epoch >= chosen.patience or not math.isfinite(watched):
            break
    network.load_state_dict(best_state)
    network.cpu().eval()
    return {name: curve for name, curve in curves.items() if curve}


def _one_cycle(progress: float) -> float:
    warm_up = 0.1
    if progress < warm_up:
        return 0.04 + 0.96 * progress / warm_up
    return (1 + math.cos(math.pi * (progress - warm_up) / (1 - warm_up))) / 2


def _optimizer(weights: list[nn.Parameter], chosen: Training) -> torch.optim.Optimizer:
    rate, decay = chosen.learning_rate, chosen.weight_decay
    if chosen.optimizer == "sgd":
        return torch.optim.SGD(weights, rate, momentum=0.9, weight_decay=decay)
    if chosen.optimizer == "rmsprop":
        return torch.optim.RMSprop(weights, rate, weight_decay=decay)
    kind = torch.optim.AdamW if chosen.optimizer == "adamw" else torch.optim.Adam
    return kind(weights, rate, weight_decay=decay, fused=True)


def network_arrays(network: nn.Module) -> dict[str, np.ndarray]:
    return {name: value.numpy() for name, value in network.state_dict().items()}


def restored(network: nn.Module, arrays: dict[str, np.ndarray]) -> nn.Module:
    network.load_state_dict({name: torch.from_numpy(array) for name, array in arrays.items()})
    return network.eval()
