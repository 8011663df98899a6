"""Set bad rows aside with their reasons, and stop if the fleet is unusable."""

from __future__ import annotations

from typing import Any

import polars as pl

from tasks.errors import InputError
from tasks.files import atomic_folder, write_json
from tasks.quality.expectations import Expectations
from tasks.quality.probes import probe_faults
from tasks.reading.reader import without_unused_columns
from tasks.tables import probe_columns, telemetry_schema, write_table
from tasks.workspace import Job


def validate(job: Job) -> None:
    settings = job.fleet.settings.checks
    job.say("validate: checking rows and probes")
    expectations = Expectations(settings)
    profiles, faults, set_aside = [], [], []
    with atomic_folder(job.data("validate")) as folder:
        for path in job.vehicle_files("ingest"):
            table = without_unused_columns(pl.read_parquet(path, glob=False))
            reasons = expectations.reasons(table)
            good, bad = (
                table.filter(reasons.is_null()),
                table.with_columns(reasons).drop_nulls("reason"),
            )
            if bad.height:
                write_table(bad, folder / "set_aside" / path.name)
                set_aside += bad.group_by("vehicle", "reason").len("rows").sort("reason").to_dicts()
            own_faults = probe_faults(table, settings)
            faults += own_faults
            profiles.append(_profile(table, good, own_faults, settings.gap_s))
            if profiles[-1]["readings"]:
                write_table(good, folder / path.name)
        profile = pl.DataFrame(profiles)
        _insist_on_usable(job, profile, set_aside)
        verdicts = expectations.verdicts(profile)
        quality = {"vehicles": profiles, "expectations": verdicts, "set_aside": set_aside}
        write_json(folder / "quality.json", quality | {"faults": faults})
    job.say(
        f"validate: {profile['rows'].sum()} rows of {profile.height} vehicles, "
        f"{profile['set_aside'].sum()} set aside, {len(faults)} stuck or dead probes"
    )


def _profile(
    table: pl.DataFrame, good: pl.DataFrame, faults: list[dict[str, Any]], gap_s: float
) -> dict[str, Any]:
    probes, expected = probe_columns(table.columns), telemetry_schema(table.columns)
    steps_s = table["time"].to_physical().diff() / 1e6
    informative = probes or [name for name in ("core_c", "current_a") if name in table]
    return {
        "vehicle": table["vehicle"][0],
        "first": table["time"][0],
        "last": table["time"][-1],
        "rows": table.height,
        "probes": len(probes),
        "readings": sum(good[name].count() for name in informative),
        "wrong_types": sum(expected.get(name) != kind for name, kind in table.schema.items()),
        "set_aside": table.height - good.height,
        "bad_share": 1 - good.height / table.height,
        "median_step_s": steps_s.median() or 0.0,
        "gaps": (steps_s > gap_s).sum(),
        "gap_share": (steps_s > gap_s).sum() / table.height,
        "stuck": sum(fault["fault"] == "stuck" for fault in faults),
        "dead": sum(fault["fault"] == "dead" for fault in faults),
    }


def _insist_on_usable(job: Job, profile: pl.DataFrame, set_aside: list[dict[str, Any]]) -> None:
    where = f"{job.data('raw')}: fleet '{job.fleet.name}' is unusable"
    share = float(profile["set_aside"].sum()) / float(profile["rows"].sum())
    if share > job.fleet.settings.checks.max_bad_share:
        worst = max(set_aside, key=lambda one: one["rows"])
        raise InputError(
            f"{where}: {share:.0%} of its rows fail, most with {worst['reason']} in "
            f"{worst['vehicle']}. Check the units with `packtherm read`, or widen `validate`."
        )
    if not profile["readings"].sum():
        raise InputError(
            f"{where}: no probe has a valid reading. See `packtherm read` on its files."
        )
