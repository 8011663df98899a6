"""Turning a model's name in params into its full settings."""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping
from typing import Any

from models.catalogue import BLEND, MODELS, PRESETS
from models.core.protocol import CORE_MODELS
from tasks.errors import InputError, nearest
from tasks.params.sections import Search
from tasks.schema import checked

Spec = dict[str, Any]
Declared = Mapping[str, Mapping[str, Any] | None]
# Kinds added since the first release. Params may already use these names for variants.
LATER_KINDS = ("attention",)


def model_spec(name: str, declared: Declared, where: str, core: bool | None = None) -> Spec:
    """`{"model": kind, **settings}`. A name is a kind, a preset, or an entry under `models`."""
    own = dict(declared.get(name) or {})
    base = str(own.pop("model", name))
    content = PRESETS.get(base, {"model": base}) | own
    kind = content.pop("model")
    kinds = {n: entry.settings for n, entry in MODELS.items() if not core}
    everything = kinds | {n: entry[1] for n, entry in CORE_MODELS.items() if core is not False}
    if kind not in everything:
        known = [*everything, *(() if core else PRESETS), *(n for n in declared if n != name)]
        hint = " Set train.blend instead." if kind == BLEND else ""
        raise InputError(f"{where}: unknown model '{kind}'. {nearest(kind, known)}{hint}")
    if (
        not name.replace("_", "").isalnum()
        or (name in everything and name not in (kind, *LATER_KINDS))
        or name == BLEND
    ):
        raise InputError(
            f"{where}: '{name}' cannot name this model. Use letters, digits and '_', and not the "
            "name of another kind."
        )
    settings = checked(everything[kind], content, f"params.yaml: models.{name}")
    return {"model": kind, **settings.model_dump(mode="json")}


def check_installed(name: str, spec: Spec) -> None:
    needs = MODELS[spec["model"]].needs
    if needs and not importlib.util.find_spec(needs):
        raise InputError(
            f"params.yaml: train.models: '{name}' needs {needs}, which is not installed. "
            "Install packtherm with its extra 'boosting'."
        )


def check_search(name: str, spec: Spec, search: Search) -> None:
    """Both ends of every dimension must be settings that the model accepts."""
    kind, base = MODELS[spec["model"]].settings, {k: v for k, v in spec.items() if k != "model"}
    for setting, dimension in search.space.items():
        for value in dimension.choices or (dimension.low, dimension.high):
            trial = base | {setting: [value] if dimension.length else value}
            checked(kind, trial, f"params.yaml: search.{name}.space")
