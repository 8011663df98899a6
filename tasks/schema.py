"""Strict settings: a misspelt key is an error that names the nearest right one."""

from __future__ import annotations

from typing import Annotated, Any, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, ValidationError

from models.strict import Strict as Strict
from tasks.errors import InputError, nearest

Settings = TypeVar("Settings", bound=BaseModel)


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"unknown time zone '{name}'. {nearest(name, available_timezones())}"
        ) from None
    return name


Zone = Annotated[str, AfterValidator(_known_zone)]


def checked(kind: type[Settings], content: Any, where: str) -> Settings:
    """The content as settings, or one error for its first fault."""
    try:
        return kind.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(str(part) for part in fault["loc"])
        cause = fault["msg"].removeprefix("Value error, ")
        if fault["type"] == "missing":
            cause = "this key is required. Add it."
        elif fault["type"] != "value_error":
            cause = f"{cause}, but it is {str(fault['input'])[:80]!r}. Correct the value."
        raise InputError(f"{where}: {f'{key}: ' if key else ''}{cause}") from None
