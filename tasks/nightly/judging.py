"""One vehicle's night: alarms first, then forecasts, watchlist and core."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import polars as pl

from tasks.alarms.foreseen import core_alarms, forecast_alarms
from tasks.alarms.glitches import find_glitches
from tasks.alarms.measured import measured_alarms
from tasks.core.serving import CoreChampion
from tasks.evaluation.drift import histogram
from tasks.forecasting import Champions, Forecasts, choose_origins, forecast_vehicle
from tasks.frames import to_frames
from tasks.kernels.frames import MICROSECONDS
from tasks.nightly.calendar import Night
from tasks.nightly.intake import described, load_days, reporting_days
from tasks.nightly.watchlist import watch
from tasks.quality.probes import probe_faults
from tasks.tables import ALARM, WATCHLIST, probe_column, probe_columns

NIGHT_ALARM = pl.Schema({**ALARM, "lead_s": pl.Int32()})
LOOK_BACK_DAYS = 45
TIME_US = pl.col("time").to_physical()


@dataclass
class Verdict:
    vehicle: str
    rows: int = 0
    readings: int = 0
    hottest_c: float | None = None
    last_seen_us: int | None = None
    alarms: list[pl.DataFrame] = field(default_factory=list)
    watchlist: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=WATCHLIST))
    stuck: list[str] = field(default_factory=list)
    # By horizon: cases, squared error, persistence's squared error, and cases inside the interval.
    errors: dict[int, np.ndarray] = field(default_factory=dict)
    inputs: dict[str, np.ndarray] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    alarms_judged: bool = False

    @contextmanager
    def guard(self, part: str) -> Iterator[None]:
        """A part that fails is named, and stops neither the vehicle's other parts nor the fleet."""
        try:
            yield
        except Exception as error:
            self.problems.append(f"vehicle {self.vehicle}, {part}: {described(error)}")


