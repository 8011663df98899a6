"""Regrouping chunks by vehicle and time, on disk once they outgrow memory."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from tasks.kernels.frames import natural_order
from tasks.reading import limits

_HOUR = (pl.col("time").to_physical() // 3_600_000_000).alias("hour")


class Spool:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._held: list[pl.DataFrame] = []
        self._held_cells = 0
        self._files: list[Path] = []
        self._rows_by_hour: Counter[tuple[str, int]] = Counter()
        self.readings: Counter[str] = Counter()

    def add(self, chunk: pl.DataFrame) -> None:
        self.readings.update({column.name: column.count() for column in chunk})
        self._held.append(chunk)
        self._held_cells += chunk.height * chunk.width
        if self._held_cells > limits.BLOCK_CELLS:
            self._spill()

    def _take(self) -> pl.DataFrame:
        held, self._held, self._held_cells = self._held, [], 0
        return pl.concat(held, how="diagonal")

    def _spill(self) -> None:
        rows = self._take()
        for vehicle, hour, count in rows.group_by("vehicle", _HOUR).len().iter_rows():
            self._rows_by_hour[vehicle, hour] += count
        self._files.append(self._scratch / f"{len(self._files)}.arrow")
        rows.write_ipc(self._files[-1], compression="lz4")

    def blocks(self) -> Iterator[pl.DataFrame]:
        """Rows of one vehicle at a time, earlier hours first."""
        for block in self._regrouped() if self._files else [self._take()]:
            by_vehicle = block.partition_by("vehicle", as_dict=True)
            for name in sorted(by_vehicle, key=lambda name: natural_order(name[0])):
                yield by_vehicle.pop(name)

    def _regrouped(self) -> Iterator[pl.DataFrame]:
        if self._held:
            self._spill()
        hours = sorted(self._rows_by_hour, key=lambda one: (natural_order(one[0]), one[1]))
        rows_so_far = pl.Series([self._rows_by_hour[one] for one in hours]).cum_sum()
        plan = pl.DataFrame(hours, ["vehicle", "hour"], orient="row").with_columns(
            block=rows_so_far * len(self.readings) // limits.BLOCK_CELLS
        )
        parts: dict[int, list[Path]] = {}
        for file in self._files:
            rows = pl.read_ipc(file.read_bytes()).with_columns(_HOUR)
            rows = rows.join(plan, on=["vehicle", "hour"], maintain_order="left").drop("hour")
            for (block,), part in rows.partition_by("block", as_dict=True).items():
                parts.setdefault(block, []).append(file.with_suffix(f".{block}.part"))
                part.drop("block").write_ipc(parts[block][-1], compression="lz4")
            file.unlink()
        for block in sorted(parts):
            yield pl.concat([pl.read_ipc(p.read_bytes()) for p in parts[block]], how="diagonal")
