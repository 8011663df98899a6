"""One raw table to chunks of telemetry, still in the file's order."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import PurePath

import polars as pl

from tasks.errors import InputError, shortlist
from tasks.reading import limits
from tasks.reading.clock import LATER, Clock, settle_repeated_hour
from tasks.reading.containers import open_tables
from tasks.reading.declaration import Format
from tasks.reading.detection import Detected, settle_units
from tasks.reading.measures import NOT_MEASURES, read_measures
from tasks.reading.notes import Notes
from tasks.reading.options import ReadOptions
from tasks.reading.raw import LINE, RawTable, key
from tasks.reading.sources import Source
from tasks.reading.values import Cells, check_probe_count
from tasks.tables import FLAGS, probe_column, probes_of

# True on rows from a BMS, which sends markers where a lab instrument sends readings.
FROM_BMS = "from_bms"
NOMINAL_TOLERANCE_K = 5


class Decoder:
    def __init__(
        self, source: Source, table: RawTable, found: Detected, options: ReadOptions, notes: Notes
    ) -> None:
        self.source, self.table, self.options, self.notes = source, table, options, notes
        self.declared, self.label = found.declared, table.label
        notes.say(self.label, "assumed", f"format {found.name}")
        self.binding = settle_units(table, found.binding, notes)
        check_probe_count(self.label, len(probes_of(self.binding)))
        self.cells = Cells(table, notes)
        start = "" if options.start else _stated_start(source, table, self.declared)
        self.clock = Clock(self.cells, self.binding, self.declared, options, start)
        self.own_vehicles: set[str] = set()
        used = {bound.key for bound in self.binding.values()}
        if unused := [h for at, h in enumerate(table.headers) if h and key(at) not in used]:
            notes.say(self.label, "assumed", f"columns not needed: {shortlist(unused)}")

    def chunks(self) -> Iterator[pl.DataFrame]:
        wanted = list(dict.fromkeys(bound.key for bound in self.binding.values()))
        as_text = {b.key for n, b in self.binding.items() if n in (*NOT_MEASURES, "probe_list_c")}
        # With commas as decimal marks, 1.234 would parse as the wrong number.
        commas = self.table.separator not in (",", None) and self.cells.decimal_comma
        numeric = set() if commas else set(wanted) - as_text
        repeated, kept, forward = [], 0, 0
        for chunk in self.table.chunks(wanted, numeric):
            rows = self._decode(chunk)
            kept += rows.height
            forward += int(rows["time"].to_physical().diff().sign().sum())
            if rows[LATER].count():
                repeated.append(rows.filter(pl.col(LATER).is_not_null()))
                rows = rows.filter(pl.col(LATER).is_null())
            if rows.height:
                yield self._widen(rows)
        if not kept:
            raise InputError(f"{self.label}: no row has a time. Export it again with its data.")
        if repeated:
            rows, unsure = settle_repeated_hour(pl.concat(repeated, how="diagonal"), forward < 0)
            reason = (
                "rows in the hour that the clock change repeats, put in its first pass since "
                "their order does not tell; export UTC and give --timezone UTC to be sure"
            )
            self.notes.count(self.label, "assumed", reason, unsure)
            yield self._widen(rows)

    def _decode(self, chunk: pl.DataFrame) -> pl.DataFrame:
        times = self.clock.read(chunk)
        if times["time"].null_count():
            timed = times["time"].is_not_null()
            self._count_untimed(chunk.filter(~timed), int(timed.sum()))
            chunk, times = chunk.filter(timed), times.filter(timed)
        rows = times.hstack(read_measures(self.cells, self.binding, chunk))
        extra = [self._vehicles(chunk), pl.lit(self.declared.sensors == "bms").alias(FROM_BMS)]
        for target, bound in self.binding.items():
            if target in FLAGS:
                extra.append(pl.lit(self.cells.flags(bound, chunk)).alias(target))
            elif target in ("driver", "probe"):
                extra.append(pl.lit(self._names(target, chunk)).alias(target))
            elif pattern := bound.column.nominal_in_name:
                extra += self._nominal(target, pattern)
        return rows.with_columns(extra)

    def _count_untimed(self, rows: pl.DataFrame, timed: int) -> None:
        cell = self.cells.names(rows[self.clock.bound.key], self.clock.bound.header)
        written = cell.is_not_null()
        if written.sum() > min(max(timed, 2), self.table.sample.height - 1 + timed):
            raise InputError(
                f"{self.label}, line {rows[LINE].filter(written)[0]}: '{cell.drop_nulls()[0][:40]}'"
                " is no date and time, like most rows. Write times as 2021-05-05T01:10:00Z, "
                "or declare their layout in a format."
            )
        filled = rows.select(pl.any_horizontal(pl.exclude(LINE).is_not_null())).to_series()
        for reason, which in (
            ("rows whose time is unreadable or does not exist in their zone", written),
            ("rows without a time", filled & ~written),
        ):
            first = f"line {rows[LINE].filter(which).first()!s}"
            self.notes.count(self.label, "dropped", reason, int(which.sum()), first)

    def _names(self, target: str, chunk: pl.DataFrame) -> pl.Series:
        bound = self.binding[target]
        names = self.cells.names(chunk[bound.key], bound.header)
        if (long := names.str.len_chars() > limits.NAME_CHARACTERS).any():
            raise InputError(
                f"{self.label}, line {chunk[LINE].filter(long)[0]}: the {target}'s name is over "
                f"the limit of {limits.NAME_CHARACTERS} characters. Shorten it."
            )
        return names

    def _vehicles(self, chunk: pl.DataFrame) -> pl.Expr:
        given = self.options.vehicle
        if "vehicle" not in self.binding:
            return pl.lit(given or _vehicle_in_name(self.source, self.declared)).alias("vehicle")
        names = self._names("vehicle", chunk)
        self.own_vehicles |= set(names.drop_nulls().unique())
        if given and len(self.own_vehicles) > 1:
            raise InputError(
                f"{self.label}: --vehicle would merge {shortlist(sorted(self.own_vehicles))} "
                "into one. Leave it out, or split the file."
            )
        if given:
            return pl.lit(given).alias("vehicle")
        if names.null_count():
            # Among several vehicles a nameless row could be anyone's, so it gets the file's name.
            only = next(iter(self.own_vehicles)) if len(self.own_vehicles) == 1 else None
            name = only or _vehicle_in_name(self.source, self.declared)
            reason = f"rows without a vehicle, given to '{name}'"
            self.notes.count(self.label, "repaired", reason, names.null_count())
            names = names.fill_null(name)
        return pl.lit(names).alias("vehicle")

    def _nominal(self, target: str, pattern: str) -> list[pl.Expr]:
        if not (named := re.search(pattern, self.source.name)):
            return []
        nominal = float(named[1].replace("n", "-"))
        reason = (
            f"{target} is {nominal:g}, from the file's name, where the column lacks or belies it"
        )
        self.notes.say(self.label, "assumed", reason)
        near = (pl.col(target) - nominal).abs() <= NOMINAL_TOLERANCE_K
        return [pl.when(near).then(target).otherwise(nominal).alias(target)]

    def _widen(self, rows: pl.DataFrame) -> pl.DataFrame:
        """One probe a row becomes one column a probe. Repeats stay apart, to be counted later."""
        rows = rows.drop(LATER)
        if "probe" not in rows:
            return rows
        self.notes.count(self.label, "dropped", "rows without a probe", rows["probe"].null_count())
        rows = rows.drop_nulls("probe")
        names = rows["probe"].unique()
        check_probe_count(self.label, len(names))
        columns = {name: name if probes_of([name]) else probe_column(name) for name in names}
        index = [name for name in rows.columns if name not in ("probe", "temp_c")]
        rows = rows.with_columns(
            pl.col("probe").replace(columns), repeat=pl.int_range(pl.len()).over(*index, "probe")
        )
        return rows.pivot("probe", index=[*index, "repeat"], values="temp_c").drop("repeat")


def _vehicle_in_name(source: Source, declared: Format) -> str:
    name = re.sub(r"(\.[A-Za-z][A-Za-z0-9]{0,6})$", "", source.name) or source.name
    named = re.search(declared.vehicle_in_name, name) if declared.vehicle_in_name else None
    return ("".join(named.groups("")) or named[0]) if named else name


def _stated_start(source: Source, table: RawTable, declared: Format) -> str:
    if declared.start_key:
        return table.preamble.get(declared.start_key.casefold(), "")
    wanted = declared.start_table
    if not wanted or not (path := source.origin.parent / wanted.file).is_file():
        return ""
    for sheet in open_tables(Source(path, path.name, path.name, path), None, Notes()):
        if {wanted.key, wanted.column} <= set(sheet.headers):
            columns = [key(sheet.headers.index(name)) for name in (wanted.key, wanted.column)]
            starts = dict(sheet.sample.select(columns).iter_rows())
            return str(starts.get(PurePath(source.name).stem) or "")
    return ""
