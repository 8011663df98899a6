"""One step of the two-node model or its hybrid in torch alone, which is what ONNX export traces."""

from __future__ import annotations

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from models.core.hybrid import Hybrid
from models.core.thermal import Thermal

INPUTS = ("current_a", "rms_a", "voltage_v", "power_w", "ambient_c", "surface_c")
# Core, surface and OCV of the open-loop model, core and surface of the observer, and the centre.
THERMAL_STATES = 6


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
        nearest_c = torch.where(surface_c.isnan(), air_c, surface_c)
        loaded_v = voltage_v + model.resistance_ohm * current_a
        at_rest = [
            air_c,
            air_c,
            loaded_v,
            nearest_c,
            nearest_c,
            nearest_c if self.with_surface else air_c,
            torch.zeros_like(state[THERMAL_STATES:]),
        ]
        state = torch.where(state.isnan(), torch.cat(at_rest), state)

        rate, ocv_v = float(1 - np.exp(-model.step_s / model.ocv_memory_s)), state[2:3]
        resting = current_a * current_a * model.resistance_ohm < 1e-9
        ocv_v = ocv_v + torch.where(
            resting, min(1.0, 10 * rate) * (voltage_v - ocv_v), rate * (loaded_v - ocv_v)
        )
        power_w = power_w + model.voltage_delay * (current_a * voltage_v - power_w)
        heat_w = (ocv_v + model.reversible_v) * current_a - power_w
        transition = torch.tensor(model.transition)
        free, observed = (
            transition @ torch.cat([state[at : at + 2], heat_w, air_c]) for at in (0, 3)
        )
        unseen, zero = surface_c.isnan(), torch.zeros_like(air_c)
        observed = observed + torch.tensor(model.gain) * torch.where(
            unseen, zero, surface_c - observed[1:]
        )

        signals = [heat_w, rms_a * rms_a, current_a]
        signals += [torch.where(unseen, zero, surface_c - free[1:])] * self.with_surface
        lags = state[THERMAL_STATES:].reshape(len(signals), -1) * self.keep
        lags = (lags + torch.cat(signals)[:, None] * (1 - self.keep)).flatten()
        core_c = (observed if self.with_surface else free)[:1]
        centre_c = state[5:6] + model.centre_rate * (core_c - state[5:6])
        return centre_c + model.core_offset_k + (lags * self.line[:-1]).sum() + self.line[
            -1
        ], torch.cat([free, ocv_v, observed, centre_c, lags])
