"""The Great Expectations suites: one for a vehicle's rows, one for the fleet's profile."""

from __future__ import annotations

import logging
import warnings
from typing import Any

import numpy as np
import polars as pl

from tasks.environment import keep_quiet
from tasks.params.sections import Validate
from tasks.tables import probe_columns

SIGNALS = ("current_a", "voltage_v", "speed_kmh")


class Expectations:
    def __init__(self, settings: Validate) -> None:
        keep_quiet()
        logging.getLogger("great_expectations").setLevel(logging.CRITICAL)
        with warnings.catch_warnings(action="ignore"):
            import great_expectations as gx
        self._gx, self.settings = gx, settings
        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = {"globally": False}
        asset = context.data_sources.add_pandas("fleet").add_dataframe_asset("rows")
        self._batches = asset.add_batch_definition_whole_dataframe("all")

    def _check(self, table: pl.DataFrame, named: dict[str, Any], form: Any) -> dict[str, Any]:
        for name, expectation in named.items():
            expectation.meta = {"name": name}
        suite = self._gx.ExpectationSuite("packtherm", expectations=list(named.values()))
        with warnings.catch_warnings(action="ignore"):
            batch = self._batches.get_batch({"dataframe": table.to_pandas()})
            results = batch.validate(suite, result_format=form).results
        return {one.expectation_config.meta["name"]: one for one in results}

    def reasons(self, table: pl.DataFrame) -> pl.Series:
        """Why each row fails, or null. Many probes are checked through each row's extremes."""
        expect, settings = self._gx.expectations, self.settings
        probes = table[probe_columns(table.columns)] if probe_columns(table.columns) else None
        narrow = table.select(*(n for n in SIGNALS if n in table), pl.col("time").to_physical())
        narrow = narrow.with_columns(step=pl.col("time").diff())
        ranges = {name: getattr(settings, name) for name in SIGNALS if name in table}
        if probes is not None:
            narrow = narrow.with_columns(
                hottest_c=probes.max_horizontal(), coldest_c=probes.min_horizontal()
            )
            ranges |= {"hottest_c": settings.temp_c, "coldest_c": settings.temp_c}
        named = {
            f"{name} outside {low:g} to {high:g}": expect.ExpectColumnValuesToBeBetween(
                column=name, min_value=low, max_value=high
            )
            for name, (low, high) in ranges.items()
        }
        named["no time"] = expect.ExpectColumnValuesToNotBeNull(column="time")
        named["duplicate or out of order"] = expect.ExpectColumnValuesToBeBetween(
            column="step", min_value=1
        )
        reasons = np.full(table.height, None, dtype=object)
        for name, result in self._check(narrow, named, "BOOLEAN_ONLY").items():
            if result.success:
                continue
            column = narrow[result.expectation_config.kwargs["column"]]
            # Great Expectations lists only the first failing rows, so they are found again here.
            bounds = (result.expectation_config.kwargs.get(n) for n in ("min_value", "max_value"))
            reasons[_failing(column, *bounds)] = name
        return pl.Series("reason", reasons.tolist(), pl.String)

    def verdicts(self, profile: pl.DataFrame) -> list[dict[str, Any]]:
        """How many vehicles miss each expectation on the profile, which has a row for each."""
        expect, most_bad = self._gx.expectations, self.settings.max_bad_share

        def at_most(column: str, limit: float) -> Any:
            return expect.ExpectColumnValuesToBeBetween(column=column, max_value=limit)

        named = {
            "columns have their types": at_most("wrong_types", 0),
            "has readings": expect.ExpectColumnValuesToBeBetween(column="readings", min_value=1),
            f"at most {most_bad:.0%} of rows set aside": at_most("bad_share", most_bad),
            "most rows follow without a gap": at_most("gap_share", 0.5),
            "no stuck probe": at_most("stuck", 0),
            "no dead probe": at_most("dead", 0),
        }
        results = self._check(profile, named, "BASIC")
        return [
            {"expectation": name, "vehicles_failing": results[name].result["unexpected_count"]}
            for name in named
        ]


def _failing(column: pl.Series, low: float | None, high: float | None) -> np.ndarray:
    if low is None:
        return column.is_null().to_numpy()
    values = column.cast(pl.Float64).to_numpy()
    return (values < low) | (values > (np.inf if high is None else high))
