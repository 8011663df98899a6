"""A simulated car: trips and charging heat a row of coupled modules, each with one probe."""

from __future__ import annotations

from datetime import UTC, date, datetime

import numpy as np
import polars as pl

from tasks.frames import times
from tasks.kernels.frames import MICROSECONDS
from tasks.tables import probe_column

PROBES = 34
STEP_S = 10
CAPACITY_AH = 150
RESISTANCE_OHM = 0.12
MODULE_J_PER_K = 9000
TO_NEIGHBOUR_W_PER_K = 3.0
TO_AIR_W_PER_K = 0.7
TO_COOLANT_W_PER_K = 3.0
COOLING_FROM_C = 33
COOLANT_C = 20
DEAD_MARKER = 255.0
DRIVER_PACES = (0.8, 1.0, 1.15)
FAULTS = ("hot_spot", "stuck", "dead", "glitch")


def air_c(day: date, hour: np.ndarray) -> np.ndarray:
    season = -np.cos(2 * np.pi * (day.timetuple().tm_yday - 20) / 365.25)
    return 13 + 10 * season - 4 * np.cos(2 * np.pi * (hour - 4) / 24)


def _activity(random: np.random.Generator, rows: int, pace: float) -> tuple[np.ndarray, ...]:
    """Speed, current, SOC and whether charging, as drives and charges follow each other."""
    speed, current, soc, charging = (list[np.ndarray]() for _ in range(4))
    level = random.uniform(60, 95)
    while sum(map(len, speed)) < rows:
        charges = level < 45
        length = int(random.integers(150, 400))
        if charges:
            kmh, amps = (
                np.zeros(length),
                -random.choice([20, 90, 140]) * np.linspace(1, 0.6, length),
            )
        else:
            cruise = random.choice([35, 70, 110]) * pace
            goals = np.repeat(cruise * random.uniform(-0.2, 1.4, length // 8 + 2), 8)
            kmh = np.convolve(goals.clip(0, 140), np.ones(4) / 4, "valid")[:length]
            m_s = kmh / 3.6
            force_n = 1800 * np.diff(m_s, prepend=m_s[0]) / STEP_S + 0.37 * m_s**2 + 180
            amps = (force_n * m_s * np.where(force_n > 0, 1.15, 0.6) + 600) / 350
        levels = level - np.cumsum(amps) * STEP_S / 36 / CAPACITY_AH
        length = max(1, int(np.append((levels < 8) | (levels > 98), True).argmax()))
        level = levels[length - 1]
        speed.append(kmh[:length])
        current.append(amps[:length])
        soc.append(levels[:length])
        charging.append(np.full(length, charges))
    return tuple(np.concatenate(parts)[:rows] for parts in (speed, current, soc, charging))


def module_temperatures(
    heat_w: np.ndarray, ambient_c: np.ndarray, start_c: float, exposure: np.ndarray
) -> np.ndarray:
    """Rows by modules, for `heat_w` of the same shape. Cooling runs while the pack is hot."""
    neighbours = np.eye(PROBES, k=1) + np.eye(PROBES, k=-1)
    flow = TO_NEIGHBOUR_W_PER_K * (neighbours - np.diag(neighbours.sum(axis=1)))
    step = np.eye(PROBES) + (flow - np.diag(exposure)) * STEP_S / MODULE_J_PER_K
    gains = (heat_w + exposure * ambient_c[:, None]) * STEP_S / MODULE_J_PER_K
    temps, now = np.empty_like(heat_w), np.full(PROBES, start_c)
    for row, gain in enumerate(gains):
        now = step @ now + gain
        if now[PROBES // 2] > COOLING_FROM_C:
            now -= TO_COOLANT_W_PER_K * (now - COOLANT_C) * STEP_S / MODULE_J_PER_K
        temps[row] = now
    return temps


def vehicle_day(
    seed: int, number: int, day: date, hours: float, fault: str | None = None
) -> tuple[pl.DataFrame, dict[str, str] | None]:
    """One day's simulated telemetry, and the fault put into it."""
    build = np.random.default_rng([seed, number])
    random = np.random.default_rng([seed, number, day.toordinal()])
    rows = round(hours * 3600 / STEP_S)
    driver = int(random.integers(len(DRIVER_PACES)))
    speed_kmh, current_a, soc_pct, charging = _activity(random, rows, DRIVER_PACES[driver])
    clock_s = 5 * 3600 + int(random.integers(0, 3600)) + np.arange(rows) * STEP_S
    ambient_c = air_c(day, clock_s / 3600) + random.normal(0, 2)
    ohm = RESISTANCE_OHM * np.exp((20 - ambient_c.mean()) / 40)
    heat_w = (current_a**2 * ohm / PROBES)[:, None] * build.normal(1, 0.06, PROBES)
    at, probe = rows // 2, int(random.integers(PROBES))
    if fault == "hot_spot":
        heat_w[at:, probe] += 45
    exposure = TO_AIR_W_PER_K * (1 + 0.5 * np.linspace(-1, 1, PROBES) ** 4)
    true_c = module_temperatures(heat_w, ambient_c, ambient_c[0] + random.uniform(1, 5), exposure)
    temps = np.rint(true_c + build.normal(0, 0.3, PROBES) + random.normal(0, 0.02, true_c.shape))
    temps[random.random(temps.shape) < 2e-4] = DEAD_MARKER
    if fault == "stuck":
        at = 0
        temps[:, probe] = np.rint(true_c[0, probe])
    elif fault == "dead":
        temps[at:, probe] = DEAD_MARKER
    elif fault == "glitch":
        temps[at, probe] = np.rint(true_c[at, probe]) + 40

    midnight_s = int(datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp())
    table = pl.DataFrame(
        {
            "vehicle": f"sim{number + 1}",
            "time": times((midnight_s + clock_s) * MICROSECONDS),
            **{probe_column(str(n + 1)): temps[:, n] + 0.0 for n in range(PROBES)},
            "current_a": current_a.round(1),
            "voltage_v": (320 + 0.8 * soc_pct - current_a * ohm).round(1),
            "speed_kmh": speed_kmh.round(1),
            "soc_pct": soc_pct.round(),
            "ambient_c": ambient_c.round(),
            "charging": charging,
            "driver": f"simulated-{driver + 1}",
        }
    )
    # Lost frames, and one outage long enough to end a stretch.
    sent = random.random(rows) > 0.005
    outage = int(random.integers(rows))
    sent[outage : outage + 40] = False
    sent[at] = True
    record = {"vehicle": table["vehicle"][0], "probe": str(probe + 1), "fault": str(fault)}
    return table.filter(sent), record | {"start": table["time"][at].isoformat()} if fault else None
