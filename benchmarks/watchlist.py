"""How often a drifting probe heads the watchlist, and how much it lists on untouched days.

    python benchmarks/watchlist.py [FIRST_SEED]

Run it in studies/forecast after `dvc repro`. It uses the `baticm` days after each car's cut-off,
which the champions have not learnt. A trial makes one probe drift up 3 K in an hour, for good.
"""

from __future__ import annotations

import sys
from datetime import date, timedelta

import numpy as np
import polars as pl

import packtherm
from tasks.nightly.calendar import Night
from tasks.nightly.judging import NIGHT_ALARM, Judge
from tasks.reading.reader import without_unused_columns
from tasks.registry.champions import lineup
from tasks.tables import WATCHLIST, probe_column, probes_of
from tasks.workspace import Workspace

TRIALS = 100
HOUR = timedelta(hours=1)
JOB = Workspace.require().fleet("baticm")
DAY = pl.col("time").dt.convert_time_zone(JOB.fleet.entry.zone).dt.date()
CHAMPIONS = lineup(JOB).champions()


class InMemory(Judge):
    """The nightly job's own judge, reading from a table instead of the store of days."""

    table: pl.DataFrame

    def load(self, vehicle: str, since: date) -> pl.DataFrame:
        days = self.table.select(DAY.unique().sort()).to_series()
        return self.table.filter(
            DAY.is_in(
                days.filter(days <= since).tail(self.settings.nightly.history_days + 1).implode()
            )
        )


def entries(table: pl.DataFrame, day: date) -> pl.DataFrame:
    judge = InMemory(Night(JOB, day), CHAMPIONS, None)
    judge.table = table
    verdict, _ = judge.judge(table["vehicle"][0], day, pl.DataFrame(schema=NIGHT_ALARM))
    if verdict.problems:
        raise SystemExit(verdict.problems[0])
    return verdict.watchlist


def starts_of_an_hour(rows: pl.DataFrame) -> pl.Series:
    """Times from which the vehicle reports for an hour without a gap."""
    stretch = (pl.col("time").diff() > timedelta(seconds=300)).fill_null(True).cum_sum()
    return rows.filter(pl.col("time") + HOUR <= pl.col("time").max().over(stretch))["time"]


def main() -> None:
    telemetry = packtherm.read(JOB.data("raw"))
    runaway = (
        packtherm.alarms(telemetry)
        .filter(level=1)
        .select(pl.col("vehicle").first(), pl.col("start").min())
        .row(0)
    )
    telemetry = telemetry.filter((pl.col("vehicle") != runaway[0]) | (pl.col("time") < runaway[1]))
    cars = {
        name: without_unused_columns(rows)
        for (name,), rows in telemetry.group_by("vehicle", maintain_order=True)
    }
    days = {
        (name, day): rows
        for name, car in cars.items()
        for (day,), rows in car.filter(pl.col("time") > JOB.fleet.entry.until[name]).group_by(
            DAY, maintain_order=True
        )
    }
    untouched = {key: entries(cars[key[0]], key[1]) for key in days}
    listed = sum(one.height for one in untouched.values())
    print(f"untouched: {listed} entries in {len(days)} vehicle-days, {listed / len(days):.2f} each")

    eligible, first, wins = (
        [key for key, rows in days.items() if len(starts_of_an_hour(rows))],
        int([*sys.argv, 0][1]),
        0,
    )
    for seed in range(first, first + TRIALS):
        random = np.random.default_rng(seed)
        name, day = eligible[random.integers(len(eligible))]
        starts, probe = (
            starts_of_an_hour(days[name, day]),
            str(random.choice(probes_of(cars[name].columns))),
        )
        rise = ((pl.col("time") - starts[int(random.integers(len(starts)))]) / HOUR).clip(0, 1) * 3
        drifted = cars[name].with_columns((pl.col(probe_column(probe)) + rise).round())
        others = [one for key, one in untouched.items() if key[1] == day and key[0] != name]
        ranked = pl.concat([pl.DataFrame(schema=WATCHLIST), entries(drifted, day), *others]).sort(
            "score"
        )
        wins += ranked.select("vehicle", "probe").tail(1).rows() == [(name, probe)]
    print(
        f"the drifting probe heads the list in {wins} of {TRIALS} trials, on {len(eligible)} days"
    )


if __name__ == "__main__":
    main()
