"""Beg et al.'s vehicle model: from a speed trace to the load on one cell of a 100s50p pack.

The paper's own figures are in a supplement that is not public; these describe a mid-size saloon.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from models.core.protocol import Run

GRAVITY_M_S2 = 9.81
AIR_KG_M3 = 1.2


@dataclass(frozen=True)
class Vehicle:
    mass_kg: float = 1800.0
    drag_area_m2: float = 0.62
    rolling: float = 0.01
    drive_efficiency: float = 0.9
    regeneration: float = 0.6
    auxiliary_w: float = 400.0
    series: int = 100
    parallel: int = 50
    cell_ah: float = 2.9
    start_soc: float = 0.8
    ambient_c: float = 25.0

    def pack_power_w(self, speed_kmh: np.ndarray, step_s: float, grade: float = 0.0) -> np.ndarray:
        speed = speed_kmh / 3.6
        before = np.concatenate([speed[:1], speed[:-1]])
        mean, slope = (speed + before) / 2, np.arctan(grade)
        force_n = (
            self.mass_kg * (speed - before) / step_s
            + AIR_KG_M3 * self.drag_area_m2 * mean**2 / 2
            + self.mass_kg * GRAVITY_M_S2 * (self.rolling * np.cos(slope) + np.sin(slope))
        )
        wheel_w = force_n * mean
        drawn_w = np.where(
            wheel_w > 0, wheel_w / self.drive_efficiency, wheel_w * self.regeneration
        )
        return drawn_w + self.auxiliary_w

    def cell_run(
        self, speed_kmh: np.ndarray, step_s: float, ocv_by_soc: np.ndarray, pulses: np.ndarray
    ) -> Run:
        """One cell's simulated load, until the trace ends or the cell is empty.

        `ocv_by_soc` has rows SOC (0 to 1) and OCV; `pulses` has rows OCV and resistance.
        """
        soc, rows = self.start_soc, []
        for power_w in self.pack_power_w(speed_kmh, step_s) / (self.series * self.parallel):
            ocv_v = np.interp(soc, *ocv_by_soc)
            ohm = np.interp(ocv_v, *pulses)
            # P = I (OCV - I R); beyond the cell's peak power it gives what it can.
            current_a = (ocv_v - np.sqrt(max(ocv_v**2 - 4 * ohm * power_w, 0))) / (2 * ohm)
            rows.append((current_a, ocv_v - current_a * ohm))
            soc -= current_a * step_s / 3600 / self.cell_ah
            if soc <= 0:
                break
        amps, volts = np.array(rows).T
        air_c, unknown = np.full(len(amps), self.ambient_c), np.full(len(amps), np.nan)
        return Run(step_s, amps, np.abs(amps), volts, amps * volts, air_c, unknown)


def generated_cycle(seconds: int, seed: int) -> np.ndarray:
    """Speeds at 1 s in km/h: ramps between stops, town, country road and motorway."""
    random, speeds = np.random.default_rng(seed), [np.zeros(1)]
    while sum(map(len, speeds)) < seconds:
        now, goal = speeds[-1][-1], random.choice([0, 50, 90, 125]) * random.uniform(0.85, 1.05)
        speeds.append(np.linspace(now, goal, int(abs(goal - now) / random.uniform(2, 5)) + 2))
        speeds.append(np.full(random.integers(20, 300 if goal else 60), goal))
    return np.concatenate(speeds)[:seconds]
