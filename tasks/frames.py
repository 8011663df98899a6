"""Between polars tables and the kernels' arrays."""

from __future__ import annotations

import zlib

import numpy as np
import polars as pl

from tasks.kernels.frames import Frames
from tasks.tables import TIME, probes_of

LAYERS = ("temp", "average", "reported", "last", "trend", "seasonal", "residual")


def to_frames(table: pl.DataFrame) -> Frames:
    """One vehicle's table. Columns named `<layer>_<probe>_c` become layers."""
    probes = probes_of(table.columns)
    layers = {"temp": np.empty((table.height, 0))}
    in_layers = set()
    for layer in LAYERS:
        columns = [f"{layer}_{probe}_c" for probe in probes]
        if columns and columns[0] in table:
            layers[layer] = table[columns].cast(pl.Float64).to_numpy(order="c")
            in_layers.update(columns)
    signals = {
        column.name: _numbers(column)
        for column in table
        if column.name not in in_layers and column.name not in ("vehicle", "time")
    }
    return Frames(table["time"].to_physical().to_numpy(), tuple(probes), layers, signals)


def _numbers(column: pl.Series) -> np.ndarray:
    if column.dtype == pl.String:
        # A code from the name itself, so that it does not depend on which other names occur.
        codes = {name: zlib.crc32(name.encode()) % 997 for name in column.drop_nulls().unique()}
        column = column.replace_strict(codes, default=None, return_dtype=pl.Float64)
    return column.cast(pl.Float64).to_numpy()


def to_table(frames: Frames, vehicle: str) -> pl.DataFrame:
    columns = {
        f"{layer}_{probe}_c": values[:, at]
        for layer, values in frames.layers.items()
        for at, probe in enumerate(frames.probes)
    }
    table = pl.DataFrame(
        {"time": times(frames.time_us), **columns, **frames.signals}, nan_to_null=True
    )
    return table.insert_column(0, pl.lit(vehicle).alias("vehicle"))


def times(time_us: np.ndarray) -> pl.Series:
    return pl.Series(time_us, dtype=pl.Int64).cast(TIME)
