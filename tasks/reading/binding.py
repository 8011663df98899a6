"""Tying a format's declared columns to the columns that a file has."""

from __future__ import annotations

from dataclasses import dataclass

import polars as pl

from tasks.errors import InputError, nearest
from tasks.reading import headers, units
from tasks.reading.declaration import TARGETS, Column, Format, built_in
from tasks.reading.options import ReadOptions
from tasks.reading.raw import RawTable, key
from tasks.tables import probe_column, probes_of

EXTREMES = {"bms_max_c": "temp_max_c", "bms_min_c": "temp_min_c"}


@dataclass(frozen=True)
class Bound:
    key: str
    header: str
    column: Column
    unit: str | None


Binding = dict[str, Bound]


def bind(table: RawTable, declared: Format, options: ReadOptions) -> Binding:
    """The file's column for each target. What the user mapped wins over the format."""
    mapped = _mapped(table, options)
    taken = {bound.key for bound in mapped.values()}
    found: Binding = {}
    for target, alternatives in declared.columns.items():
        for column in alternatives:
            for name, bound in _answers(table, target, column):
                if bound.key in taken:
                    continue
                if name not in found or (
                    found[name].column is not column and _is_idle(table, found[name])
                ):
                    found[name] = bound
                elif bound.header == found[name].header or "{}" in target:
                    _check_twin(table, name, found[name], bound)
    found |= mapped
    for header, unit in options.unit.items():
        position = _position(table, header, "--unit")
        for name, bound in found.items():
            if bound.key == key(position):
                found[name] = Bound(bound.key, bound.header, bound.column, unit)
    if not {"probe", "temp_c"} <= found.keys():
        found.pop("probe", None)
        if (single := found.pop("temp_c", None)) and single.key in taken:
            found[probe_column("1")] = single
    if "time" not in found and "date" in found:
        found["time"] = found.pop("date")
    if not has_probes(found):
        found = {EXTREMES.get(name, name): bound for name, bound in found.items()}
    return found


def has_probes(binding: Binding) -> bool:
    return bool(probes_of(binding) or {"probe_list_c", "temp_c"} & binding.keys())


def _answers(table: RawTable, target: str, column: Column) -> list[tuple[str, Bound]]:
    answers = []
    for declared in column.headers:
        for position, header in enumerate(table.headers):
            if header and (match := headers.match(declared, header)):
                name = target.replace("{}", match.probe or "")
                unit = match.unit or column.unit
                answers.append((name, Bound(key(position), header, column, unit)))
    return answers


def _is_idle(table: RawTable, bound: Bound) -> bool:
    """Loggers fill a channel that they cannot read with zeros or nothing."""
    cells = table.sample[bound.key]
    if cells.dtype.is_nested():
        return False
    return not cells.cast(pl.String).str.contains("[1-9]").any()


def _check_twin(table: RawTable, name: str, first: Bound, second: Bound) -> None:
    twins = first.column is second.column and first.unit == second.unit
    if twins and not table.sample[first.key].equals(table.sample[second.key]):
        raise InputError(
            f"{table.label}, header: '{first.header}' and '{second.header}' both stand for {name}, "
            "with different values. Rename or remove one."
        )


def _position(table: RawTable, wanted: str, option: str) -> int:
    if wanted in table.headers:
        return table.headers.index(wanted)
    for position, header in enumerate(table.headers):
        if header and headers.match(wanted, header):
            return position
    raise InputError(
        f"{table.label}: {option} names the column '{wanted}', which the file lacks. "
        f"{nearest(wanted, table.headers)}"
    )


def _mapped(table: RawTable, options: ReadOptions) -> Binding:
    mapped: Binding = {}
    for wanted, name in options.map.items():
        position = _position(table, wanted, "--map")
        header = table.headers[position]
        target, named_unit = _target(table.label, name.removeprefix("-").strip())
        if target in mapped:
            raise InputError(f"{table.label}: --map gives {target} two columns. Keep one.")
        stem, stated = headers.split_unit(header)
        unit = units.find(stated) if stated else None
        # The A of `Cell A` is no unit, and a bracket need not hold one.
        if (
            not unit
            or (unit.quantity != units.quantity_of(target) and header[-1] not in ")]")
            or stated
            and len(stated) == 1
            and header == f"{stem} {stated}"
        ):
            stated = None
        column = Column.model_validate({"from": header, "sign": -1 if name[:1] == "-" else 1})
        mapped[target] = Bound(key(position), header, column, named_unit or stated)
    return mapped


def _target(label: str, name: str) -> tuple[str, str | None]:
    """The telemetry column that a name such as `temp_1_f` stands for, and its unit."""
    if name in TARGETS or probes_of([name]):
        return name, None
    for target, (column, *_) in built_in()["telemetry"].columns.items():
        for declared in column.headers:
            if match := headers.match(declared, name):
                return target.replace("{}", match.probe or ""), match.unit
    raise InputError(
        f"{label}: --map names '{name}', which is no telemetry column. "
        f"{nearest(name, [*TARGETS, 'temp_<probe>_c'])}"
    )
