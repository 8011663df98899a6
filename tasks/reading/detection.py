"""Which format a table has: its headers name the family, its values the member."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from tasks.errors import InputError, nearest
from tasks.reading import headers
from tasks.reading.binding import Binding, bind, has_probes
from tasks.reading.declaration import Format
from tasks.reading.measures import read_measures
from tasks.reading.notes import Notes
from tasks.reading.options import ReadOptions
from tasks.reading.proposal import unknown_layout
from tasks.reading.raw import LINE, RawTable
from tasks.reading.values import Cells
from tasks.tables import probe_columns

# Where the median of a working pack lies.
TYPICAL = {"current_a": (-600, 600), "voltage_v": (0, 1500), "speed_kmh": (0, 200)}
TYPICAL_PACK_C = (-30, 90)
# Of two readings 40 K apart, one in this range is taken if the other is not.
USUAL_PACK_C = (-10, 50)
AGREEMENT_K = 15
CLEARLY_NEARER_K = 10


@dataclass(frozen=True)
class Detected:
    name: str
    declared: Format
    binding: Binding


def detect(table: RawTable, formats: Mapping[str, Format], options: ReadOptions) -> Detected:
    if options.format:
        names = {*formats, *(one.family for one in formats.values() if one.family)}
        if options.format not in names:
            raise InputError(f"unknown format '{options.format}'. {nearest(options.format, names)}")
        formats = {n: one for n, one in formats.items() if options.format in (n, one.family)}
    bindings = {
        name: bind(table, one, options)
        for name, one in formats.items()
        if all(any(headers.match(need, h) for h in table.headers) for need in one.requires)
    }
    usable = [Detected(name, formats[name], one) for name, one in bindings.items() if _usable(one)]
    if options.map and not options.format:
        # With a mapping, a loose format must find the probes itself; stray headers are no proof.
        usable = [one for one in usable if one.name == "telemetry" or _finds_probes(table, one)]
    if not usable:
        raise unknown_layout(table, bindings.get(options.format or "telemetry", {}), options)
    best = max(
        usable, key=lambda one: (len(one.declared.requires), _probes(one.binding), len(one.binding))
    )
    family = [one for one in usable if one.declared.family == best.declared.family]
    return _by_values(table, family) if best.declared.family and len(family) > 1 else best


def _probes(binding: Binding) -> int:
    return len(probe_columns(binding)) + len({"probe_list_c", "temp_c"} & binding.keys())


def _finds_probes(table: RawTable, one: Detected) -> bool:
    return bool(one.declared.requires) or has_probes(bind(table, one.declared, ReadOptions()))


def _usable(binding: Binding) -> bool:
    for_core = "core_c" in binding or {"current_a", "voltage_v", "ambient_c"} <= binding.keys()
    return "time" in binding and (has_probes(binding) or for_core)


def _by_values(table: RawTable, family: list[Detected]) -> Detected:
    sample = table.sample.gather_every(max(1, table.sample.height // 500))
    cells = Cells(table, Notes())
    readings = {one.name: read_measures(cells, one.binding, sample) for one in family}
    sound = [one for one in family if _is_sound(cells, one, sample, readings[one.name])]
    # Members that read this file alike are one choice.
    choices = [
        one
        for at, one in enumerate(sound)
        if not any(readings[one.name].equals(readings[other.name]) for other in sound[:at])
    ]
    electrical = {"current_a", "voltage_v"} & family[0].binding.keys()
    if len(choices) > 1 and electrical:
        # An export that decoded the rest has decoded temperatures too, unless those look wrong.
        usual = [one for one in choices if _within(_pack_c(readings[one.name]), USUAL_PACK_C)]
        if usual[:1] == choices[:1]:
            return choices[0]
        if len(usual) == 1 and usual[0].declared.whole_numbers:
            return usual[0]
    if len(choices) == 1:
        return choices[0]
    listed = "; ".join(f"{one.name} ({one.declared.description})" for one in choices or family)
    raise InputError(
        f"{table.label}: the values do not settle their scale and offset. "
        f"Choose with --format: {listed}."
    )


def _pack_c(readings: pl.DataFrame) -> pl.Series:
    return readings.select(probe_columns(readings.columns) or [pl.lit(None)]).max_horizontal()


def _within(values: pl.Series, bounds: tuple[float, float]) -> bool:
    known = values.drop_nulls().to_numpy()
    return not len(known) or bounds[0] <= np.median(known) <= bounds[1]


def _is_sound(cells: Cells, one: Detected, sample: pl.DataFrame, readings: pl.DataFrame) -> bool:
    for target in TYPICAL.keys() & one.binding.keys():
        bound = one.binding[target]
        raw = cells.numbers(sample[bound.key], bound.header, sample[LINE])
        # Markers say nothing about the scale.
        raw = raw[(np.abs(raw) < 65_534) & ~np.isin(np.floor(raw), (3553, 5553, 6553))]
        if one.declared.whole_numbers and (raw % 1 != 0).any():
            return False
        scaled = raw * bound.column.scale + bound.column.offset
        if not _within(pl.Series(scaled * cells.unit(target, bound).scale), TYPICAL[target]):
            return False
    pack_c = _pack_c(readings)
    if "bms_max_c" in readings and (apart := (pack_c - readings["bms_max_c"]).abs()).count():
        return _within(apart, (0, AGREEMENT_K)) and _within(pack_c, (TYPICAL_PACK_C[0], 210))
    return _within(pack_c, TYPICAL_PACK_C)


def settle_units(table: RawTable, binding: Binding, notes: Notes) -> Binding:
    """Deal with columns whose unit is a setting of the logger that the file does not name."""
    settled = dict(binding)
    for target, bound in binding.items():
        if bound.unit or not bound.column.unit_choices:
            continue
        option = f"--unit '{bound.header}=UNIT'"
        if target == "ambient_c" and (unit := _ambient_unit(table, binding)):
            settled[target] = replace(bound, unit=unit)
            reason = f"'{bound.header}' is in {unit}, judged by the pack; {option} names another"
            notes.say(table.label, "assumed", reason)
        else:
            del settled[target]
            choices = " or ".join(bound.column.unit_choices)
            reason = f"'{bound.header}' is left out: it could be in {choices}. Give {option}"
            notes.say(table.label, "warning", reason)
    return settled


def _ambient_unit(table: RawTable, binding: Binding) -> str | None:
    """The unit that puts the air clearly nearest to the pack at its coolest."""
    bound, apart_k = binding["ambient_c"], {}
    for unit in bound.column.unit_choices:
        unbounded = replace(
            bound, unit=unit, column=bound.column.model_copy(update={"valid": None})
        )
        trial = binding | {"ambient_c": unbounded}
        readings = read_measures(Cells(table, Notes()), trial, table.sample)
        air_c, pack_c = readings["ambient_c"].drop_nulls(), _pack_c(readings).drop_nulls()
        if not len(air_c) or not len(pack_c):
            return None
        apart_k[unit] = abs(np.median(air_c.to_numpy()) - pack_c.to_numpy().min())
    best, *others = sorted(apart_k, key=apart_k.__getitem__)
    return (
        best if all(apart_k[unit] > apart_k[best] + CLEARLY_NEARER_K for unit in others) else None
    )
