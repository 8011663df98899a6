"""The one error that users are meant to see."""

from __future__ import annotations

import difflib
from collections.abc import Iterable

ERROR_PREFIX = "packtherm: error: "


class InputError(ValueError):
    """Bad input or usage. The message gives the place, the cause and the remedy."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """A remedy that names the closest choice, or lists them all."""
    known = sorted(choices)
    close = difflib.get_close_matches(word, known, n=1, cutoff=0.5)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {shortlist(known, 30)}."


def shortlist(names: Iterable[object], most: int = 8) -> str:
    shown = [str(name)[:60] for name in names]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return (", ".join(shown[:most]) + rest) or "none"
