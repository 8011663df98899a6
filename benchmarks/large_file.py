"""Reading a 0.2 GB and a 2 GB CSV file of one vehicle: python benchmarks/large_file.py"""

from __future__ import annotations

import tempfile
from datetime import date, timedelta
from pathlib import Path

import polars as pl
from processes import measured

from tasks.simulation.vehicles import vehicle_day
from tasks.tables import write_csv


def main() -> None:
    month = pl.concat(vehicle_day(0, 0, date(2000, 1, 1) + timedelta(n), 16)[0] for n in range(20))
    seconds = []
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "large.csv")
        for size in (2e8, 2e9):
            with path.open("wb") as file:
                days = 0
                while file.tell() < size:
                    write_csv(
                        month.with_columns(pl.col("time") + timedelta(days)), file, header=not days
                    )
                    file.flush()
                    days += 20
            spent_s, gib = measured(path.parent, "read", path.name, "-o", "out.parquet")
            seconds.append(spent_s / path.stat().st_size)
            print(f"{path.stat().st_size / 1e9:.2f} GB: {spent_s:.1f} s, {gib:.2f} GiB")
    print(f"ten times the size takes {10 * seconds[1] / seconds[0]:.1f} times as long")


if __name__ == "__main__":
    main()
