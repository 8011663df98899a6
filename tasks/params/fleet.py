"""One fleet's entry in params.yaml."""

from __future__ import annotations

import re
from datetime import date
from typing import Any, Literal

from pydantic import AwareDatetime, Field, PositiveFloat, PositiveInt

from models.core.settings import Cell
from tasks.errors import InputError
from tasks.reading.options import ReadOptions
from tasks.schema import Strict, Zone


class Simulate(Strict):
    kind: Literal["vehicles", "cell"] = "vehicles"
    seed: int = Field(0, ge=0)
    vehicles: PositiveInt = 3
    first_day: date = date(2025, 1, 15)
    days: PositiveInt = 8
    every_days: PositiveInt = 1
    hours: PositiveFloat = Field(6, le=16)
    faults: bool = True


class Fleet(Strict):
    timezone: Zone | None = None
    dataset: str | None = None
    dataset_files: list[str] = ["*"]
    simulate: Simulate | None = None
    read: ReadOptions = ReadOptions()
    files: dict[str, ReadOptions] = {}
    vehicles: list[str] | None = None
    until: dict[str, AwareDatetime] = {}
    cell: Cell | None = None
    params: dict[str, Any] = {}

    @property
    def zone(self) -> str:
        return self.timezone or self.read.timezone or "UTC"


def check_fleet_name(name: str) -> None:
    """A fleet's name becomes a folder, a DVC stage and a registered model."""
    if not re.fullmatch(r"[^\W_][\w-]{0,59}", name) or name.casefold() == "nightly":
        raise InputError(
            f"{name!r} cannot name a fleet. Use up to 60 letters, digits, '-' and '_', starting "
            "with a letter or digit, and not 'nightly'."
        )
