"""A simulated lab cell under pulse discharges, with its true core temperature."""

from __future__ import annotations

import numpy as np
import polars as pl

from tasks.frames import times
from tasks.kernels.frames import MICROSECONDS

CAPACITY_AH = 3.2
PULSE_S, REST_S = 120, 600
CORE_J_PER_K, CAN_J_PER_K = 40.0, 5.0
CORE_TO_CAN_K_PER_W, CAN_TO_AIR_K_PER_W = 3.0, 12.0
AMBIENT_C = 25.0


def pulse_run(seed: int, c_rate: float, start_s: int) -> pl.DataFrame:
    """Pulses from full to a tenth, at 1 s. Resistance grows as the cell empties or cools."""
    random = np.random.default_rng([seed, round(c_rate * 10)])
    pulses = int(0.9 * 3600 / c_rate / PULSE_S)
    one = np.concatenate([np.zeros(REST_S), np.full(PULSE_S, c_rate * CAPACITY_AH)])
    current_a = np.concatenate([np.tile(one, pulses), np.zeros(REST_S)])
    soc = 1 - np.cumsum(current_a) / 3600 / CAPACITY_AH
    ocv_v = 3.3 + 0.85 * soc - 0.3 * np.exp(-12 * soc)
    core, can, polarised_v, rows = AMBIENT_C, AMBIENT_C, 0.0, []
    for amps, level, ocv in zip(current_a, soc, ocv_v, strict=True):
        ohm = 0.035 * (1 + 0.4 * (1 - level) ** 3) * np.exp((AMBIENT_C - core) / 60)
        polarised_v += (0.012 * amps - polarised_v) / 30
        drop_v = amps * ohm + polarised_v
        outward_w = (core - can) / CORE_TO_CAN_K_PER_W
        core += (amps * drop_v - outward_w) / CORE_J_PER_K
        can += (outward_w - (can - AMBIENT_C) / CAN_TO_AIR_K_PER_W) / CAN_J_PER_K
        rows.append((ocv - drop_v, can, core))
    voltage_v, can_c, core_c = (rows + random.normal(0, [0.001, 0.03, 0.03], (len(rows), 3))).T
    return pl.DataFrame(
        {
            "vehicle": f"sim-{c_rate:g}c",
            "time": times((start_s + np.arange(len(rows))) * MICROSECONDS),
            "temp_surface_c": can_c.round(2),
            "current_a": current_a,
            "voltage_v": voltage_v.round(4),
            "ambient_c": AMBIENT_C,
            "core_c": core_c.round(2),
        }
    )
