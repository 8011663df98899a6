"""What to tell a user whose file matches no format."""

from __future__ import annotations

import re
import shlex

from tasks.errors import InputError, shortlist
from tasks.reading.binding import Binding
from tasks.reading.headers import split_unit
from tasks.reading.options import ReadOptions
from tasks.reading.raw import RawTable
from tasks.tables import probe_column

# Earlier hints win: an "ambient temperature" is no probe.
HINTS = {
    "time": r"time|date|zeit|stamp|^ts?$|时间",
    "vehicle": r"^(vehicle|vin|car|bus|unit|fahrzeug)([\s_]?id)?$|车架",
    "ambient_c": r"ambient|outside|chamber|umgebung|环境",
    "core_c": r"core|kern",
    "probe": r"^(probe|sensor|channel)([\s_]?(id|no|name))?$",
    "temperature": r"temp|therm|ntc|^tc?[\s_]?\d+|°[cf]|温度",
    "current_a": r"curr|amp|strom|^i$|电流",
    "voltage_v": r"volt|spannung|^[uv]$|电压",
    "speed_kmh": r"speed|veloc|geschw|车速",
    "soc_pct": r"soc",
    "odometer_km": r"odo|mileage|里程",
}


class UnknownLayoutError(InputError):
    """The table matches no format."""


def unknown_layout(table: RawTable, found: Binding, options: ReadOptions) -> UnknownLayoutError:
    lacks = "temperature probe" if "time" in found else "time column"
    what = f"as format {options.format}" if options.format else "in any known format"
    proposal = propose(table.headers)
    if not any(name.startswith("temp_") for name in proposal.values()):
        proposal["COLUMN"] = probe_column("1")
    flags = [f"--map {shlex.quote(f'{header}={name}')}" for header, name in proposal.items()]
    sign = " Write =-current_a if charging is positive." if "current_a" in proposal.values() else ""
    return UnknownLayoutError(
        f"{table.label}: found no {lacks} {what}. Its columns are: "
        f"{shortlist(filter(None, table.headers), 40)}. Say which is which, for example: "
        f"{' '.join(flags[:60])}{sign}"
    )


def propose(headers: list[str]) -> dict[str, str]:
    proposal: dict[str, str] = {}
    probes = 0
    for header in filter(None, headers):
        texts = (split_unit(header)[0], header)
        hints = (n for n, hint in HINTS.items() if any(re.search(hint, t, re.I) for t in texts))
        name = next(hints, None)
        if name == "temperature":
            probes += 1
            proposal[header] = probe_column(str(probes))
        elif name and name not in proposal.values():
            proposal[header] = name
    if "probe" in proposal.values() and probes == 1:
        return {h: "temp_c" if name == probe_column("1") else name for h, name in proposal.items()}
    return {header: name for header, name in proposal.items() if name != "probe"}
