"""Reading and checking params.yaml."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field
from ruamel.yaml import YAML, YAMLError

from tasks.errors import InputError, nearest
from tasks.params import sections as s
from tasks.params.fleet import Fleet, check_fleet_name
from tasks.params.specs import Spec, check_installed, check_search, model_spec
from tasks.reading.declaration import Format
from tasks.schema import Strict, checked


class Settings(Strict):
    """The sections that a fleet can override."""

    checks: s.Validate = Field(s.Validate(), alias="validate")
    clean: s.Clean = s.Clean()
    resample: s.Resample = s.Resample()
    features: s.Features = s.Features()
    decompose: s.Decompose = s.Decompose()
    window: s.Window = s.Window()
    train: s.Train = s.Train()
    models: dict[str, dict[str, Any] | None] = {}
    search: dict[str, s.Search] = {}
    evaluate: s.Evaluate = s.Evaluate()
    core: s.Core = s.Core()
    alarms: s.Alarms = s.Alarms()
    nightly: s.Nightly = s.Nightly()

    def specs(self) -> dict[str, Spec]:
        """The forecasting candidates. Persistence is always one."""
        names = dict.fromkeys(["persistence", *self.train.models])
        return {n: model_spec(n, self.models, "params.yaml: train.models", False) for n in names}

    def core_specs(self) -> dict[str, Spec]:
        names = dict.fromkeys(["surface", *self.core.models])
        return {n: model_spec(n, self.models, "params.yaml: core.models", True) for n in names}


class _File(Settings):
    fleets: dict[str, Fleet] = {}
    formats: dict[str, Format] = {}
    compute: s.Compute = s.Compute()


@dataclass(frozen=True)
class FleetParams:
    name: str
    entry: Fleet
    settings: Settings
    formats: Mapping[str, Format]

    @property
    def simulated(self) -> bool:
        return self.entry.simulate is not None

    @property
    def leaks(self) -> bool:
        """Whether its models read the future, so that they may be studied but never served."""
        return self.settings.decompose.centred

    def recipe(self, memory_s: int | None = None) -> dict[str, Any]:
        """All that turns telemetry into a model's inputs."""
        recipe = self.settings.model_dump(
            mode="json", include={"clean", "resample", "features", "decompose", "window"}
        )
        recipe["window"]["memory_s"] = memory_s or self.settings.window.memory_s
        return recipe | {"timezone": self.entry.zone}


@dataclass(frozen=True)
class Params:
    defaults: Settings
    fleets: dict[str, FleetParams]
    formats: dict[str, Format]
    compute: s.Compute
    sections: frozenset[str]

    def fleet(self, name: str) -> FleetParams:
        if name not in self.fleets:
            remedy = nearest(name, self.fleets) if self.fleets else "Add it with `packtherm add`."
            raise InputError(f"params.yaml: unknown fleet '{name}'. {remedy}")
        return self.fleets[name]


def read_yaml(path: Path, kind: str = "safe") -> Any:
    try:
        return YAML(typ=kind, pure=True).load(path.read_text(encoding="utf-8-sig"))
    except (YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        cause = getattr(error, "problem", None) or error
        raise InputError(f"{path.name}{place}: not valid YAML ({cause}). Correct it.") from None


def load_params(path: Path) -> Params:
    return parse_params(read_yaml(path))


def parse_params(content: Any) -> Params:
    sections = frozenset(content) if isinstance(content, dict) else frozenset()
    if isinstance(content, dict):
        content = {name: section for name, section in content.items() if section is not None}
    file = checked(_File, content, "params.yaml")
    shared = {k: v for k, v in (content or {}).items() if k not in ("fleets", "formats", "compute")}
    _check_together(file, "params.yaml")
    fleets: dict[str, FleetParams] = {}
    for name, entry in file.fleets.items():
        check_fleet_name(name)
        if name.casefold() in map(str.casefold, fleets):
            raise InputError(f"params.yaml: two fleets are '{name}' but for case. Rename one.")
        where = f"params.yaml: fleets.{name}.params"
        settings = checked(Settings, _merged(shared, entry.params), where)
        _check_together(settings, where)
        fleets[name] = FleetParams(name, entry, settings, file.formats)
    return Params(file, fleets, file.formats, file.compute, sections)


def check_trainable(settings: Settings) -> None:
    for name, spec in settings.specs().items():
        check_installed(name, spec)


def _merged(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in over.items():
        nested = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _merged(merged[key], value) if nested else value
    return merged


def _check_together(settings: Settings, where: str) -> None:
    window, step_s = settings.window, settings.resample.step_s
    if any(horizon_s % step_s for horizon_s in window.horizons_s):
        raise InputError(
            f"{where}: window.horizons_s: each must be a multiple of resample.step_s, {step_s}."
        )
    if window.lookback_s > window.memory_s:
        raise InputError(f"{where}: window.lookback_s is over window.memory_s. Raise memory_s.")
    for name in settings.models:
        model_spec(name, settings.models, f"{where}: models")
    settings.specs()
    for name, spec in settings.core_specs().items():
        if spec.get("steps", 0) > window.core_lookback_steps:
            raise InputError(
                f"{where}: '{name}' reads further back than window.core_lookback_steps. Raise it."
            )
    for name, search in settings.search.items():
        check_search(name, model_spec(name, settings.models, f"{where}: search", False), search)
