"""Cells to numbers, flags and names."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from tasks.errors import InputError
from tasks.reading import limits, units
from tasks.reading.binding import Bound
from tasks.reading.notes import Notes
from tasks.reading.raw import LINE, RawTable
from tasks.tables import ESCAPED_FORMULA

BLANKS = ["", "-", "--", "na", "n/a", "#n/a", "nan", "none", "null", "nil", "\\n", "无效", "异常"]
WORDS = {
    True: "true yes y t on wahr 是 启动 启动状态 停车充电 行驶充电 充电中",
    False: "false no n f off falsch 否 熄火 未充电 未充电状态 充电完成",
}
# No instrument reports beyond these, so values outside are markers whatever the format.
PHYSICAL = {
    "c": (-100.0, 2000.0),
    "a": (-3000.0, 3000.0),
    "v": (0.0, 6000.0),
    "kmh": (-50.0, 500.0),
    "km": (0.0, 9_999_999.0),
    "pct": (0.0, 100.0),
    "kohm": (0.0, 60_000.0),
}
_GROUPED = r"^[-+]?[1-9]\d{{0,2}}({group}\d{{3}})+({point}\d*)?$"


@dataclass
class Cells:
    """Reads one table's cells, and counts what it cannot use."""

    table: RawTable
    notes: Notes
    _decimal_comma: bool | None = field(default=None, init=False)

    def numbers(self, cells: pl.Series, header: str, lines: pl.Series) -> np.ndarray:
        if cells.dtype.is_numeric() or cells.dtype in (pl.Boolean, pl.Null):
            # Through text, so that a float32 25.3 stays 25.3.
            exact = cells.cast(pl.String) if cells.dtype == pl.Float32 else cells
            return exact.cast(pl.Float64).to_numpy()
        text = self._text(cells, header)
        values = text.cast(pl.Float64, strict=False)
        dotted = self.table.separator not in (",", None) and text.str.contains(r"\.\d{3}$").any()
        if values.null_count() == text.null_count() and not (dotted and self.decimal_comma):
            return values.to_numpy()
        plain = text.str.normalize("NFKC").str.replace_all(r"[\s'’]|°[CF]?$|%$", "")
        plain = plain.str.replace(r"^(?:−(.+)|\((.+)\)|(.+)-)$", "-${1}${2}${3}")
        group, point = (r"\.", ",") if self.decimal_comma else (",", r"\.")
        grouped = plain.str.contains(_GROUPED.format(group=group, point=point))
        plain = plain.str.replace_all(group, "").zip_with(grouped.fill_null(False), plain)
        values = plain.str.replace(",", ".").cast(pl.Float64, strict=False)
        unreadable = values.is_null() & text.is_not_null()
        if count := int(unreadable.sum()):
            place = f"line {lines.filter(unreadable)[0]}"
            example = text.filter(unreadable)[0][:40]
            if count > max(values.count(), 2) or count == len(values):
                raise InputError(
                    f"{self.table.label}, {place}: '{header}' holds '{example}' where a number "
                    "belongs, as most of its rows do. Correct it, or choose columns with --map."
                )
            reason = "cells that are no number, now unknown"
            self.notes.count(self.table.label, "repaired", reason, count, f"{place}, '{example}'")
        return values.to_numpy()

    @property
    def decimal_comma(self) -> bool:
        """Whether 1,234 is about one. Other values in the file tell, or else its separator."""
        if self._decimal_comma is None:
            columns = [one for one in self.table.sample.head(2000) if one.dtype == pl.String]
            cells = pl.concat(columns or [pl.Series([""])]).str.strip_chars()
            commas, points = (
                int(cells.str.contains(rf"^-?(0{m}\d+|\d+{m}(\d{{1,2}}|\d{{4,}}))$").sum())
                for m in (",", r"\.")
            )
            grouped = bool(cells.str.contains(r"^-?\d+,\d{3}$").any())
            self._decimal_comma = commas > points or (
                commas == points and grouped and self.table.separator != ","
            )
            if commas == points and grouped:
                meaning = "1.234" if self._decimal_comma else "1234"
                self.notes.say(self.table.label, "assumed", f"a value like 1,234 means {meaning}")
        return self._decimal_comma

    def _text(self, cells: pl.Series, header: str) -> pl.Series:
        text = self.names(cells, header)
        return text.set(text.str.to_lowercase().is_in(BLANKS).fill_null(False), None)

    def names(self, cells: pl.Series, header: str) -> pl.Series:
        if cells.dtype.is_nested() or cells.dtype in (pl.Binary, pl.Object, pl.Duration):
            raise InputError(
                f"{self.table.label}: '{header}' holds {cells.dtype}, not plain values. "
                "Export it as numbers or text."
            )
        text = (
            cells.cast(pl.String)
            .str.strip_chars("\0")
            .str.strip_chars()
            .str.replace(ESCAPED_FORMULA, "${1}")
        )
        return text.set((text == "").fill_null(False), None)

    def measure(self, target: str, bound: Bound, chunk: pl.DataFrame) -> np.ndarray:
        """The column in the target's unit, with NaN for what is no valid reading."""
        raw = self.numbers(chunk[bound.key], bound.header, chunk[LINE])
        column, unit = bound.column, self.unit(target, bound)
        scale, offset = column.scale * unit.scale, column.offset * unit.scale + unit.offset
        with np.errstate(over="ignore", invalid="ignore"):
            values = raw if (scale, offset) == (1, 0) else (raw * scale + offset).round(6)
        values = values * column.sign + 0.0
        low, high = column.valid or PHYSICAL.get(unit.quantity, (-1e15, 1e15))
        invalid = (values < low) | (values > high)
        if column.invalid:
            invalid |= np.isin(raw, column.invalid)
        if count := int(invalid.sum()):
            at = int(invalid.argmax())
            first = f"line {chunk[LINE][at]}, {bound.header} = {raw[at]:g}"
            reason = "invalid markers and values out of range, now unknown"
            self.notes.count(self.table.label, "repaired", reason, count, first)
            values[invalid] = np.nan
        return values

    def unit(self, target: str, bound: Bound) -> units.Unit:
        quantity = units.quantity_of(target)
        if not quantity or not bound.unit:
            return units.Unit(quantity or "")
        unit = units.find(bound.unit)
        if not unit or unit.quantity != quantity:
            raise InputError(
                f"{self.table.label}, header: '{bound.unit}' in '{bound.header}' is no unit for "
                f"{target}. Name the unit with --unit '{bound.header}=UNIT', or declare a format."
            )
        return unit

    def flags(self, bound: Bound, chunk: pl.DataFrame) -> pl.Series:
        cells = chunk[bound.key]
        if cells.dtype == pl.Boolean:
            return cells
        text = self._text(cells, bound.header).str.to_lowercase()
        meaning = {word: truth for truth, words in WORDS.items() for word in words.split()}
        codes = text.str.replace(",", ".").cast(pl.Float64, strict=False)
        known = dict.fromkeys(map(float, bound.column.false_when), False)
        known |= dict.fromkeys(map(float, bound.column.true_when), True)
        flags = codes.replace_strict(known, default=None, return_dtype=pl.Boolean).fill_null(
            text.replace_strict(meaning, default=None, return_dtype=pl.Boolean)
        )
        unknown = text.filter(flags.is_null()).drop_nulls()
        reason = f"states in '{bound.header}' that mean neither yes nor no, now unknown"
        first = unknown[0][:40] if len(unknown) else ""
        self.notes.count(self.table.label, "repaired", reason, len(unknown), first)
        return flags

    def split_list(self, bound: Bound, chunk: pl.DataFrame) -> list[pl.Series]:
        """A column for each place in a list cell such as `[25, 26]`, `25|26` or `1:25_26`."""
        cells = chunk[bound.key]
        if not cells.dtype.is_nested():
            text = self._text(cells, bound.header).str.replace_all(r"(^|[;|\s])\d+:", "${1}")
            text = text.str.replace_all(r"""[\[\]{}()"']""", "").str.strip_chars(" ;|_")
            # Beside another separator a comma is a decimal mark: 25,5;26,0.
            if text.str.contains(r"^-?\d+(,\d+)?([;|_]\s*-?\d+(,\d+)?)+$").all():
                text = text.str.replace_all(",", ".")
            cells = text.str.replace_all(r"\s*[,;|_/，、~]\s*|\s+", " ").str.split(" ")
        elif isinstance(cells.dtype, pl.Array):
            cells = cells.arr.to_list()
        width = cells.list.len().to_numpy(allow_copy=True)
        most = int(np.nan_to_num(width).max(initial=0))
        check_probe_count(self.table.label, most)
        return [cells.list.get(at, null_on_oob=True) for at in range(most)]


def check_probe_count(label: str, probes: int) -> None:
    if probes > limits.PROBES:
        raise InputError(
            f"{label}: {probes} probes are over the limit of {limits.PROBES}. "
            "Check that the right column names the probes."
        )
