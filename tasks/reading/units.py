"""Units as headers spell them, and their conversion to the telemetry table's."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """standard = value * scale + offset, in the unit that `quantity` names."""

    quantity: str
    scale: float = 1.0
    offset: float = 0.0


_SPELLINGS = {
    # T1 is how Digatron's units row writes °C, and ss.xxx seconds.
    Unit("c"): "c degc celsius t1 摄氏度 度",
    Unit("c", 5 / 9, -160 / 9): "f degf fahrenheit",
    Unit("c", 1, -273.15): "k kelvin degk",
    Unit("a"): "a amp amps 安",
    Unit("a", 1e-3): "ma",
    Unit("a", 1e3): "ka",
    Unit("v"): "v volt volts 伏",
    Unit("v", 1e-3): "mv",
    Unit("v", 1e3): "kv",
    Unit("kmh"): "kmh km/h kph kmph",
    Unit("kmh", 1.609344): "mph mi/h",
    Unit("kmh", 3.6): "m/s mps",
    Unit("km"): "km 公里",
    Unit("km", 1.609344): "mi miles",
    Unit("km", 1e-3): "m",
    Unit("pct"): "pct % percent",
    Unit("kohm"): "kohm kω",
    Unit("kohm", 1e-3): "ohm ω",
    Unit("kohm", 1e3): "mohm mω megohm",
    Unit("s"): "s sec secs seconds ss.xxx 秒",
    Unit("s", 1e-3): "ms",
    Unit("s", 60): "min minutes",
    Unit("s", 3600): "h hours",
}
UNITS = {name: unit for unit, names in _SPELLINGS.items() for name in names.split()}


def find(spelling: str) -> Unit | None:
    plain = unicodedata.normalize("NFKC", spelling.replace("º", "")).casefold()
    return UNITS.get(re.sub(r"[\s°]", "", plain))


def quantity_of(target: str) -> str | None:
    """The unit that a telemetry column's name ends in."""
    unit = find(target.rpartition("_")[2])
    return "s" if target == "time" else unit.quantity if unit else None
