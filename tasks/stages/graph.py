"""What each stage reads and writes. dvc.yaml and the stages' fingerprints both come from here."""

from __future__ import annotations

from typing import Any, NamedTuple

import yaml

HEADER = (
    "# Written by packtherm, and renewed by `packtherm run`. To edit it, delete this comment.\n"
    "# A stage learns its name and fleet from $DVC_STAGE, so that no name passes through a shell.\n"
)


class Stage(NamedTuple):
    module: str
    after: tuple[str, ...] = ()
    sections: tuple[str, ...] = ()
    fleet_keys: tuple[str, ...] = ()
    results: tuple[str, ...] = ()
    writes_data: bool = True


_RECIPE = ("clean", "resample", "features", "decompose", "window")
STAGES = {
    "ingest": Stage(
        "tasks.stages.ingest", ("raw",), ("formats",), ("read", "files", "vehicles", "until")
    ),
    "validate": Stage("tasks.stages.validate", ("ingest",), ("validate",)),
    "clean": Stage("tasks.stages.signals", ("validate",), ("clean", "resample.gap_s")),
    "resample": Stage("tasks.stages.signals", ("clean",), ("resample",)),
    "features": Stage("tasks.stages.signals", ("resample",), ("features",), ("timezone",)),
    "decompose": Stage("tasks.stages.signals", ("features",), ("decompose",)),
    "window": Stage(
        "tasks.stages.window",
        ("ingest", "validate", "decompose"),
        (*_RECIPE, "alarms"),
        ("cell",),
    ),
    "train": Stage(
        "flows.train",
        ("decompose", "window"),
        ("window", "train", "models", "search", "core.models", "core.labels", "core.max_rows"),
        ("cell",),
    ),
    "evaluate": Stage(
        "flows.evaluate",
        ("decompose", "window", "train"),
        (*_RECIPE, "train", "evaluate"),
        ("timezone", "simulate", "cell"),
        ("leaderboard.csv", "champions.csv"),
    ),
    "register": Stage("tasks.stages.register", ("train", "evaluate")),
    "score": Stage(
        "tasks.stages.score", ("ingest", "evaluate", "register"), ("alarms", "core.alarms")
    ),
    "report": Stage(
        "tasks.stages.report",
        ("ingest", "validate", "clean", "decompose", "window", "train", "evaluate", "score"),
        (),
        ("simulate", "dataset"),
        ("report.html",),
        writes_data=False,
    ),
}


def dvc_yaml() -> str:
    return HEADER + as_yaml(dvc_stages())


def as_yaml(stages: dict[str, Any]) -> str:
    return yaml.safe_dump({"stages": stages}, sort_keys=False, default_flow_style=None, width=100)


def dvc_stages() -> dict[str, Any]:
    stages: dict[str, Any] = {
        "prepare": {
            "cmd": "packtherm stage",
            "always_changed": True,
            "outs": [_uncached("data/prepare")],
        }
    }
    for name, stage in STAGES.items():
        do: dict[str, Any] = {"cmd": "packtherm stage"}
        do["deps"] = [f"data/prepare/${{key}}/{name}.json"]
        do["deps"] += [f"data/{earlier}/${{key}}" for earlier in stage.after]
        # Whole sections only: a key inside one may be left to its default.
        if sections := [section for section in stage.sections if "." not in section]:
            do["params"] = sections
        do["outs"] = [f"data/{name}/${{key}}"] * stage.writes_data
        do["outs"] += [_uncached(f"results/${{key}}/{file}") for file in stage.results]
        if name == "evaluate":
            do["metrics"] = [_uncached("results/${key}/metrics.json")]
            shown = {
                "cache": False,
                "x": "horizon_s",
                "y": "rmse_skill",
                "title": "Skill by horizon",
            }
            do["plots"] = [{"results/${key}/error_by_horizon.csv": shown}]
        if name == "register":
            do["always_changed"] = True
        stages[name] = {"foreach": "${fleets}", "do": do}
    return stages


def _uncached(path: str) -> dict[str, Any]:
    return {path: {"cache": False}}
