"""Matching a file's headers to declared ones, whatever their case, spacing and unit."""

from __future__ import annotations

import functools
import re
import unicodedata
from typing import NamedTuple

from tasks.reading import units

_GAP = r"[\s_.\-]"
_BRACKETED = re.compile(r"^(.+?)\s*[(\[{]\s*([^()\[\]{}]*?)\s*[)\]}]+(_\d+)?$")
_SUFFIXED = re.compile(r"^(.+?)(?:\s*[,/]\s*|[\s_]+(?:in\s)?|(?=°))((?:km/h|m/s|[^\s_,/]+))$")


class Match(NamedTuple):
    probe: str | None
    unit: str | None


@functools.lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, str | None]:
    """`Speed [mph]` and `speed_mph` both give a stem and `mph`."""
    header = unicodedata.normalize("NFKC", header.replace("º", "°")).strip()
    if bracketed := _BRACKETED.match(header):
        return bracketed[1] + (bracketed[3] or ""), bracketed[2] or None
    if (suffixed := _SUFFIXED.match(header)) and units.find(suffixed[2]):
        return suffixed[1], suffixed[2]
    return header, None


@functools.lru_cache(maxsize=2048)
def _pattern(declared: str, flags: int) -> re.Pattern[str]:
    pieces = []
    for piece in re.split(r"(\{n?\})", unicodedata.normalize("NFKC", declared)):
        if piece == "{n}":
            pieces.append(rf"{_GAP}*0*(\d+){_GAP}*")
        elif piece == "{}":
            pieces.append(r"[\s_](.+?)" if pieces[0] else "(.+?)")
        elif letters := re.sub(_GAP, "", piece):
            lead = r"[\s_]" if pieces and pieces[-1].endswith("(.+?)") else ""
            pieces.append(lead + f"{_GAP}*".join(map(re.escape, letters)))
        else:
            pieces.append("")
    return re.compile("".join(pieces), flags | re.DOTALL)


@functools.lru_cache(maxsize=2**16)
def match(declared: str, header: str) -> Match | None:
    """How the header answers to the declared one, if it does."""
    stem, unit = split_unit(header)
    attempts = [(declared, header.strip(), None), (declared, stem, unit)]
    declared_stem, declared_unit = split_unit(declared) if "_" in declared else (declared, None)
    if unit and declared_unit:
        given, wanted = units.find(unit), units.find(declared_unit)
        # `current_a` also answers to `Current (mA)`; an unknown unit is refused later, by name.
        if wanted and (not given or given.quantity == wanted.quantity):
            attempts.append((declared_stem, stem, unit))
    for pattern, text, stated_unit in attempts:
        if found := _pattern(pattern, re.IGNORECASE).fullmatch(text):
            probe = found[1].strip() if found.re.groups else None
            # A header whose case was changed as a whole names the same probe as before.
            if probe and not _pattern(pattern, 0).fullmatch(text):
                probe = probe.lower()
            return Match(probe, stated_unit)
    return None
