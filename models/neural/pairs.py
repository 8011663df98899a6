"""A layer in which each probe of a known layout hears each other one, by a learnt weight."""

from __future__ import annotations

import torch
from torch import Tensor, nn

from models.neural.chance import kept_like, normal_like
from models.neural.layouts import Layouts, to_slots

# Probes start unrelated, and their ties are learnt more slowly than other weights.
TIE_GAIN = 0.3
# In training: the share of a pack's probes that go unheard, and the gaps' blur over the offsets'.
UNHEARD_SHARE, GAP_BLUR = 0.3, 0.3


class Pairs(nn.Module):
    """Takes what `Layouts.describe` gives. `embed` is for its two outputs, side by side."""

    def __init__(self, layouts: Layouts, width: int, noise: float) -> None:
        super().__init__()
        self.count, slots = layouts.labels.shape
        self.widths, self.noise = layouts.widths, noise
        self.ties = nn.Parameter(torch.zeros(self.count, slots, slots))
        self.embed = nn.Linear(2 * layouts.estimates, width, bias=False)

    def forward(self, described: Tensor) -> tuple[Tensor, Tensor]:
        """The weighted offsets of each probe's pack, and its own gaps."""
        offsets, gaps, number = described.split(self.widths, dim=2)
        if self.training:
            # Unblurred, the pattern of a pack's offsets would name the trip.
            offsets = offsets + self.noise * normal_like(number)
            offsets = offsets * (kept_like(number, UNHEARD_SHARE) / (1 - UNHEARD_SHARE))
            gaps = gaps + GAP_BLUR * self.noise * normal_like(number)
        slots = int(described.shape[1])
        ties = to_slots(self.ties, slots)
        ties = (ties + ties.transpose(1, 2)) * (TIE_GAIN / 2)
        which = number[:, 0] == torch.arange(1.0, self.count + 1, device=number.device)
        return (which.float() @ ties.flatten(1)).reshape(-1, slots, slots) @ offsets, gaps
