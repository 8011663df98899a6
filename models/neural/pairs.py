"""A layer in which each probe of a known layout hears each other one, by a learnt weight."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from models.neural.layouts import Layouts

# Probes start unrelated, and their ties are learnt more slowly than other weights.
TIE_GAIN = 0.3


class Pairs(nn.Module):
    """Takes what `Layouts.describe` gives. `embed` is for its two outputs, side by side."""

    def __init__(self, layouts: Layouts, width: int, noise: float) -> None:
        super().__init__()
        self.count, self.slots = layouts.labels.shape
        self.widths, self.noise = [layouts.estimates, layouts.estimates, 1], noise
        self.ties = nn.Parameter(torch.zeros(self.count, self.slots, self.slots))
        self.embed = nn.Linear(2 * layouts.estimates, width, bias=False)

    def forward(self, described: Tensor) -> tuple[Tensor, Tensor]:
        """The weighted offsets of each probe's pack, and its own gaps."""
        offsets, gaps, number = described.split(self.widths, dim=2)
        if self.training:
            # Unblurred, the pattern of a pack's offsets would name the trip.
            blur = self.noise * torch.randn(2, *number.shape, device=number.device)
            offsets, gaps = offsets + blur[0], gaps + blur[1]
        slots = int(described.shape[1])
        ties = pad(self.ties, (0, slots - self.slots) * 2) if slots > self.slots else self.ties
        ties = ties[:, :slots, :slots]
        ties = (ties + ties.transpose(1, 2)) * (TIE_GAIN / 2)
        which = number[:, 0] == torch.arange(1.0, self.count + 1, device=number.device)
        return (which.float() @ ties.flatten(1)).reshape(-1, slots, slots) @ offsets, gaps
