"""The benchmark's cases, in plain polars and apart from the product's own resampling.

A case is a probe at a whole minute after its vehicle's cut-off, at least 10 minutes into a stretch
without a gap over 300 s. Its answer is the last valid reading at the horizon, at most 60 s old.
Cases stop before a vehicle's first level-1 alarm.
"""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timedelta

import polars as pl

import packtherm

HORIZONS_S = (60, 300, 600, 900)
KEY = ["vehicle", "probe", "origin", "horizon_s"]


def make_cases(telemetry: pl.DataFrame, until: Mapping[str, datetime]) -> pl.DataFrame:
    grave = packtherm.alarms(telemetry).filter(level=1)
    stops = dict(grave.group_by("vehicle").agg(pl.col("start").min()).iter_rows())
    return pl.concat(
        _vehicle_cases(
            rows.filter(pl.col("time") < stops[name]) if name in stops else rows, until[name]
        )
        for (name,), rows in telemetry.group_by("vehicle", maintain_order=True)
    )


def answer(name: str, cases: pl.DataFrame, forecasts: pl.DataFrame) -> pl.DataFrame:
    """The cases with their forecasts. None may be left out, as that could flatter."""
    answered = cases.join(forecasts, on=KEY)
    if answered.height != cases.height:
        raise SystemExit(f"{name}: {cases.height - answered.height} cases have no forecast")
    return answered


def _vehicle_cases(rows: pl.DataFrame, until: datetime) -> pl.DataFrame:
    time = pl.col("time")
    rows = rows.with_columns(
        stretch=(time.diff() > timedelta(seconds=300)).fill_null(True).cum_sum()
    )
    readings = rows.unpivot(
        pl.selectors.starts_with("temp_"), index=["stretch", "time"], variable_name="probe"
    )
    readings = (
        readings.drop_nulls()
        .with_columns(pl.col("probe").str.slice(5).str.strip_suffix("_c"))
        .sort("time")
    )
    spans = rows.group_by("stretch").agg(first=time.min() + timedelta(minutes=10), last=time.max())
    minutes = spans.with_columns(
        origin=pl.datetime_ranges(pl.col("first").dt.truncate("1m"), "last", "1m")
    )
    minutes = minutes.explode("origin").filter(
        pl.col("origin") >= pl.col("first"), pl.col("origin") > until
    )
    cases = minutes.join(readings.select("probe").unique(), how="cross")
    cases = cases.join(
        pl.DataFrame({"horizon_s": HORIZONS_S}, {"horizon_s": pl.Int32}), how="cross"
    )
    for name, seconds in (("now_c", pl.lit(0)), ("actual_c", pl.col("horizon_s"))):
        cases = cases.with_columns(time=pl.col("origin") + pl.duration(seconds=seconds)).sort(
            "time"
        )
        cases = cases.filter(time <= pl.col("last")).join_asof(
            readings.rename({"value": name}),
            on="time",
            by=["stretch", "probe"],
            tolerance="60s",
            check_sortedness=False,
        )
    # A vehicle without a charge flag charges when current flows in at a standstill.
    flowing_in = (pl.col("current_a") < 0) & (pl.col("speed_kmh") == 0)
    states = rows.select(
        "vehicle", origin="time", charging=pl.col("charging").fill_null(flowing_in)
    )
    cases = cases.drop_nulls(["now_c", "actual_c"]).sort("origin").join_asof(states, on="origin")
    return cases.select(*KEY, "now_c", "actual_c", "charging")
