"""One step of the two-node model or its hybrid in torch alone, which is what ONNX export traces."""

from __future__ import annotations

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from models.core.hybrid import Hybrid
from models.core.thermal import Thermal

INPUTS = ("current_a", "rms_a", "voltage_v", "power_w", "ambient_c", "surface_c")
# Core, surface and excess heat of the open-loop model, the same of the observer, OCV and centre.
THERMAL_STATES = 8


class CoreStep(nn.Module):
    """(state, sample) to (core, next state). A state of NaN starts a cell at rest."""

    def __init__(self, model: Any, with_surface: bool) -> None:
        super().__init__()
        hybrid = isinstance(model, Hybrid)
        self.thermal: Thermal = (model.physical if hybrid else model).thermal
        self.with_surface = with_surface
        memories_s = np.array(model.settings.memories_s if hybrid else [1.0], dtype=float)
        self.keep = torch.tensor(np.exp(-self.thermal.step_s / memories_s))
        lags = len(memories_s) * (3 + with_surface)
        self.line = torch.tensor(model.lines[str(with_surface)] if hybrid else np.zeros(lags + 1))
        self.size = THERMAL_STATES + lags

    def forward(self, state: Tensor, sample: Tensor) -> tuple[Tensor, Tensor]:
        model = self.thermal
        current_a, rms_a, voltage_v, power_w, air_c, surface_c = sample.split(1)
        surface_c = surface_c - model.surface_offset_k
        unseen, zero = surface_c.isnan(), torch.zeros_like(air_c)
        nearest_c = torch.where(unseen, air_c, surface_c)
        loaded_v = voltage_v + model.resistance_ohm * current_a
        at_rest = [
            *(air_c, air_c, zero, nearest_c, nearest_c, zero, loaded_v),
            nearest_c if self.with_surface else air_c,
            torch.zeros_like(state[THERMAL_STATES:]),
        ]
        state = torch.where(state.isnan(), torch.cat(at_rest), state)
        ocv_v, centre_c = state[6:THERMAL_STATES].split(1)

        rate = model.rate(model.ocv_memory_s)
        resting = current_a * current_a * model.resistance_ohm < 1e-9
        ocv_v = ocv_v + torch.where(
            resting, min(1.0, 10 * rate) * (voltage_v - ocv_v), rate * (loaded_v - ocv_v)
        )
        power_w = power_w + model.voltage_delay * (current_a * voltage_v - power_w)
        load = (current_a, rms_a, ocv_v * current_a - power_w, air_c)
        free, free_excess_w, heat_w = self._heated(state[:3], *load)
        observed, observed_excess_w, _ = self._heated(state[3:6], *load)
        observed = observed + torch.tensor(model.gain) * torch.where(
            unseen, zero, surface_c - observed[1:]
        )

        signals = [heat_w, rms_a * rms_a, current_a]
        signals += [torch.where(unseen, zero, surface_c - free[1:])] * self.with_surface
        lags = state[THERMAL_STATES:].reshape(len(signals), -1) * self.keep
        lags = (lags + torch.cat(signals)[:, None] * (1 - self.keep)).flatten()
        core_c = (observed if self.with_surface else free)[:1]
        centre_c = centre_c + model.rate(model.centre_lag_s) * (core_c - centre_c)
        learnt_k = (lags * self.line[:-1]).sum() + self.line[-1]
        state = torch.cat([free, free_excess_w, observed, observed_excess_w, ocv_v, centre_c, lags])
        return centre_c + model.core_offset_k + learnt_k, state

    def _heated(
        self, state: Tensor, current_a: Tensor, rms_a: Tensor, loss_w: Tensor, air_c: Tensor
    ) -> tuple[Tensor, Tensor, Tensor]:
        """From (core, surface, excess): the next core and surface, the excess, and the heat."""
        model = self.thermal
        warmer_k = (state[:1] - model.cold_c).clamp(min=0)
        joule_w = rms_a * rms_a * model.cold_ohm * torch.exp(-model.fall_per_k * warmer_k)
        excess_w = state[2:] + model.rate(model.excess_memory_s) * (loss_w - joule_w - state[2:])
        counted_w = excess_w.clamp(min=0) if model.cold_ohm else excess_w
        heat_w = joule_w + counted_w + model.reversible_v * current_a
        nodes_c = torch.tensor(model.transition) @ torch.cat([state[:2], heat_w, air_c])
        return nodes_c, excess_w, heat_w
