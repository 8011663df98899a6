"""A last layer for sensors that report in steps: forecast the true temperature, then round it."""

from __future__ import annotations

import torch
from torch import Tensor, nn

# The offset's unit and the first blur, as shares of the usual change.
OFFSET_UNIT, FIRST_BLUR = 0.3, 0.3
BLUR_RANGE_LOG = 3.0


def blurred_round(steps: Tensor, blur: Tensor) -> Tensor:
    """Rounding at a small blur, the identity at a large one, and continuous between."""
    edge, sharpness = steps.floor() + 0.5, 0.5 / blur
    return edge + 0.5 * torch.tanh((steps - edge) * sharpness) / torch.tanh(0.5 * sharpness)


class Stairs(nn.Module):
    """Starts from a mix of the filters' levels and the last reading, and adds a learnt offset."""

    def __init__(self, levels: int, step_k: float, scale_k: Tensor) -> None:
        super().__init__()
        self.step_k, self.scale = step_k, nn.Buffer(scale_k / step_k, persistent=False)
        self.widths = [len(scale_k), len(scale_k), levels + 1]

    def forward(self, projected: Tensor, levels_k: Tensor) -> Tensor:
        offset, blur_log, trust = projected.split(self.widths, dim=-1)
        # A softmax along a short last axis is slow. ONNX cannot move an axis named by -1.
        last = trust.dim() - 1
        shares = trust.movedim(last, 0).softmax(dim=0)[1:]
        start = (shares * levels_k.movedim(last, 0)).sum(dim=0)[..., None] / self.step_k
        blur = FIRST_BLUR * self.scale * blur_log.clamp(-BLUR_RANGE_LOG, BLUR_RANGE_LOG).exp()
        return blurred_round(start + OFFSET_UNIT * self.scale * offset, blur) / self.scale
