"""One vehicle's decoded rows put in order, one for each instant."""

from __future__ import annotations

import numpy as np
import polars as pl

from tasks.kernels.frames import MICROSECONDS
from tasks.reading.decoding import FROM_BMS
from tasks.reading.markers import find_markers
from tasks.reading.notes import Notes
from tasks.tables import probe_columns

CONFLICT_RULE = (
    "rows that differ from another at the same instant (duplicates); "
    "each probe keeps its highest reading and the rest comes from the hottest row"
)
SOC_SPAN_S = 300


def tidy(rows: pl.DataFrame, before: pl.DataFrame | None, notes: Notes) -> pl.DataFrame:
    """`before` holds the vehicle's rows just before these, if it is read in blocks."""
    vehicle = rows["vehicle"][0]
    if not rows["time"].is_sorted():
        late = int((rows["time"].to_physical().diff() < 0).sum())
        notes.count(vehicle, "repaired", "rows out of order, now sorted", late)
        rows = rows.sort("time")
    rows = one_row_an_instant(_without_markers(rows, before, notes).drop(FROM_BMS), notes)
    _check_current_sign(rows, notes)
    return rows


def _without_markers(rows: pl.DataFrame, before: pl.DataFrame | None, notes: Notes) -> pl.DataFrame:
    columns = probe_columns(rows.columns) + [c for c in ("bms_max_c", "bms_min_c") if c in rows]
    if not columns or not rows[FROM_BMS].any():
        return rows
    both = rows if before is None else pl.concat([before, rows], how="diagonal")
    temps_c = both.select(columns).to_numpy()
    markers = find_markers(both["time"].to_physical().to_numpy(), temps_c)[-rows.height :]
    markers &= rows[FROM_BMS].to_numpy()[:, None]
    if not markers.any():
        return rows
    row, column = np.unravel_index(markers.argmax(), markers.shape)
    first = f"{rows['time'][int(row)]:%Y-%m-%dT%H:%M:%SZ}, {columns[column]}"
    reason = "invalid markers and start-up zeros, now unknown"
    notes.count(rows["vehicle"][0], "repaired", reason, int(markers.sum()), first)
    return rows.with_columns(
        rows[columns[at]].set(pl.Series(markers[:, at]), None)
        for at in np.flatnonzero(markers.any(axis=0))
    )


def one_row_an_instant(rows: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Merge sorted rows of one instant. The result does not depend on their order."""
    if np.diff(rows["time"].to_physical().to_numpy()).all():
        return rows
    shared = rows["time"].is_duplicated()
    probes = [*probe_columns(rows.columns), *({"bms_max_c"} & set(rows.columns))]
    others = [name for name in rows.columns if name not in (*probes, "time")]
    twins = rows.filter(shared)
    distinct = twins.unique()
    hottest = [distinct.select(probes).max_horizontal().alias("hottest")] if probes else []
    distinct = distinct.with_columns(hottest).sort("time", *(h.name for h in hottest), *others)
    merged = distinct.group_by("time", maintain_order=True).agg(
        *(pl.nth(rows.columns.index(name)).max() for name in probes),
        pl.col(others).drop_nulls().last(),
        conflicts=pl.max_horizontal(pl.exclude("time", "hottest").drop_nulls().n_unique()) - 1,
    )
    vehicle, clashing = rows["vehicle"][0], merged.filter(pl.col("conflicts") > 0)
    notes.count(vehicle, "dropped", "repeated rows (duplicates)", twins.height - distinct.height)
    if clashing.height:
        first = f"{clashing['time'][0]:%Y-%m-%dT%H:%M:%SZ}"
        notes.count(vehicle, "dropped", CONFLICT_RULE, int(clashing["conflicts"].sum()), first)
    return pl.concat([rows.filter(~shared), merged.select(rows.columns)]).sort("time")


def _check_current_sign(rows: pl.DataFrame, notes: Notes) -> None:
    if "current_a" not in rows or "soc_pct" not in rows:
        return
    known = rows.select(pl.col("time").to_physical(), "current_a", "soc_pct").drop_nulls()
    spans = known.group_by(pl.col("time") // (SOC_SPAN_S * MICROSECONDS)).agg(
        agreement=-pl.col("current_a").mean()
        * (pl.col("soc_pct").last() - pl.col("soc_pct").first())
    )
    agreement = spans["agreement"].to_numpy()
    if agreement.sum() < -0.5 * np.abs(agreement).sum():
        reason = (
            "the sign of current contradicts the change in SOC: discharge must be positive. "
            "Turn it round with --map 'COLUMN=-current_a'"
        )
        notes.say(rows["vehicle"][0], "warning", reason)
