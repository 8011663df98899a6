"""A file's time column as UTC."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime

import numpy as np
import polars as pl

from tasks.errors import InputError
from tasks.reading import stamps
from tasks.reading.binding import Binding
from tasks.reading.declaration import Format
from tasks.reading.options import ReadOptions
from tasks.reading.raw import LINE
from tasks.reading.values import Cells
from tasks.tables import TIME

# Local times that a clock change repeats wait here, as their second meaning, to be settled.
LATER = "later"
SPREADSHEET_DAYS_AT_1970 = 25_569
EPOCH_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
EPOCH_RANGE_S = (1e8, 7e9)


class Clock:
    """Decides once what a table's times mean, then reads them chunk by chunk."""

    def __init__(
        self, cells: Cells, binding: Binding, declared: Format, options: ReadOptions, start: str
    ) -> None:
        self.cells, self.label, self.notes = cells, cells.table.label, cells.notes
        self.bound, self.date = binding["time"], binding.get("date")
        self.declared, self.options, self.stated_start = declared, options, start
        self.keys = [bound.key for bound in (self.bound, self.date) if bound]
        sample = cells.table.sample
        self.kind, self.unit_s = self._kind(sample)
        self.order = self._settle_order(sample) if self.kind == "text" else None
        self.start_us = self._start_us() if self.kind == "elapsed" else 0
        self.first_month: int | None = None

    def _kind(self, sample: pl.DataFrame) -> tuple[str, float]:
        column = sample[self.bound.key]
        if isinstance(column.dtype, pl.Datetime):
            return "typed", 1
        if column.dtype == pl.Duration:
            return "elapsed", 1
        text = self._text(sample).drop_nulls()
        if not len(text):
            return "text", 1
        numeric = text.str.contains(r"^[-+]?\d[\d,]*([.,]\d+)?([eE][-+]?\d+)?$")
        layout = self.bound.column.layout
        if layout and (numeric.any() or not text.str.contains(r"^\d{4}-\d\d-").any()):
            return "layout", 1
        if self.bound.unit == "s" and text.str.contains(r"^\d+:\d\d:\d\d").all():
            return "elapsed", 1
        if numeric.sum() * 2 <= len(text):
            return "text", 1
        values = self._numbers(sample)
        values = np.unique(values[np.isfinite(values)])
        if not len(values):
            return "text", 1
        typical = float(np.median(values))
        if 1.97e13 < typical < 2.2e13:
            return "digits", 1
        for unit_s in EPOCH_UNITS_S:
            if EPOCH_RANGE_S[0] < typical * unit_s < EPOCH_RANGE_S[1]:
                stated = self.bound.unit and self.cells.unit("time", self.bound).scale != unit_s
                if not stated:
                    return "epoch", unit_s
        step = float(np.median(np.diff(values))) if len(values) > 1 else 0
        # Elapsed seconds start near 0, or at least advance by round fractions.
        in_days = values[0] > SPREADSHEET_DAYS_AT_1970 and values[-1] < 80_000
        if (
            not self.bound.unit
            and in_days
            and (step < 0.05 or np.abs(values - values.round(3)).any())
        ):
            reason = f"'{self.bound.header}' holds spreadsheet dates; --unit names a unit instead"
            self.notes.say(self.label, "assumed", reason)
            return "days", 1
        if not self.bound.unit:
            reason = f"'{self.bound.header}' is elapsed seconds; --unit names another unit"
            self.notes.say(self.label, "assumed", reason)
        return "elapsed", self.cells.unit("time", self.bound).scale

    def _text(self, chunk: pl.DataFrame) -> pl.Series:
        text = self.cells.names(chunk[self.bound.key], self.bound.header)
        if not self.date:
            return text
        # Workbooks store a time of day as a time on their day zero.
        text = text.str.replace(r"^1899-12-3\d ", "")
        day = self.cells.names(chunk[self.date.key], self.date.header)
        joined = day.str.replace(" 00:00:00.*$", "") + " " + text
        return joined.zip_with(text.str.contains(r"^\d\d?:").fill_null(False), text)

    def _numbers(self, chunk: pl.DataFrame) -> np.ndarray:
        column = chunk[self.bound.key]
        if column.dtype == pl.Duration:
            return (column.dt.total_microseconds() / 1e6).to_numpy()
        if column.dtype == pl.String and column.str.contains(r"^\d+:\d\d:\d\d").any():
            parts = column.str.replace(",", ".").str.split_exact(":", 2).struct.unnest()
            return parts.cast(pl.Float64, strict=False).to_numpy() @ np.array([3600, 60, 1])
        return self.cells.numbers(column, self.bound.header, chunk[LINE])

    def _settle_order(self, sample: pl.DataFrame) -> str | None:
        if order := self.options.date_order or self.declared.date_order:
            return order
        text = self._text(sample)
        evidence = stamps.order_evidence(text)
        if evidence == {"open"}:
            for chunk in self.cells.table.chunks(self.keys, ()):
                evidence |= stamps.order_evidence(self._text(chunk))
        return self._order_from(evidence, text.drop_nulls().head(1))

    def _order_from(self, evidence: set[str], example: Iterable[str]) -> str | None:
        orders = evidence - {"open"}
        if evidence and len(orders) != 1:
            raise InputError(
                f"{self.label}: '{next(iter(example))}' could be day first or month first, and no "
                "other date settles it. Give --date-order dmy or --date-order mdy."
            )
        return next(iter(orders), None)

    def _start_us(self) -> int:
        start = self.options.start or self.stated_start
        if not start:
            reason = "elapsed time counts from 1970-01-01T00:00:00Z; --start gives the real start"
            self.notes.say(self.label, "assumed", reason)
            return 0
        text = pl.Series([start])
        order: str | None = self.options.date_order or self.declared.date_order
        # Only software set to US conventions writes AM and PM after a date with slashes.
        if not order and "/" in start and start.upper().endswith(("AM", "PM")):
            order = "mdy"
        order = order or self._order_from(stamps.order_evidence(text), text)
        time = self._utc(stamps.parse_stamps(text, order, self.options.year, self.label))["time"]
        if time.null_count():
            raise InputError(f"{self.label}: '{start}' is no start time. Give one with --start.")
        return int(time.dt.epoch("us")[0])

    def read(self, chunk: pl.DataFrame) -> pl.DataFrame:
        """Columns `time` and `later`; `time` is null where the cell is no time."""
        column = chunk[self.bound.key]
        if self.kind == "typed":
            assert isinstance(column.dtype, pl.Datetime)
            if column.dtype.time_zone:
                return _settled(column.dt.convert_time_zone("UTC").cast(TIME))
            return self._local(column.dt.cast_time_unit("us"))
        if self.kind == "text":
            text = self._text(chunk)
            return self._utc(stamps.parse_stamps(text, self.order, self.options.year, self.label))
        if self.kind in ("layout", "digits"):
            return self._by_layout(self._text(chunk).str.replace(r"^(\d+)[.,]0+$", "${1}"))
        values = self._numbers(chunk)
        if self.kind == "days":
            seconds = np.round((values - SPREADSHEET_DAYS_AT_1970) * 86_400, 3)
            return self._local(_from_seconds(seconds, 0).dt.replace_time_zone(None))
        seconds = values * self.unit_s
        if self.kind == "epoch":
            seconds = np.where(seconds > EPOCH_RANGE_S[0], seconds, np.nan)
        return _settled(_from_seconds(seconds, self.start_us))

    def _by_layout(self, text: pl.Series) -> pl.DataFrame:
        layout = self.bound.column.layout or "%Y%m%d%H%M%S"
        yearless = "%Y" not in layout and "%y" not in layout
        if yearless and self.options.year is None:
            raise stamps.missing_year(self.label, text.drop_nulls()[0])

        def parse(year: int | None) -> pl.Series:
            padded = text.str.zfill(len(layout)) if set(layout[::2]) == {"%"} else text
            cells, form = (f"{year} " + padded, f"%Y {layout}") if year else (padded, layout)
            try:
                return cells.str.to_datetime(form, time_unit="us", strict=False)
            except pl.exceptions.PolarsError:
                raise InputError(
                    f"{self.label}: '{layout}' is no time layout. Write it like %d.%m.%Y %H:%M:%S."
                ) from None

        clock = parse(self.options.year if yearless else None)
        if yearless and self.options.year and clock.count():
            month = parse(2000).dt.month()
            self.first_month = self.first_month or int(month.drop_nulls()[0])
            if (wrapped := (month < self.first_month - 6).fill_null(False)).any():
                self.notes.say(self.label, "assumed", "the rows run on into the year after --year")
                clock = parse(self.options.year + 1).zip_with(wrapped, clock)
        return _settled(clock.cast(TIME)) if "z" in layout else self._local(clock)

    def _utc(self, parsed: pl.DataFrame) -> pl.DataFrame:
        zoned = parsed.select(pl.col("clock") - pl.duration(seconds="offset_s"))["clock"]
        zoned = zoned.dt.replace_time_zone("UTC")
        naive = parsed.select(pl.when(pl.col("offset_s").is_null()).then("clock"))["clock"]
        if not naive.count():
            return _settled(zoned)
        return self._local(naive).with_columns(pl.col("time").fill_null(zoned))

    def _local(self, clock: pl.Series) -> pl.DataFrame:
        zone = self.options.timezone or self.declared.timezone
        if "utc" in self.bound.header.casefold():
            zone = "UTC"
        elif not zone:
            example = str(clock.drop_nulls().first())
            raise InputError(
                f"{self.label}: times such as '{example}' have no zone. Give it with --timezone, "
                "for example --timezone Europe/Berlin or --timezone UTC."
            )
        elif not self.options.timezone:
            self.notes.zone = zone
            self.notes.say(self.label, "assumed", f"times are {zone}; --timezone names another")
        sane = clock.is_between(datetime(1970, 1, 1), datetime(2200, 1, 1)).fill_null(False)
        clock = clock.set(~sane, None)
        early, late = (
            clock.dt.replace_time_zone(
                zone, ambiguous=which, non_existent="null"
            ).dt.convert_time_zone("UTC")
            for which in ("earliest", "latest")
        )
        both = pl.DataFrame({"time": early, LATER: late})
        return both.with_columns(pl.when(pl.col(LATER) != pl.col("time")).then(LATER))


