"""Figures of the signals themselves."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl
from matplotlib import colormaps, dates

from tasks.frames import to_frames
from tasks.kernels.trailing import opens_stretch
from tasks.params.sections import Alarms
from tasks.report.page import ALERT, BASELINE, INK, MODEL, Gallery

HEAT_MAP_COLUMNS = 480
SHOWN_ROWS = 1500


def draw_cleaning(gallery: Gallery, cleaned: pl.DataFrame, method: str) -> None:
    frames = to_frames(cleaned)
    reported, temps = frames.layers["reported"], frames.layers["temp"]
    moved = np.nan_to_num(np.abs(reported - temps))
    liveliness = np.nan_to_num(np.abs(np.diff(reported, axis=0, prepend=np.nan))).clip(0, 1)
    row, column = np.unravel_index((moved if moved.any() else liveliness).argmax(), moved.shape)
    stretch = np.cumsum(opens_stretch(frames.time_us, 900))
    rows = np.flatnonzero((stretch == stretch[row]) & (np.abs(np.arange(len(frames)) - row) < 200))
    caption = (
        f"Reported against cleaned ({method}) for {cleaned['vehicle'][0]}, "
        f"probe {frames.probes[column]}. "
        f"Cleaning changed {(moved > 0).sum():,} of its {(~np.isnan(reported)).sum():,} readings."
    )
    with gallery.draw("cleaning", caption, height=2.4) as axes:
        time = cleaned["time"].to_numpy()[rows]
        axes.plot(time, reported[rows, column], ".", color=BASELINE, ms=4, label="reported")
        axes.plot(time, temps[rows, column], color=MODEL, label="cleaned")
        axes.set_ylabel("°C")
        axes.legend()


def draw_decomposition(gallery: Gallery, grid: pl.DataFrame) -> None:
    rows = grid.filter(stretch=grid["stretch"].mode().min()).head(SHOWN_ROWS)
    frames, time = to_frames(rows), rows["time"].to_numpy()
    column = int(np.nansum(frames.layers["temp"] + 100, axis=0).argmax())
    part = {name: layer[:, column] for name, layer in frames.layers.items()}
    heats = [name for name in ("total", "irreversible", "reversible") if f"heat_{name}_w" in rows]
    caption = f"Trend, season and residual for {rows['vehicle'][0]}, probe {frames.probes[column]}"
    caption += ", and the heat that its current implies." if heats else "."
    with gallery.draw(
        "decomposition", caption, rows=3 + bool(heats), height=5.5, sharex=True
    ) as axes:
        axes[0].plot(time, part["temp"], color=BASELINE, label="cleaned")
        axes[0].plot(time, part["trend"], color=MODEL, label="trend")
        axes[0].set_ylabel("°C")
        axes[0].legend(ncols=2)
        for panel, name in zip(axes[1:], ("seasonal", "residual"), strict=False):
            panel.plot(time, part[name], color=MODEL)
            panel.set_ylabel(f"{name}, K")
        for name, colour in zip(heats, (INK, ALERT, MODEL), strict=False):
            axes[3].plot(time, rows[f"heat_{name}_w"], color=colour, linewidth=0.7, label=name)
            axes[3].set_ylabel("heat, W")
            axes[3].legend(ncols=3)


def draw_core(gallery: Gallery, estimates: pl.DataFrame, target: str) -> None:
    largest = estimates["vehicle"].mode().sort()[0]
    rows = estimates.filter(vehicle=largest)
    rows = rows.gather_every(rows.height // SHOWN_ROWS + 1)
    caption = f"Estimates out of fold against the {target}, for {largest}. Gaps are purged rows."
    with gallery.draw("core", caption, rows=2, height=4.2, sharex=True, height_ratios=[2, 1]) as (
        top,
        below,
    ):
        time = rows["time"].to_numpy()
        top.plot(time, rows["target_c"], color=INK, label=target)
        if target != "surface":
            top.plot(time, rows["surface_c"], color=BASELINE, label="surface")
        for way, colour in (("without_surface", ALERT), ("with_surface", MODEL)):
            if way in rows:
                top.plot(time, rows[way], color=colour, linewidth=0.9, label=way.replace("_", " "))
                below.plot(time, rows[way] - rows["target_c"], color=colour, linewidth=0.9)
        top.set_ylabel("°C")
        below.set_ylabel("error, K")
        top.figure.legend(loc="outside upper right", ncols=4)


def draw_pack(gallery: Gallery, table: pl.DataFrame, suspect: str | None, settings: Alarms) -> None:
    """A heat map of all probes, and the trace of the one under suspicion."""
    frames, vehicle = to_frames(table), table["vehicle"][0]
    temps, time_us = frames.layers["temp"], frames.time_us
    if np.isnan(temps).all():
        return
    step_us = max(
        np.ptp(time_us) / HEAT_MAP_COLUMNS, 2 * np.median(np.diff(time_us, prepend=time_us[0] - 1))
    )
    bins = ((time_us - time_us[0]) // step_us).astype(int)
    hottest = np.full((bins[-1] + 1, temps.shape[1]), np.nan)
    np.fmax.at(hottest, bins, temps)
    column = (
        frames.probes.index(suspect)
        if suspect in frames.probes
        else int(np.nanargmax(np.fmax.reduce(temps)))
    )
    caption = f"{vehicle}: all probes (grey: no reading), and probe {frames.probes[column]}."
    with gallery.draw(vehicle, caption, rows=2, height=4.4, sharex=True) as (top, below):
        time = (time_us[0] + (np.arange(len(hottest)) + 0.5) * step_us).astype("datetime64[us]")
        edges = dates.date2num(
            np.array([time_us[0], time_us[0] + len(hottest) * step_us]).astype("datetime64[us]")
        )
        colours = colormaps["inferno"].with_extremes(bad="#d9dde2")
        extent = (*edges, len(frames.probes) - 0.5, -0.5)
        image = top.imshow(
            hottest.T, cmap=colours, aspect="auto", extent=extent, interpolation="none"
        )
        every = len(frames.probes) // 12 + 1
        top.set_yticks(
            range(column % every, len(frames.probes), every),
            [p[:20] for p in frames.probes[column % every :: every]],
        )
        top.set_ylabel("probe")
        top.grid(False)
        top.figure.colorbar(image, ax=top, label="°C", pad=0.01)
        _pack_trace(below, time, hottest, column, settings)


def _pack_trace(
    axes: Any, time: np.ndarray, temps: np.ndarray, column: int, settings: Alarms
) -> None:
    low, high = np.fmin.reduce(temps, axis=1), np.fmax.reduce(temps, axis=1)
    axes.fill_between(
        time, low, high, color=BASELINE, alpha=0.35, lw=0, label="all probes", rasterized=True
    )
    axes.plot(
        time, temps[:, column], ".-", ms=1.5, color=ALERT, label="this probe", rasterized=True
    )
    for level, limit in settings.over_temperature_c.items():
        if limit <= np.nanmax(high) + 2:
            axes.axhline(limit, color=INK, linewidth=0.6, linestyle="--")
            axes.annotate(
                f" level {level}",
                (1, limit),
                xycoords=("axes fraction", "data"),
                va="center",
                fontsize=7,
            )
    axes.set_ylabel("°C")
    axes.legend(ncols=2, loc="upper left")
