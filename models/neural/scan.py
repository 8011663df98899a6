"""The selective scan: h = exp(delta A) h + delta u B, and y = C h + D u.

Shapes: `u` and `delta` are batch, tokens, width; `a` is width, states (negative); `b` and `c` are
batch, tokens, states; `d` is width.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import pad

from models.neural.lanes import LANES
from models.neural.scan_kernel import backward_kernel, forward_kernel


def selective_scan(u: Tensor, delta: Tensor, a: Tensor, b: Tensor, c: Tensor, d: Tensor) -> Tensor:
    if not u.is_cpu or u.dtype != torch.float32 or torch.jit.is_tracing():
        return plain_scan(u, delta, a, b, c, d)
    if spare := -u.shape[2] % LANES:
        u, delta, d = (pad(one, (0, spare)) for one in (u, delta, d))
        return _FusedScan.apply(u, delta, pad(a, (0, 0, 0, spare)), b, c, d)[..., :-spare]
    return _FusedScan.apply(u, delta, a, b, c, d)


def plain_scan(u: Tensor, delta: Tensor, a: Tensor, b: Tensor, c: Tensor, d: Tensor) -> Tensor:
    """The reference, which also serves GPUs and export."""
    state, outputs = u.new_zeros(1), []
    for at in range(u.shape[1]):
        step = delta[:, at, :, None]
        state = (step * a).exp() * state + step * u[:, at, :, None] * b[:, at, None]
        outputs.append((state * c[:, at, None]).sum(dim=-1))
    return torch.stack(outputs, dim=1) + d * u


class _FusedScan(torch.autograd.Function):
    """On small batches each torch call costs as much as the kernel, so this keeps to numpy."""

    @staticmethod
    def forward(ctx: Any, *inputs: Tensor) -> Tensor:
        ctx.arrays = [np.ascontiguousarray(one.numpy()) for one in inputs]
        return torch.from_numpy(forward_kernel(*ctx.arrays))

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor, ...]:
        d_y = np.ascontiguousarray(gradients[0].numpy())
        return tuple(map(torch.from_numpy, backward_kernel(*ctx.arrays, d_y)))
