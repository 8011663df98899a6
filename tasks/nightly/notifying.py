"""Telling each address of each episode once. What could not be sent is owed until it can."""

from __future__ import annotations

import logging
import os
from itertools import groupby
from typing import Any

import polars as pl

from tasks.files import read_json, text_sha256, write_json
from tasks.nightly.calendar import Night

ADDRESSES = "PACKTHERM_NOTIFY"
DAY_US = 86_400 * 10**6
UNITS = {"over_temperature": "°C", "spread": "K", "rate": "K", "sensor_lost": "°C"}


def notify(night: Night, alarms: pl.DataFrame) -> list[str]:
    """One message for each vehicle with news. Returns the problems."""
    settings, path = night.job.fleet.settings.nightly, night.job.data("nightly") / "notified.json"
    # Addresses hold secrets, so only their digests are stored or shown.
    addresses = {
        text_sha256(one)[:12]: one
        for one in [*settings.notify, *os.environ.get(ADDRESSES, "").split()]
    }
    ledger: list[dict[str, Any]] = read_json(path, [])
    wanted = (pl.col("level") <= settings.notify_level) | (pl.col("kind") == "sensor_lost")
    _enter(ledger, alarms.filter(wanted), night.start_us(1), list(addresses))
    oldest_us = night.start_us() - (settings.keep_nights + settings.late_days) * DAY_US
    ledger = [entry for entry in ledger if entry["until_us"] >= oldest_us]
    problems = []
    for number, (digest, address) in enumerate(addresses.items(), 1):
        owed = sorted(
            (one for one in ledger if digest in one["owed"]), key=lambda one: one["key"][0]
        )
        messages = [list(entries) for _, entries in groupby(owed, key=lambda one: one["key"][0])]
        for entries in sorted(messages, key=_gravest):
            if not _send(address, night, entries):
                scheme = address.partition(":")[0][:12]
                problems.append(
                    f"notification {number} ({scheme}) failed; it is tried again next time"
                )
                break
            for entry in entries:
                entry["owed"].remove(digest)
            write_json(path, ledger)
    if ledger != read_json(path, []):
        write_json(path, ledger)
    return problems


def _enter(
    ledger: list[dict[str, Any]], alarms: pl.DataFrame, day_end_us: int, owed: list[str]
) -> None:
    """An episode is known if it overlaps one like it: late frames may move its start."""
    known: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for entry in ledger:
        known.setdefault(tuple(entry["key"]), []).append(entry)
    spans = alarms.with_columns(
        start_us=pl.col("start").to_physical(),
        until_us=pl.col("end").to_physical().fill_null(day_end_us),
    )
    for alarm in spans.iter_rows(named=True):
        probe = "" if alarm["kind"] == "spread" else alarm["probe"]
        key = (alarm["vehicle"], probe, alarm["kind"], alarm["level"], alarm["source"])
        for entry in known.get(key, ()):
            if alarm["start_us"] <= entry["until_us"] and alarm["until_us"] >= entry["start_us"]:
                closed = alarm["end"] is not None
                entry["until_us"] = (
                    alarm["until_us"] if closed else max(entry["until_us"], alarm["until_us"])
                )
                break
        else:
            span = {name: alarm[name] for name in ("start_us", "until_us")}
            ledger.append({"key": list(key), **span, "line": _line(alarm), "owed": list(owed)})


def _line(alarm: dict[str, Any]) -> str:
    level = f"level {alarm['level']} " if alarm["level"] else ""
    peak = "" if alarm["peak"] is None else f", peak {alarm['peak']:g} {UNITS[alarm['kind']]}"
    lead = f", {alarm['lead_s']} s ahead" if alarm["lead_s"] else ""
    return (
        f"{level}{alarm['kind']} ({alarm['source']}{lead}) on probe {alarm['probe']} from "
        f"{alarm['start']:%Y-%m-%dT%H:%M:%SZ}{peak}{', still open' * (alarm['end'] is None)}"
    )


def _gravest(entries: list[dict[str, Any]]) -> int:
    return min(entry["key"][3] or 4 for entry in entries)


def _send(address: str, night: Night, entries: list[dict[str, Any]]) -> bool:
    import apprise

    logging.getLogger("apprise").setLevel(logging.CRITICAL)
    sender, fleet = apprise.Apprise(), night.job.fleet
    title = f"packtherm {fleet.name}{' (simulated)' * fleet.simulated}: {entries[0]['key'][0]}"
    body = "\n".join(
        [*(entry["line"] for entry in entries), f"See {night.results / 'report.html'}"]
    )
    kind = apprise.NotifyType.FAILURE if _gravest(entries) == 1 else apprise.NotifyType.WARNING
    return bool(
        sender.add(address)
        and sender.notify(body, title, kind, body_format=apprise.NotifyFormat.TEXT)
    )
