"""A fitted model as it is stored: `model.json` with a format version, beside its weights."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from models.catalogue import make
from models.protocol import Forecaster, Weights
from tasks.errors import InputError
from tasks.files import read_json, write_json

FORMAT = 5
INDEX = "model.json"
WEIGHTS = "weights"


@dataclass(frozen=True, eq=False)
class Bundle:
    name: str
    content: dict[str, Any]
    weights: Weights

    @cached_property
    def forecaster(self) -> Forecaster:
        try:
            model = make(self.content["spec"])
        except ModuleNotFoundError as error:
            raise InputError(
                f"model '{self.name}' needs {error.name}, which is not installed. "
                "Install packtherm with its extra 'boosting'."
            ) from None
        model.restore(self.weights)
        return model

    def save(self, folder: Path) -> None:
        (folder / WEIGHTS).mkdir(parents=True)
        write_json(folder / INDEX, {"format": FORMAT, "name": self.name, **self.content})
        for name, content in self.weights.items():
            (folder / WEIGHTS / name).write_bytes(content)

    @classmethod
    def load(cls, folder: Path) -> Bundle:
        content = read_json(folder / INDEX)
        if (version := content.pop("format")) > FORMAT:
            raise InputError(
                f"{folder}: this model is in format {version}, and this release reads up to "
                f"{FORMAT}. Upgrade packtherm."
            )
        weights = {path.name: path.read_bytes() for path in sorted((folder / WEIGHTS).glob("*"))}
        return cls(content.pop("name"), content, weights)