class Judge:
    def __init__(
        self, night: Night, champions: Champions | None, core: CoreChampion | None
    ) -> None:
        self.night, self.champions, self.core = night, champions, core
        self.settings = night.job.fleet.settings
        self.start_us, self.end_us = night.start_us(), night.start_us(1)

    def judge(
        self, vehicle: str, since: date, still_open: pl.DataFrame
    ) -> tuple[Verdict, dict[str, pl.DataFrame]]:
        """The verdict, and the vehicle's large tables. Alarms are told from the day `since`."""
        verdict, table = Verdict(vehicle, alarms=[still_open]), None
        tables: dict[str, pl.DataFrame] = {}
        with verdict.guard("alarms"):
            table = self.load(vehicle, since)
            if table is not None:
                self._measure(verdict, table, since, still_open)
            verdict.alarms_judged = True
        if table is None or not verdict.rows:
            return verdict, tables
        recent, forecasts = self._from_stretch_start(table), None
        if self.champions and verdict.readings:
            with verdict.guard("forecast"):
                forecasts = self._forecast(verdict, recent, self.champions)
                tables["forecasts"] = forecasts.table()
        with verdict.guard("watchlist"):
            self._watch(verdict, table.filter(self.end_us > TIME_US), forecasts)
        if self.core:
            with verdict.guard("core"):
                tables["core"] = self._of_the_day(self.core.estimate(recent, "its files"))
                if self.settings.core.alarms:
                    verdict.alarms.append(core_alarms(tables["core"], self.settings.alarms))
        return verdict, tables

    def load(self, vehicle: str, since: date) -> pl.DataFrame | None:
        """Earlier days as context, and the next day's first frames, which may refute the last."""
        job, most = self.night.job, self.settings.nightly.history_days
        days = reporting_days(job, vehicle, since, most, LOOK_BACK_DAYS)
        days += [since + timedelta(n) for n in range((self.night.day - since).days + 2)]
        table = load_days(job, vehicle, days)
        if table is None or table["time"].to_physical()[0] >= self.end_us:
            return None
        return table.filter(self.end_us + self.settings.alarms.gap_s * MICROSECONDS > TIME_US)

    def _of_the_day(self, table: pl.DataFrame) -> pl.DataFrame:
        return table.filter(TIME_US.is_between(self.start_us, self.end_us, closed="left"))

    def _from_stretch_start(self, table: pl.DataFrame) -> pl.DataFrame:
        time_us = table["time"].to_physical().to_numpy()
        gaps = np.flatnonzero(np.diff(time_us) > self.settings.resample.gap_s * MICROSECONDS) + 1
        earlier = gaps[gaps <= np.searchsorted(time_us, self.start_us)]
        return table.slice(int(earlier.max(initial=0)))

    def _measure(
        self, verdict: Verdict, table: pl.DataFrame, since: date, still_open: pl.DataFrame
    ) -> None:
        day = self._of_the_day(table)
        temps_c = (
            day[probe_columns(day.columns)].to_numpy()
            if probe_columns(day.columns)
            else np.empty(0)
        )
        verdict.rows, verdict.readings = day.height, int((~np.isnan(temps_c)).sum())
        verdict.hottest_c = float(np.nanmax(temps_c)) if verdict.readings else None
        verdict.last_seen_us = table.filter(self.end_us > TIME_US)["time"].to_physical()[-1]
        found = _continued(measured_alarms(table, self.settings.alarms), still_open, table)
        since_us = self.night.start_us((since - self.night.day).days)
        start, end = (pl.col(edge).to_physical() for edge in ("start", "end"))
        verdict.alarms = [found.filter(start < self.end_us, end.is_null() | (end >= since_us))]
        if verdict.readings:
            faults = probe_faults(day, self.settings.checks)
            verdict.stuck = sorted({one["probe"] for one in faults if one["fault"] == "stuck"})

    def _forecast(self, verdict: Verdict, recent: pl.DataFrame, champions: Champions) -> Forecasts:
        frames = to_frames(recent)
        origin_us = choose_origins(frames, champions, self.settings.nightly.every_s)
        origin_us = origin_us[(origin_us >= self.start_us) & (origin_us < self.end_us)]
        made = forecast_vehicle(verdict.vehicle, frames, origin_us, champions)
        seen = (made.origin_us, made.probes, made.horizons_s, made.last_c, made.values["mean_c"])
        verdict.alarms.append(forecast_alarms(verdict.vehicle, *seen, self.settings.alarms))
        actual, values = made.actual_c, made.values
        known = ~np.isnan(actual - values["mean_c"])
        parts: list[Any] = [
            known,
            (values["mean_c"] - actual) ** 2,
            (made.last_c[..., None] - actual) ** 2,
            (actual >= values["lower_c"] - 1e-6) & (actual <= values["upper_c"] + 1e-6),
        ]
        sums = np.array([np.where(known, part, 0).sum(axis=(0, 1)) for part in parts])
        verdict.errors = dict(zip(made.horizons_s, sums.T, strict=True))
        for name, usual in champions.fallback.content["reference"]["inputs"].items():
            verdict.inputs[name] = histogram(made.situation[name], usual["edges"])
        return made

    def _watch(self, verdict: Verdict, table: pl.DataFrame, forecasts: Forecasts | None) -> None:
        frames = to_frames(table)
        temps = frames.layers["temp"]
        sound = np.where(find_glitches(frames.time_us, temps, self.settings.alarms), np.nan, temps)
        least = self.settings.nightly.watch_score
        verdict.watchlist = watch(
            verdict.vehicle, frames.with_layers(temp=sound), self.start_us, forecasts, least
        )


def _continued(found: pl.DataFrame, still_open: pl.DataFrame, table: pl.DataFrame) -> pl.DataFrame:
    """Join on episodes that began before the rows in hand. Only a reading can end one."""
    rows = found.to_dicts()
    for old in still_open.filter(pl.col("start") < table["time"][0]).iter_rows(named=True):
        column = "bms_max_c" if old["probe"] == "bms_max" else probe_column(old["probe"])
        heard = table.drop_nulls(column)["time"].first() if column in table else None
        twins = [
            row
            for row in rows
            if row["kind"] == old["kind"]
            and (row["probe"] == old["probe"] or row["kind"] == "spread")
            and (row["level"] == old["level"] or row["kind"] == "sensor_lost")
            and (heard is None or row["start"] <= heard)
        ]
        if twins and heard is not None:
            peaks = [one["peak"] for one in (old, twins[0]) if one["peak"] is not None]
            twins[0].update(start=old["start"], probe=old["probe"], peak=max(peaks, default=None))
        else:
            rows = [row for row in rows if row not in twins[:1]]
            rows.append({name: old[name] for name in ALARM} | {"end": heard})
    return pl.DataFrame(rows, ALARM)
