"""Random draws in training. Threads that shared one generator would not repeat their results."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import torch
from torch import Tensor

_GENERATOR: ContextVar[torch.Generator | None] = ContextVar("generator", default=None)


@contextmanager
def own_generator(seed: int) -> Iterator[None]:
    """For this thread's draws. Outside it, they come from torch's generator."""
    token = _GENERATOR.set(torch.Generator().manual_seed(seed))
    try:
        yield
    finally:
        _GENERATOR.reset(token)


def permutation(count: int) -> Tensor:
    return torch.randperm(count, generator=_GENERATOR.get())


def normal_like(values: Tensor) -> Tensor:
    return torch.randn(values.shape, generator=_GENERATOR.get()).to(values.device)


def kept_like(values: Tensor, dropout: float) -> Tensor:
    """A mask that is False at this share of its places."""
    return (torch.rand(values.shape, generator=_GENERATOR.get()) >= dropout).to(values.device)
