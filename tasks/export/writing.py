"""The export folder: graphs, their contract, the feature code and an example."""

from __future__ import annotations

import importlib.util
import logging
from pathlib import Path
from typing import Any

import polars as pl

from models.catalogue import is_exportable
from tasks import kernels
from tasks.errors import InputError, shortlist
from tasks.files import atomic_file, write_json, write_text
from tasks.forecasting import Champions
from tasks.kernels.inputs import Recipe
from tasks.registry.champions import lineup, no_champion
from tasks.training.origins import reach_s
from tasks.workspace import Job

FORMAT = 1
KERNELS = "packtherm_kernels"
# Room for packs with more probes than the fleet has had; an empty slot costs a little time.
SPARE_SLOTS = 2
# Groups of inputs that count from the start of a trip or stretch, however long ago.
UNBOUNDED = {"accumulated", "trip"}
SCHEMA = {
    "model": pl.String,
    "probes": pl.Int64,
    "file": pl.String,
    "bytes": pl.Int64,
    "latency_ms": pl.Float64,
    "note": pl.String,
}
log = logging.getLogger("packtherm")


def export_champions(job: Job, folder: Path) -> pl.DataFrame:
    if not all(map(importlib.util.find_spec, ("onnx", "onnxruntime"))):
        raise InputError(
            "export needs onnx and onnxruntime. Install packtherm with its extra 'export'."
        )
    if folder.is_file():
        raise InputError(f"{folder}: is a file. Name a folder.")
    current = lineup(job)
    champions, core = current.champions(), current.core()
    if not champions and not core:
        raise no_champion(job, "forecasting")
    rows: list[dict[str, Any]] = []
    if champions:
        rows += _export_forecasters(job, champions, folder)
    if core:
        from tasks.export.core_graph import export_core

        rows += export_core(core, folder)
    for row in rows:
        if row["note"]:
            log.warning("%s: warning: %s", row["model"], row["note"])
    return pl.DataFrame(rows, SCHEMA)


def history_s(recipes: list[Recipe]) -> float | None:
    """How far back a stream must keep frames; None for all since the last gap."""
    if any(UNBOUNDED.intersection(recipe["window"]["inputs"]) for recipe in recipes):
        return None
    return max(map(reach_s, recipes), default=None)


def _export_forecasters(job: Job, champions: Champions, folder: Path) -> list[dict[str, Any]]:
    from tasks.export.graphs import to_onnx

    slots, names, rows = len(champions.by_probe) + SPARE_SLOTS, {}, []
    models: dict[str, Any] = {}
    for bundle in dict.fromkeys(champions.by_probe.values()):
        probes = [probe for probe, one in champions.by_probe.items() if one is bundle]
        row: dict[str, Any] = {"model": bundle.name, "probes": len(probes), "note": None}
        rows.append(row)
        if not is_exportable(bundle.content["spec"]):
            row["note"] = (
                f"cannot be exported, which leaves out probes {shortlist(probes)}. The best model "
                f"that can is {bundle.content['about']['best_exportable']}: keep only exportable "
                "models in train.models and run again."
            )
            continue
        names[bundle] = name = (
            bundle.name if bundle.name not in models else f"{bundle.name}-{len(models)}"
        )
        graph, inputs, latency_ms = to_onnx(bundle, slots)
        with atomic_file(folder / f"{name}.onnx") as scratch:
            scratch.write_bytes(graph)
        models[name] = {"file": f"{name}.onnx", "method": bundle.name, "inputs": inputs}
        models[name] |= {
            "output": "change_k: origins, slots, horizons; kelvin from the last reading"
        }
        models[name] |= {key: bundle.content[key] for key in ("recipe", "calibration")}
        row |= {"file": f"{name}.onnx", "bytes": len(graph), "latency_ms": latency_ms}
    contract = {
        "format": FORMAT,
        "fleet": job.fleet.name,
        "simulated": job.fleet.simulated,
        "slots": slots,
        "gap_s": champions.recipe["resample"]["gap_s"],
        "history_s": history_s([model["recipe"] for model in models.values()]),
        "probes": {probe: names.get(bundle) for probe, bundle in champions.by_probe.items()},
        "fallback": names.get(champions.fallback),
        "models": models,
    }
    for source in Path(kernels.__file__).parent.glob("*.py"):
        write_text(folder / KERNELS / source.name, source.read_text(encoding="utf-8"))
    write_text(
        folder / "stream.py", Path(__file__).with_name("stream.py").read_text(encoding="utf-8")
    )
    write_json(folder / "contract.json", contract)
    return rows
