"""What a format declares. The built-in ones are in formats.yaml; users add theirs in params."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import yaml
from pydantic import Field, field_validator, model_validator

from tasks.errors import nearest
from tasks.reading import units
from tasks.schema import Strict, Zone
from tasks.tables import SIGNALS, probes_of

# Beside the telemetry columns: a separate date, all probes in one cell, and one probe a row.
TARGETS = ("vehicle", "time", "date", "probe_list_c", "probe", "temp_c", *SIGNALS)


class Column(Strict):
    """Where one telemetry column comes from: value = raw * scale + offset, in `unit`."""

    headers: list[str] = Field(alias="from", min_length=1)
    unit: str | None = None
    unit_choices: list[str] = []
    scale: float = 1.0
    offset: float = 0.0
    sign: Literal[1, -1] = 1
    valid: tuple[float, float] | None = None
    invalid: list[float] = []
    true_when: list[float] = [1]
    false_when: list[float] = [0]
    layout: str | None = None
    nominal_in_name: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, content: Any) -> Any:
        content = {"from": content} if isinstance(content, str) else content
        if isinstance(content, dict) and isinstance(content.get("from"), str):
            return content | {"from": [content["from"]]}
        return content

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str | None) -> str | None:
        if unit and not units.find(unit):
            raise ValueError(f"unknown unit '{unit}'. {nearest(unit, units.UNITS)}")
        return unit


class StartTable(Strict):
    """A file beside the data that gives each file's start time."""

    file: str
    key: str
    column: str


class Format(Strict):
    description: str = ""
    family: str | None = None
    requires: list[str] = []
    columns: dict[str, list[Column]]
    timezone: Zone | None = None
    sensors: Literal["bms", "lab"] = "bms"
    whole_numbers: bool = False
    vehicle_in_name: str | None = None
    start_key: str | None = None
    start_table: StartTable | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    joins: str | None = None
    companions: list[str] = []

    @field_validator("vehicle_in_name")
    @classmethod
    def _compiles(cls, pattern: str | None) -> str | None:
        try:
            return pattern and re.compile(pattern).pattern
        except re.error as error:
            raise ValueError(f"no regular expression ({error}). Correct it.") from None

    @field_validator("columns", mode="before")
    @classmethod
    def _alternatives(cls, columns: Any) -> Any:
        if not isinstance(columns, dict):
            return columns
        for target in map(str, columns):
            if target not in TARGETS and not probes_of([target]):
                raise ValueError(f"unknown column '{target}'. {nearest(target, TARGETS)}")
        return {name: one if isinstance(one, list) else [one] for name, one in columns.items()}


@functools.cache
def built_in() -> dict[str, Format]:
    text = Path(__file__).with_name("formats.yaml").read_text(encoding="utf-8")
    declared = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return {name: Format.model_validate(content) for name, content in declared.items()}


def all_formats(own: Mapping[str, Format] | None = None) -> dict[str, Format]:
    """The user's formats first, so that they win a tie."""
    own = dict(own or {})
    return own | {name: one for name, one in built_in().items() if name not in own}
