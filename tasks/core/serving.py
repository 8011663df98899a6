"""The core table of one vehicle."""

from __future__ import annotations

import numpy as np
import polars as pl

from models.core.protocol import make_estimator
from models.weights import part_of
from tasks.bundle import Bundle
from tasks.core.runs import check_signals, core_grid, split_runs
from tasks.core.training import WAYS
from tasks.kernels.frames import MICROSECONDS
from tasks.tables import CORE

CAVEATS = {
    "none": "unvalidated: no core was measured, so the estimate rests on the cell description",
    "simulated": "unvalidated: learnt from simulated labels, not from a measured core",
}


class CoreChampion:
    def __init__(self, bundle: Bundle) -> None:
        self.recipe, self.ways = bundle.content["recipe"], bundle.content["ways"]
        self.caveat = CAVEATS.get(bundle.content["labels"])
        self.models = {}
        for way in self.ways.values():
            self.models[way["model"]] = make_estimator(way["spec"])
            self.models[way["model"]].restore(part_of(way["model"], bundle.weights))

    def estimate(self, table: pl.DataFrame, where: str) -> pl.DataFrame:
        """A row for each of the table's. Rows use the surface wherever it is known."""
        check_signals(table, self.recipe, where)
        grid = core_grid(table.drop("core_c", strict=False), self.recipe)
        step_us = self.recipe["step_s"] * MICROSECONDS
        # Rows before a stretch's first grid point get the cell as it is found: at rest.
        early = _first_rows(table, self.recipe)
        estimates = pl.concat(
            [self._on_grid(one) for one in (*early, grid) if one.height]
            or [pl.DataFrame(schema=CORE).drop("vehicle")]
        )
        estimates = estimates.unique("time", keep="last").sort("time")
        rows = table.select("vehicle", "time").join_asof(
            estimates, on="time", tolerance=f"{step_us}us"
        )
        return rows.cast(dict(CORE))  # type: ignore[arg-type]

    def _on_grid(self, grid: pl.DataFrame) -> pl.DataFrame:
        runs = split_runs(grid, self.recipe["step_s"])
        has_surface = grid["surface_c"].is_not_nan().to_numpy() & ("with_surface" in self.ways)
        core_c, margin_k = np.full((2, grid.height), np.nan)
        names = np.empty(grid.height, dtype=object)
        for name, way in self.ways.items():
            rows = has_surface == WAYS[name]
            if not rows.any():
                continue
            model = self.models[way["model"]]
            estimate_c = np.concatenate([model.estimate(run, WAYS[name]) for run in runs])
            rise_k = estimate_c - np.concatenate([run.reference_c(WAYS[name]) for run in runs])
            core_c[rows] = estimate_c[rows]
            margin_k[rows] = (way["margin_k"] + way["margin_share"] * np.abs(rise_k))[rows]
            names[rows] = way["model"] + (" (unvalidated)" if self.caveat else "")
        columns = {"core_c": core_c, "lower_c": core_c - margin_k, "upper_c": core_c + margin_k}
        rounded = {name: values.round(4) for name, values in columns.items()}
        return grid.select("time").with_columns(
            **rounded, model=pl.Series(names.tolist(), dtype=pl.String)
        )


def _first_rows(table: pl.DataFrame, recipe: dict) -> list[pl.DataFrame]:
    """Each stretch's first row as a run of its own, if the grid does not pass through it."""
    time_us, step_us = pl.col("time").to_physical(), recipe["step_s"] * MICROSECONDS
    opens = time_us.diff().fill_null(2**62) > recipe["gap_s"] * MICROSECONDS
    firsts = table.filter(opens & (time_us % step_us != 0)).drop("core_c", strict=False)
    on_grid = firsts.with_columns((time_us - time_us % step_us).cast(table["time"].dtype))
    return [core_grid(on_grid, recipe)] if firsts.height else []
