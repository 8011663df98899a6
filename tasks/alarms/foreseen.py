"""Alarms on forecasts, with their lead time, and on the estimated core."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from tasks.alarms.episodes import TOLERANCE, Episode, above, alarm_table
from tasks.alarms.measured import over_temperature
from tasks.kernels.frames import MICROSECONDS
from tasks.params.sections import Alarms


def forecast_alarms(
    vehicle: str,
    origin_us: np.ndarray,
    probes: Sequence[str],
    horizons_s: Sequence[int],
    last_c: np.ndarray,
    expected_c: np.ndarray,
    settings: Alarms,
) -> pl.DataFrame:
    """Episodes that a forecast saw before any reading did.

    `last_c` is origins by probes and `expected_c` has horizons as well. An episode starts at the
    first origin that warned; `lead_s` is how far ahead it put the crossing.
    """
    episodes, leads_s = [], {}

    def watch(
        kind: str, level: int, limit: float, now: np.ndarray, ahead: np.ndarray, column: int | None
    ) -> None:
        for start, end, peak in above(origin_us, np.fmax.reduce(ahead, axis=1), limit, settings):
            if now[start] >= limit - TOLERANCE:
                continue
            horizon = int(np.argmax(ahead[start] >= limit - TOLERANCE))
            named = int(np.nanargmax(expected_c[start, :, horizon])) if column is None else column
            episodes.append(Episode(probes[named], kind, level, start, end, peak))
            leads_s[probes[named], kind, level, int(origin_us[start])] = horizons_s[horizon]

    highest = np.fmax.reduce(expected_c, axis=(0, 2), initial=-np.inf)
    for level, limit in settings.over_temperature_c.items():
        for at in np.flatnonzero(highest >= limit - TOLERANCE):
            watch("over_temperature", level, limit, last_c[:, at], expected_c[:, at], int(at))
    now_k, ahead_k = (
        np.fmax.reduce(one, axis=1) - np.fmin.reduce(one, axis=1) for one in (last_c, expected_c)
    )
    for level, limit in settings.spread_k.items():
        watch("spread", level, limit, now_k, ahead_k, None)
    path_c = np.concatenate([last_c[..., None], expected_c], axis=2)
    rates = np.diff(path_c, axis=2) * np.minimum(settings.rate_s / np.diff([0, *horizons_s]), 1)
    for at in np.flatnonzero((rates >= settings.rate_k).any(axis=(0, 2))):
        watch("rate", 1, settings.rate_k, np.zeros(len(rates)), rates[:, at], int(at))

    table = alarm_table(vehicle, "forecast", origin_us, episodes)
    keys = table.select("probe", "kind", "level", pl.col("start").to_physical()).iter_rows()
    # A warning lapses with its horizon; only readings keep an alarm open.
    lapses_us = int(origin_us[-1]) + max(horizons_s) * MICROSECONDS if len(origin_us) else 0
    return table.with_columns(
        pl.col("end").fill_null(pl.lit(lapses_us).cast(table["end"].dtype)),
        lead_s=pl.Series([leads_s[key] for key in keys], dtype=pl.Int32),
    )


def core_alarms(core: pl.DataFrame, settings: Alarms) -> pl.DataFrame:
    """Over-temperature of a core table. No sensor saw it, so its source is `forecast`."""
    time_us, core_c = core["time"].to_physical().to_numpy(), core.select("core_c").to_numpy()
    episodes = over_temperature(time_us, ["core"], core_c, settings)
    return alarm_table(core["vehicle"][0], "forecast", time_us, episodes)
