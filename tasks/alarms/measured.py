"""Alarms on what the sensors reported, after Shen et al."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from tasks.alarms.episodes import Episode, above, alarm_table, spans
from tasks.alarms.glitches import find_glitches
from tasks.frames import to_frames
from tasks.kernels.frames import MICROSECONDS, Frames
from tasks.kernels.trailing import carried, latest_true, opens_stretch
from tasks.params.sections import Alarms

# The reported maximum counts as one more probe where it is this far above all that we see.
UNSEEN_K = 3
# A hot probe must be silent this long, or to the end, before it counts as lost.
HOT_LOST_S = 30


def measured_alarms(table: pl.DataFrame, settings: Alarms) -> pl.DataFrame:
    """The alarm table of one vehicle's telemetry."""
    frames = to_frames(table)
    return alarm_table(table["vehicle"][0], "measured", frames.time_us, _episodes(frames, settings))


def _episodes(frames: Frames, settings: Alarms) -> list[Episode]:
    if not frames.probes:
        return []
    time_us, probes, reported = frames.time_us, frames.probes, frames.layers["temp"]
    glitches = find_glitches(time_us, reported, settings)
    temps = np.where(glitches, np.nan, reported)
    found = [*over_temperature(time_us, probes, temps, settings)]
    found += _unseen_heat(frames, reported, settings)
    found += _rates(time_us, probes, temps, settings)
    found += spread(time_us, probes, temps, settings)
    alarmed = _gravest_level(found, probes, temps.shape)
    found += _lost(time_us, probes, reported, alarmed, settings)
    for column in np.flatnonzero(glitches.any(axis=0)):
        on = glitches[:, column]
        for start, end in spans(time_us, on, ~np.isnan(temps[:, column]), settings.merge_s):
            stray = reported[start:end, column][on[start:end]]
            found.append(Episode(probes[column], "sensor_glitch", None, start, end, stray.max()))
    return found


def over_temperature(
    time_us: np.ndarray, probes: Sequence[str], temps: np.ndarray, settings: Alarms
) -> Iterator[Episode]:
    highest = np.fmax.reduce(temps, axis=0)
    for level, threshold in settings.over_temperature_c.items():
        for column in np.flatnonzero(highest >= threshold - 1e-3).tolist():
            for found in above(time_us, temps[:, column], threshold, settings):
                yield Episode(probes[column], "over_temperature", level, *found)


def spread(
    time_us: np.ndarray, probes: Sequence[str], temps: np.ndarray, settings: Alarms
) -> Iterator[Episode]:
    """An episode names the probe furthest from the pack's median as it starts."""
    enough = (~np.isnan(temps)).sum(axis=1) > 1
    lowest = np.fmin.reduce(temps, axis=1)
    width = np.where(enough, np.fmax.reduce(temps, axis=1) - lowest, np.nan)
    for level, threshold in settings.spread_k.items():
        on = width >= threshold - 1e-3
        if not on.any():
            continue
        # A probe that was the hottest of an alarm when it fell silent is taken to be as hot still.
        hottest = on[:, None] & (temps >= (lowest + threshold - 1e-3)[:, None])
        was_hottest = carried(np.where(np.isnan(temps), np.nan, hottest)) == 1
        may_clear = np.where((was_hottest & np.isnan(temps)).any(axis=1), np.inf, width)
        for start, end, peak in above(time_us, width, threshold, settings, may_clear):
            apart = temps[start] - np.nanmedian(temps[start])
            furthest = int(np.nanargmax(np.abs(apart) + 1e-6 * np.sign(apart)))
            yield Episode(probes[furthest], "spread", level, start, end, peak)


def _unseen_heat(frames: Frames, reported: np.ndarray, settings: Alarms) -> list[Episode]:
    if "bms_max_c" not in frames.signals:
        return []
    maximum = frames.signals["bms_max_c"][:, None]
    maximum = np.where(find_glitches(frames.time_us, maximum, settings), np.nan, maximum)
    unseen = ~(maximum[:, 0] - np.fmax.reduce(reported, axis=1) < UNSEEN_K)
    found = []
    for level, threshold in settings.over_temperature_c.items():
        values = np.where(unseen | (maximum[:, 0] < threshold), maximum[:, 0], np.nan)
        episodes = above(frames.time_us, values, threshold, settings)
        found += [Episode("bms_max", "over_temperature", level, *one) for one in episodes]
    return found


def _rates(
    time_us: np.ndarray, probes: Sequence[str], temps: np.ndarray, settings: Alarms
) -> Iterator[Episode]:
    """The peak is the rise in kelvin for each `rate_s`."""
    span_us = round(settings.rate_s * MICROSECONDS)
    ranges = np.fmax.reduce(temps, axis=0) - np.fmin.reduce(temps, axis=0)
    for column in np.flatnonzero(ranges >= settings.rate_k - 1e-3).tolist():
        rows = np.flatnonzero(~np.isnan(temps[:, column]))
        values, at_us = temps[rows, column], time_us[rows]
        steps, apart_us = np.diff(values, prepend=values[0]), np.diff(at_us, prepend=at_us[0])
        steps[apart_us > settings.gap_s * MICROSECONDS] = 0
        first = np.searchsorted(at_us, at_us - span_us)
        climbed = np.cumsum(np.maximum(steps, 0))
        # The climb since the window began bounds the rise, and is cheap to rule out.
        rise = steps * span_us / np.maximum(apart_us, span_us)
        for at in np.flatnonzero(climbed - climbed[first] >= settings.rate_k - 1e-3):
            rise[at] = max(rise[at], values[at] - values[first[at] : at].min())
        everywhere = np.full(len(time_us), np.nan)
        everywhere[rows] = rise
        for found in above(time_us, everywhere, settings.rate_k, settings):
            yield Episode(probes[column], "rate", 1, *found)


def _gravest_level(
    episodes: Sequence[Episode], probes: Sequence[str], shape: tuple[int, ...]
) -> np.ndarray:
    levels = np.full(shape, np.nan)
    for one in episodes:
        if one.probe in probes and one.level:
            cells = levels[one.start : one.end, probes.index(one.probe)]
            np.fmin(cells, one.level, out=cells)
    return levels


def _lost(
    time_us: np.ndarray,
    probes: Sequence[str],
    reported: np.ndarray,
    alarmed: np.ndarray,
    settings: Alarms,
) -> Iterator[Episode]:
    """A probe lost during an alarm takes that alarm's level; its peak is its last reading."""
    silent = np.isnan(reported)
    apart_s = np.diff(time_us, prepend=time_us[0]) / MICROSECONDS
    reporting_s = np.cumsum(np.where(opens_stretch(time_us, settings.gap_s), 0, apart_s))
    for column in np.flatnonzero(silent.any(axis=0)).tolist():
        heard = latest_true(~silent[:, column])
        if heard[-1] < 0:
            yield Episode(probes[column], "sensor_lost", None, 0, None, None)
            continue
        for start, end in spans(time_us, silent[:, column] & (heard >= 0), ~silent[:, column], 0):
            level = alarmed[start - 1, column]
            silent_s = reporting_s[-1 if end is None else end] - reporting_s[start]
            hot = not np.isnan(level) and (end is None or silent_s >= HOT_LOST_S)
            if hot or silent_s >= settings.lost_s:
                last_c = reported[start - 1, column]
                yield Episode(
                    probes[column], "sensor_lost", int(level) if hot else None, start, end, last_c
                )
