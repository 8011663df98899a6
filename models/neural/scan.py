"""The selective scan: h = exp(delta A) h + delta u B, and y = C h + D u.

Shapes: `u` and `delta` are batch, tokens, width; `a` is width, states (negative); `b` and `c` are
batch, tokens, states; `d` is width.
"""

from __future__ import annotations

from typing import Any

import torch
from torch import Tensor


def selective_scan(u: Tensor, delta: Tensor, a: Tensor, b: Tensor, c: Tensor, d: Tensor) -> Tensor:
    if u.device.type != "cpu" or u.dtype != torch.float32 or torch.jit.is_tracing():
        return plain_scan(u, delta, a, b, c, d)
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
    @staticmethod
    def forward(
        ctx: Any, u: Tensor, delta: Tensor, a: Tensor, b: Tensor, c: Tensor, d: Tensor
    ) -> Tensor:
        from models.neural.scan_kernel import forward_kernel

        inputs = [one.detach().contiguous() for one in (u, delta, a.T, b, c, d)]
        ctx.save_for_backward(*inputs)
        return torch.from_numpy(forward_kernel(len(a))(*(one.numpy() for one in inputs)))

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor, ...]:
        from models.neural.scan_kernel import backward_kernel

        arrays = [one.numpy() for one in (*ctx.saved_tensors, gradients[0].contiguous())]
        d_u, d_delta, d_a, d_b, d_c, d_d = map(
            torch.from_numpy, backward_kernel(arrays[0].shape[2])(*arrays)
        )
        return d_u, d_delta, d_a.T, d_b, d_c, d_d
