"""Raw file to windows, against a straightforward pandas version with the same output.

    python benchmarks/windows.py

The output is what the clean, resample and window stages give a sequence model: each origin's last
12 cleaned readings relative to the latest, and what each probe reported 1 to 15 minutes later.
"""

from __future__ import annotations

import tempfile
import warnings
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
from timing import median_seconds

from tasks.frames import to_frames
from tasks.kernels.inputs import future_change, prepare
from tasks.kernels.trailing import changes, latest_true
from tasks.params.loading import parse_params
from tasks.reading.declaration import all_formats
from tasks.reading.notes import Notes
from tasks.reading.options import ReadOptions
from tasks.reading.reader import read_blocks
from tasks.simulation.vehicles import vehicle_day
from tasks.tables import write_table

RECIPE = parse_params({"fleets": {"f": {}}}).fleet("f").recipe()
STEPS, AHEAD = 12, [6, 30, 60, 90]
Windows = tuple[np.ndarray, np.ndarray]


def ours(path: Path) -> Windows:
    table = pl.concat(read_blocks([(path, ReadOptions())], all_formats(), Notes()))
    grid = prepare(to_frames(table), RECIPE)
    rows = np.flatnonzero(grid.time_us % 30_000_000 == 0)
    first = latest_true(changes(grid.signals["stretch"]))[rows]
    back = np.maximum(rows[:, None] - np.arange(STEPS - 1, -1, -1), first[:, None])
    return grid.layers["temp"][back] - grid.layers["last"][rows, None], future_change(
        grid, rows, AHEAD
    )


def with_pandas(path: Path) -> Windows:
    """Vectorised throughout: no `apply`, and no loop over rows."""
    table = pd.read_csv(path, parse_dates=["time"]).sort_values("time").drop_duplicates("time")
    temps = table.set_index("time").filter(regex="^temp_").replace(255, np.nan)
    stretch = (temps.index.to_series().diff() > pd.Timedelta(seconds=300)).cumsum()
    histories, targets = [], []
    for _, raw in temps.groupby(stretch):
        age = raw.index.to_series()
        window = np.stack(
            [
                raw.shift(n).where(age - age.shift(n) <= pd.Timedelta(seconds=300), axis=0)
                for n in range(7)
            ]
        )
        median = np.nanmedian(window, axis=0)
        scale = np.maximum(1.4826 * np.nanmedian(np.abs(window - median), axis=0), 1)
        cleaned = raw.mask(
            ((raw - median).abs() > 3 * scale) & ((~np.isnan(window)).sum(axis=0) >= 3), median
        )
        clock = pd.date_range(raw.index[0].ceil("10s"), raw.index[-1], freq="10s")

        def held(
            frame: pd.DataFrame, seconds: int, clock: pd.DatetimeIndex = clock
        ) -> pd.DataFrame:
            limit = pd.Timedelta(seconds=seconds)
            return pd.DataFrame(
                {
                    name: one.dropna().reindex(clock, method="ffill", tolerance=limit)
                    for name, one in frame.items()
                }
            )

        temp, last, reported = held(cleaned, 300), held(raw, 300), held(raw, 60)
        origins = np.flatnonzero(clock.second % 30 == 0)
        past = [temp.iloc[np.maximum(origins - n, 0)].to_numpy() for n in range(STEPS - 1, -1, -1)]
        histories.append(np.stack(past, axis=1) - last.to_numpy()[origins, None])
        targets.append(
            np.stack([(reported.shift(-n) - last).to_numpy()[origins] for n in AHEAD], axis=2)
        )
    return np.concatenate(histories), np.concatenate(targets)


def main() -> None:
    days = [date(2025, 6, 1) + timedelta(n) for n in range(30)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "month.csv")
        write_table(pl.concat(vehicle_day(0, 0, day, 8, "glitch")[0] for day in days), path)
        for found, expected in zip(ours(path), with_pandas(path), strict=True):
            np.testing.assert_array_equal(found, expected)
        seconds = median_seconds(
            {"ours": lambda: ours(path), "pandas": lambda: with_pandas(path)}, 5
        )
    print(
        f"{seconds['ours']:.2f} s against {seconds['pandas']:.2f} s: "
        f"{seconds['pandas'] / seconds['ours']:.1f} times as fast"
    )


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "All-NaN slice")  # a dead probe has no median
    main()
