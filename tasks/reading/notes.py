"""What reading assumed, dropped or repaired."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, Literal

Kind = Literal["assumed", "dropped", "repaired", "warning"]


@dataclass
class Note:
    source: str
    kind: Kind
    reason: str
    count: int = 0
    first: str = ""

    def __str__(self) -> str:
        count = f"{self.count} " if self.count else ""
        first = f" (first: {self.first})" if self.first else ""
        return f"{self.source}: {self.kind}: {count}{self.reason}{first}"


class Notes:
    """Notes in the order they arose; counts for one reason add up."""

    def __init__(self) -> None:
        # The zone that a format took its local times to be in.
        self.zone: str | None = None
        self._notes: dict[tuple[str, str, str], Note] = {}

    def say(self, source: str, kind: Kind, reason: str) -> Note:
        return self._notes.setdefault((source, kind, reason), Note(source, kind, reason))

    def count(self, source: str, kind: Kind, reason: str, count: int, first: str = "") -> None:
        if count:
            note = self.say(source, kind, reason)
            note.count += int(count)
            note.first = note.first or first

    def records(self) -> list[dict[str, Any]]:
        return [asdict(note) for note in self._notes.values()]

    def lines(self) -> list[str]:
        return [str(note) for note in self._notes.values()]
