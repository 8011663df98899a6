"""One line for each vehicle, worst first. What is not known is never called fine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import polars as pl

from tasks.errors import shortlist
from tasks.nightly.judging import Verdict
from tasks.tables import TIME

ORDER = ("level 1", "level 2", "level 3", "unknown", "watch", "sensor fault", "silent", "ok")
SCHEMA = {
    "vehicle": pl.String,
    "status": pl.String,
    "reason": pl.String,
    "rows": pl.Int64,
    "hottest_c": pl.Float64,
    "last_seen": pl.Int64,
    "rank": pl.Float64,
}


def status_table(verdicts: Sequence[Verdict], alarms: pl.DataFrame) -> pl.DataFrame:
    by_vehicle: dict[str, list[dict[str, Any]]] = {}
    for alarm in alarms.iter_rows(named=True):
        by_vehicle.setdefault(alarm["vehicle"], []).append(alarm)
    rows = []
    for one in verdicts:
        findings = _findings(one, by_vehicle.get(one.vehicle, []))
        status = min(findings, key=ORDER.index, default="ok")
        reason = "; ".join(findings[name] for name in ORDER if name in findings)
        score = one.watchlist["score"].to_numpy().max(initial=0)
        rank = ORDER.index(status) + 1 / (2 + score)
        rows.append((one.vehicle, status, reason, one.rows, one.hottest_c, one.last_seen_us, rank))
    table = pl.DataFrame(rows, SCHEMA, orient="row").cast({"last_seen": TIME})
    return table.sort("rank", -pl.col("hottest_c"), "vehicle", nulls_last=True).drop("rank")


def _findings(verdict: Verdict, alarms: list[dict[str, Any]]) -> dict[str, str]:
    findings = {}
    if graded := [alarm for alarm in alarms if alarm["level"]]:
        level = min(alarm["level"] for alarm in graded)
        worst = [alarm for alarm in graded if alarm["level"] == level]
        kinds = dict.fromkeys(
            alarm["kind"].replace("_", " ") + " foreseen" * (alarm["source"] == "forecast")
            for alarm in worst
        )
        probes = shortlist(dict.fromkeys(alarm["probe"] for alarm in worst), 5)
        still = ", still open" * any(alarm["end"] is None for alarm in worst)
        findings[f"level {level}"] = f"{', '.join(kinds)} on probe {probes}{still}"
    if verdict.problems:
        findings["unknown"] = "could not be judged in full: see the problems"
    elif not verdict.rows:
        findings["silent"] = "sent nothing this day"
    elif not verdict.readings:
        findings["unknown"] = "sent no valid temperature"
    if verdict.watchlist.height:
        top = verdict.watchlist.sort("score").row(-1, named=True)
        findings["watch"] = f"probe {top['probe']} is {top['reason']}"
    lost = dict.fromkeys(alarm["probe"] for alarm in alarms if alarm["kind"] == "sensor_lost")
    faults = [
        f"probe {shortlist(probes, 5)} {what}"
        for what, probes in (("lost", lost), ("stuck", verdict.stuck))
        if probes
    ]
    if faults:
        findings["sensor fault"] = ", ".join(faults)
    return findings
