"""A cell as two heat capacities, core and surface, and a Kalman observer on the surface.

Cc dTc/dt = Q - (Tc - Ts) / Rc
Cs dTs/dt = (Tc - Ts) / Rc - (Ts - Ta) / Ru
Q = R(Tc) I² + E + k I

E is what the measured loss I (OCV - V) has lately shown beyond R(Tc) I², and is never negative. So
a voltage logged out of step with the current cannot hide heat, and a worn cell's extra heat counts.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit
from scipy.linalg import expm, solve_discrete_are

from models.core.protocol import Run

SURFACE_NOISE_K = 0.1


@dataclass(frozen=True)
class Thermal:
    core_j_per_k: float
    surface_j_per_k: float
    core_to_surface_k_per_w: float
    surface_to_air_k_per_w: float
    step_s: float
    resistance_ohm: float = 0.0
    ocv_memory_s: float = 600.0
    reversible_v: float = 0.0
    # Loggers may record the voltage after the current that caused it, by this share of a step.
    voltage_delay: float = 0.0
    # The learnt R(Tc): its value at `cold_c` and below, and its relative fall for each kelvin.
    # Without one, the measured loss is all the heat.
    cold_ohm: float = 0.0
    cold_c: float = 0.0
    fall_per_k: float = 0.0
    excess_memory_s: float = 0.0
    # The very centre, where a sensor sits in the hollow mandrel, follows the core with a delay.
    centre_lag_s: float = 0.0
    # What each sensor reads above the air when the cell is at rest.
    core_offset_k: float = 0.0
    surface_offset_k: float = 0.0
    # How far each node may stray in a second: the observer's trust in the model.
    core_noise_k: float = 0.02
    surface_noise_k: float = 0.02

    @cached_property
    def transition(self) -> np.ndarray:
        """The next (core, surface) from (core, surface, heat, ambient), exact over one step."""
        inner, outer = 1 / self.core_to_surface_k_per_w, 1 / self.surface_to_air_k_per_w
        rates = np.zeros((4, 4))
        rates[0] = np.array([-inner, inner, 1, 0]) / self.core_j_per_k
        rates[1] = np.array([inner, -inner - outer, 0, outer]) / self.surface_j_per_k
        return np.ascontiguousarray(expm(rates * self.step_s)[:2])

    def rate(self, memory_s: float) -> float:
        """The share of the way that a lag with this memory goes in one step."""
        return float(1 - np.exp(-self.step_s / memory_s)) if memory_s else 1.0

    @cached_property
    def gain(self) -> np.ndarray:
        """The steady Kalman gain, in kelvin for each kelvin that the surface is off."""
        strays = np.diag([self.core_noise_k**2, self.surface_noise_k**2]) * self.step_s
        sensed, noise = np.array([[0.0], [1.0]]), SURFACE_NOISE_K**2
        spread = solve_discrete_are(self.transition[:, :2].T, sensed, strays, [[noise]])
        return spread[:, 1] / (spread[1, 1] + noise)

    def start(self, run: Run, with_surface: bool) -> np.ndarray:
        """The state (core, surface, OCV, centre, excess) at rest, as warm as the nearest sensor."""
        level_c = run.ambient_c[0]
        if with_surface and not np.isnan(run.surface_c[0]):
            level_c = run.surface_c[0] - self.surface_offset_k
        ocv_v = run.voltage_v[0] + self.resistance_ohm * run.current_a[0]
        return np.array([level_c, level_c, ocv_v, level_c, 0.0])

    def advance(self, state: np.ndarray, run: Run, with_surface: bool) -> np.ndarray:
        """Rows core, surface and heat for the run's rows. `state` is moved on in place."""
        constants = (
            *(self.resistance_ohm, self.rate(self.ocv_memory_s), self.voltage_delay),
            *(self.cold_ohm, self.cold_c, self.fall_per_k, self.rate(self.excess_memory_s)),
            *(self.reversible_v, self.core_offset_k, self.surface_offset_k),
            self.rate(self.centre_lag_s),
        )
        load = (run.current_a, run.rms_a, run.voltage_v, run.power_w)
        return _advance(
            state,
            self.transition,
            self.gain if with_surface else np.zeros(2),
            np.array(constants),
            np.array([*load, run.ambient_c, run.surface_c]),
        )

    def simulate(self, run: Run, with_surface: bool) -> np.ndarray:
        return self.advance(self.start(run, with_surface), run, with_surface)


@njit(cache=True, nogil=True)
def _advance(
    state: np.ndarray, step: np.ndarray, gain: np.ndarray, constants: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    resistance_ohm, ocv_rate, voltage_delay = constants[:3]
    cold_ohm, cold_c, fall_per_k, excess_rate = constants[3:7]
    reversible_v, core_offset_k, surface_offset_k, centre_rate = constants[7:]
    core, surface, ocv, centre, excess_w = state
    out = np.empty((3, rows.shape[1]))
    for at in range(rows.shape[1]):
        current_a, rms_a, voltage_v, power_w, air_c, measured_c = rows[:, at]
        if current_a * current_a * resistance_ohm < 1e-9:
            # At rest the voltage is near the OCV, so it is followed faster.
            ocv += min(1.0, 10 * ocv_rate) * (voltage_v - ocv)
        else:
            ocv += ocv_rate * (voltage_v + resistance_ohm * current_a - ocv)
        power_w += voltage_delay * (current_a * voltage_v - power_w)
        joule_w = rms_a * rms_a * cold_ohm * np.exp(-fall_per_k * max(core - cold_c, 0.0))
        excess_w += excess_rate * (ocv * current_a - power_w - joule_w - excess_w)
        heat_w = joule_w + (max(excess_w, 0.0) if cold_ohm else excess_w) + reversible_v * current_a
        core, surface = (
            step[0, 0] * core + step[0, 1] * surface + step[0, 2] * heat_w + step[0, 3] * air_c,
            step[1, 0] * core + step[1, 1] * surface + step[1, 2] * heat_w + step[1, 3] * air_c,
        )
        if not np.isnan(measured_c):
            surprise_k = measured_c - surface_offset_k - surface
            core, surface = core + gain[0] * surprise_k, surface + gain[1] * surprise_k
        centre += centre_rate * (core - centre)
        out[0, at], out[1, at], out[2, at] = (
            centre + core_offset_k,
            surface + surface_offset_k,
            heat_w,
        )
    state[:] = core, surface, ocv, centre, excess_w
    return out
