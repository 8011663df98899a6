"""The page that an analyst opens in the morning."""

from __future__ import annotations

from contextlib import suppress
from datetime import date, timedelta
from typing import Any

import polars as pl

from tasks.nightly.calendar import Night
from tasks.nightly.intake import load_days
from tasks.report.page import Gallery, render, table
from tasks.report.signal_figures import draw_pack

ALARM_TITLES = {
    "level": "Level",
    "vehicle": "Vehicle",
    "probe": "Probe",
    "kind": "Kind",
    "source": "Source",
    "start": "Start",
    "end": "End",
    "peak": "Peak",
    "lead_s": "Lead, s",
}
WATCH_TITLES = {
    "score": "Score",
    "vehicle": "Vehicle",
    "probe": "Probe",
    "since": "Since",
    "reason": "Reason",
}
ERROR_TITLES = {
    "horizon_s": "Seconds ahead",
    "cases": "Cases",
    "rmse": "RMSE",
    "persistence_rmse": "Persistence",
    "usual_rmse": "RMSE when chosen",
    "covered": "Inside the interval",
    "drifted": "Drifted",
}


def alarm_rows(alarms: pl.DataFrame) -> dict[str, Any]:
    end = pl.col("end").dt.to_string("%Y-%m-%d %H:%M:%S").fill_null("open")
    return table(alarms.with_columns(end), ALARM_TITLES)


def write_night_report(night: Night) -> str:
    """Returns the headline."""
    record, fleet = night.record(), night.job.fleet
    alarms, watchlist, vehicles = (
        pl.read_parquet(night.state / f"{name}.parquet", glob=False)
        for name in ("alarms", "watchlist", "vehicles")
    )
    rows = vehicles.with_row_index("number").to_dicts()
    attention = [row for row in rows if row["status"] != "ok"]
    counts = vehicles.group_by("status", maintain_order=True).len().iter_rows()
    headline = f"{vehicles.height} vehicles: " + ", ".join(
        f"{count} {status}" for status, count in counts
    )
    drift, decisions = record["drift"], pl.DataFrame(record.get("decisions", []))
    render(
        "night.html",
        night.results / "report.html",
        fleet=fleet.name,
        day=night.day,
        zone=fleet.entry.zone,
        headline=headline.removesuffix(": "),
        problems=[*record["problems"], *record.get("unsent", ()), *record.get("untrained", ())],
        notices=_notices(night, record, len(attention)),
        attention=attention,
        fine=rows[len(attention) :],
        pictures=_pictures(
            night,
            attention,
            pl.concat(
                [
                    t.select("vehicle", "probe")
                    for t in (alarms.drop_nulls("level"), watchlist, alarms)
                ]
            ),
        ),
        alarms=alarm_rows(alarms),
        watchlist=table(
            watchlist.with_columns(pl.col("score").round(1).cast(pl.String)), WATCH_TITLES
        ),
        errors=table(pl.DataFrame(drift.get("errors", [])), ERROR_TITLES),
        inputs=table(
            pl.DataFrame(drift.get("inputs", [])),
            {"input": "Input", "psi": "Stability index", "drifted": "Drifted"},
        ),
        decisions=table(_grouped(decisions), {"probe": "Probes", "why": "Decision"}),
        notes=record["notes"],
    )
    return f"{headline.removesuffix(': ')}. See {night.results / 'report.html'}"


def _grouped(decisions: pl.DataFrame) -> pl.DataFrame:
    if decisions.is_empty():
        return decisions
    ordered = decisions.sort(~pl.col("promoted"), maintain_order=True)
    return ordered.group_by("why", maintain_order=True).agg(pl.col("probe").str.join(", "))


def _notices(night: Night, record: dict[str, Any], flagged: int) -> list[str]:
    settings = night.job.fleet.settings.nightly
    notices = {
        "All of this fleet's data is simulated.": night.job.fleet.simulated,
        "No champions yet, so nothing was forecast. Run `packtherm run`.": not record["champions"],
        "The champions had learnt from this day, so its errors flatter them.": record["drift"].get(
            "learnt_this_day"
        ),
        f"{len(record['late'])} vehicles sent late frames; their alarms are here.": record["late"],
        f"{record['too_late']} vehicle-days came over {settings.late_days} days late. "
        "They are stored; run their dates to see their alarms.": record["too_late"],
        f"Only the first {settings.report_packs} packs have figures.": flagged
        > settings.report_packs,
    }
    return [text for text, holds in notices.items() if holds]


def _pictures(
    night: Night, attention: list[dict[str, Any]], suspects: pl.DataFrame
) -> dict[str, Any]:
    job, late = night.job, night.record()["late"]
    gallery = Gallery(job.fleet.simulated)
    suspect = dict(suspects.unique("vehicle", keep="first").iter_rows())
    for row in attention[: job.fleet.settings.nightly.report_packs]:
        since = date.fromisoformat(late.get(row["vehicle"], str(night.day)))
        days = [since + timedelta(n) for n in range((night.day - since).days + 1)]
        # A pack that cannot be drawn is still listed, and must not cost the page.
        with suppress(Exception):
            if (rows := load_days(job, row["vehicle"], days)) is not None:
                draw_pack(gallery, rows, suspect.get(row["vehicle"]), job.fleet.settings.alarms)
    return gallery.pictures
