"""The columns of the public tables, and how tables are written."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import IO

import polars as pl

from tasks.errors import InputError
from tasks.files import atomic_file
from tasks.kernels.frames import natural_order

TIME = pl.Datetime("us", "UTC")
FLAGS = ("charging", "plugged", "powered")
SIGNALS: dict[str, pl.DataType] = {
    **dict.fromkeys(
        (
            *("current_a", "voltage_v", "speed_kmh", "soc_pct", "odometer_km"),
            *("insulation_kohm", "ambient_c", "accelerator_pct", "brake_pct"),
        ),
        pl.Float64(),
    ),
    **dict.fromkeys(FLAGS, pl.Boolean()),
    "driver": pl.String(),
    "cycle": pl.Int64(),
    **dict.fromkeys(("bms_max_c", "bms_min_c", "core_c"), pl.Float64()),
}
FORECAST = pl.Schema(
    {
        "vehicle": pl.String(),
        "probe": pl.String(),
        "origin": TIME,
        "horizon_s": pl.Int32(),
        **dict.fromkeys(("mean_c", "median_c", "lower_c", "upper_c"), pl.Float64()),
        "model": pl.String(),
    }
)
ALARM = pl.Schema(
    {
        **dict.fromkeys(("vehicle", "probe", "kind"), pl.String()),
        "level": pl.Int32(),
        "source": pl.String(),
        "start": TIME,
        "end": TIME,
        "peak": pl.Float64(),
    }
)
WATCHLIST = pl.Schema(
    {
        "vehicle": pl.String(),
        "probe": pl.String(),
        "score": pl.Float64(),
        "since": TIME,
        "reason": pl.String(),
    }
)
CORE = pl.Schema(
    {
        "vehicle": pl.String(),
        "time": TIME,
        **dict.fromkeys(("core_c", "lower_c", "upper_c"), pl.Float64()),
        "model": pl.String(),
    }
)
# Spreadsheets run a cell that starts like this. Quotes already there get one more, so that
# reading the file back gives the text as it was.
FORMULA = r"^('*[=+\-@\t\r])"
ESCAPED_FORMULA = r"^'('*[=+\-@\t\r])"


def probe_column(probe: str) -> str:
    return f"temp_{probe}_c"


def probes_of(columns: Iterable[str]) -> list[str]:
    found = (re.fullmatch(r"temp_(.+)_c", column, re.DOTALL) for column in columns)
    return sorted((match[1] for match in found if match), key=natural_order)


def probe_columns(columns: Iterable[str]) -> list[str]:
    return [probe_column(probe) for probe in probes_of(columns)]


def telemetry_schema(columns: Iterable[str]) -> pl.Schema:
    """The telemetry columns among these, in their standard order."""
    present = list(columns)
    probes = dict.fromkeys(probe_columns(present), pl.Float64())
    signals = {name: kind for name, kind in SIGNALS.items() if name in present}
    return pl.Schema({"vehicle": pl.String(), "time": TIME, **probes, **signals})


def conform(table: pl.DataFrame, schema: pl.Schema) -> pl.DataFrame:
    """The table with exactly these columns; absent ones are unknown."""
    return table.with_columns(
        pl.lit(None, kind).alias(name) for name, kind in schema.items() if name not in table
    ).select(schema.names())


def write_csv(table: pl.DataFrame, file: IO[bytes], header: bool = True) -> None:
    safe = table.with_columns(pl.col(pl.String).str.replace(FORMULA, "'${1}"))
    safe.write_csv(file, include_header=header, datetime_format="%Y-%m-%dT%H:%M:%S%.fZ")


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work, a path that cannot or must not be written."""
    if path.suffix.lower() not in (".csv", ".parquet") or path.is_dir():
        raise InputError(f"{path}: cannot tell what to write. Name a .csv or .parquet file.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: this is an input, which is never changed. Name another file.")


def write_table(parts: pl.DataFrame | Iterable[pl.DataFrame], path: Path) -> None:
    """Write one table, or at least one part of it after another, as CSV or Parquet."""
    tables = iter([parts] if isinstance(parts, pl.DataFrame) else parts)
    first = next(tables)
    with atomic_file(path) as scratch:
        if path.suffix.lower() == ".csv":
            with scratch.open("wb") as file:
                write_csv(first, file)
                for table in tables:
                    write_csv(table, file, header=False)
        elif (second := next(tables, None)) is None:
            first.write_parquet(scratch)
        else:
            import pyarrow.parquet as pq

            with pq.ParquetWriter(scratch, first.to_arrow().schema, compression="zstd") as writer:
                for table in (first, second):
                    writer.write_table(table.to_arrow())
                for table in tables:
                    writer.write_table(table.to_arrow())
