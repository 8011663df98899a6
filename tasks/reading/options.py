"""What a user can tell the reader."""

from __future__ import annotations

import codecs
from datetime import date, datetime
from typing import Any, Literal

from pydantic import Field, field_validator

from tasks.reading import limits
from tasks.schema import Strict, Zone

LAYOUT = {"format", "map", "unit"}


class ReadOptions(Strict):
    format: str | None = None
    timezone: Zone | None = None
    vehicle: str | None = Field(None, min_length=1, max_length=limits.NAME_CHARACTERS)
    year: int | None = Field(None, ge=1970, le=2199)
    start: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    encoding: str | None = None
    map: dict[str, str] = {}
    unit: dict[str, str] = {}

    @field_validator("start", mode="before")
    @classmethod
    def _iso_time(cls, start: Any) -> Any:
        if isinstance(start, date):
            return start.isoformat()
        try:
            return start and datetime.fromisoformat(str(start)).isoformat()
        except ValueError:
            raise ValueError(f"'{start}' is no time. Write it as 2021-05-05T01:10:00Z.") from None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f"unknown encoding '{name}'. Try utf-8, gbk or cp1252.") from None
        return name and codecs.lookup(name).name

    def given(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)

    def over(self, base: ReadOptions) -> ReadOptions:
        """These options, with the base's where these are silent."""
        merged = base.model_copy(update=self.given())
        return merged if self.given().keys() & LAYOUT else RecordedOptions(**merged.given())


class RecordedOptions(ReadOptions):
    """A fleet's options. A telemetry table that their layout does not fit is read without it."""

    def without_layout(self) -> ReadOptions:
        return ReadOptions(**{k: v for k, v in self.given().items() if k not in LAYOUT})
