"""The fused selective scan against mambapy's parallel scan, forward and backward."""

from __future__ import annotations

import torch
from mambapy.mamba import MambaBlock, MambaConfig
from timing import median_seconds

from models.neural.scan import selective_scan

TOKENS, STATES = 40, 16


def compare(batch: int, width: int) -> None:
    torch.manual_seed(0)
    u, delta = torch.randn(batch, TOKENS, width), torch.rand(batch, TOKENS, width) * 0.2
    b, c = torch.randn(2, batch, TOKENS, STATES)
    a, skip = -torch.rand(width, STATES) * STATES, torch.ones(width)
    inputs = [one.requires_grad_() for one in (u, delta, a, b, c, skip)]
    peer = MambaBlock(MambaConfig(d_model=width, n_layers=1, d_state=STATES, expand_factor=1))
    seed = torch.randn_like(u)

    def ours() -> tuple[torch.Tensor, ...]:
        return torch.autograd.grad(selective_scan(*inputs), inputs, seed)

    def theirs() -> tuple[torch.Tensor, ...]:
        return torch.autograd.grad(peer.selective_scan(*inputs), inputs, seed)

    torch.testing.assert_close(ours(), theirs(), rtol=1e-3, atol=1e-3)
    seconds = median_seconds({"ours": ours, "mambapy": theirs}, rounds=200)
    print(
        f"batch {batch}, width {width}: {seconds['ours'] * 1e3:.2f} ms against "
        f"{seconds['mambapy'] * 1e3:.2f} ms, "
        f"{seconds['mambapy'] / seconds['ours']:.1f} times as fast"
    )


if __name__ == "__main__":
    compare(16, 64)
    compare(128, 32)
