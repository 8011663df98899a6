"""The numeric columns of a chunk, under their telemetry names."""

from __future__ import annotations

import polars as pl

from tasks.reading.binding import Binding
from tasks.reading.values import Cells
from tasks.tables import FLAGS, probe_column

NOT_MEASURES = ("vehicle", "time", "date", "probe", "driver", *FLAGS)


def read_measures(cells: Cells, binding: Binding, chunk: pl.DataFrame) -> pl.DataFrame:
    measures = {}
    for target, bound in binding.items():
        if target == "probe_list_c":
            for number, column in enumerate(cells.split_list(bound, chunk), 1):
                one = chunk.with_columns(column.alias(bound.key))
                measures[probe_column(str(number))] = cells.measure(target, bound, one)
        elif target not in NOT_MEASURES:
            measures[target] = cells.measure(target, bound, chunk)
    table = pl.DataFrame([pl.Series(n, one, nan_to_null=True) for n, one in measures.items()])
    return table.cast({"cycle": pl.Int64}) if "cycle" in table else table