def _from_seconds(seconds: np.ndarray, start_us: int) -> pl.Series:
    microseconds = np.where(np.abs(seconds) < EPOCH_RANGE_S[1], np.round(seconds * 1e6), np.nan)
    return (pl.Series(microseconds, nan_to_null=True).cast(pl.Int64) + start_us).cast(TIME)


def _settled(time: pl.Series) -> pl.DataFrame:
    return time.to_frame("time").with_columns(pl.lit(None, TIME).alias(LATER))


def settle_repeated_hour(rows: pl.DataFrame, newest_first: bool) -> tuple[pl.DataFrame, int]:
    """Rows in the repeated hour, in file order: the clock's step back tells the two passes apart.

    Also returns how many rows show no single such step, and were put in the first pass.
    """
    night = ["vehicle", pl.col("time").dt.year(), *({"probe"} & set(rows.columns))]
    ordered = rows.reverse() if newest_first else rows
    step_back = (pl.col("time").diff() < -(pl.col(LATER) - pl.col("time")) / 6).fill_null(False)
    steps = ordered.select(
        so_far=step_back.cum_sum().over(night), total=step_back.sum().over(night)
    )
    second = (steps["so_far"] == 1) & (steps["total"] == 1)
    settled = ordered.with_columns(time=pl.when(second).then(LATER).otherwise("time"))
    return settled, int((steps["total"] != 1).sum())
