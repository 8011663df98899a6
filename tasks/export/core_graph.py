"""The physical core estimators as ONNX graphs that take one step."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import torch

from models.core.protocol import PHYSICAL
from models.core.stepping import INPUTS, CoreStep
from tasks.bundle import Bundle
from tasks.core.serving import CoreChampion
from tasks.core.training import WAYS
from tasks.export.graphs import latency_ms, open_session
from tasks.files import atomic_file, write_json


def export_core(bundle: Bundle, folder: Path) -> list[dict[str, Any]]:
    champion, rows, graphs = CoreChampion(bundle), [], {}
    for way, chosen in champion.ways.items():
        row: dict[str, Any] = {"model": f"core {way}: {chosen['model']}", "note": champion.caveat}
        rows.append(row)
        if chosen["spec"]["model"] not in PHYSICAL:
            best = chosen["best_physical"] or PHYSICAL[0]
            row["note"] = f"cannot be exported. The best model that can is {best}: see core.models."
            continue
        step = CoreStep(champion.models[chosen["model"]], WAYS[way])
        feed = {"state": np.full(step.size, np.nan), "sample": np.ones(len(INPUTS))}
        graph = io.BytesIO()
        with warnings.catch_warnings(action="ignore"):
            torch.onnx.export(
                step,
                tuple(map(torch.from_numpy, feed.values())),
                graph,  # type: ignore[arg-type]
                input_names=list(feed),
                output_names=["core_c", "next_state"],
                opset_version=17,
                dynamo=False,
            )
        file, content = f"core_{way}.onnx", graph.getvalue()
        with atomic_file(folder / file) as scratch:
            scratch.write_bytes(content)
        row |= {
            "file": file,
            "bytes": len(content),
            "latency_ms": latency_ms(open_session(content), feed),
        }
        margins = {name: chosen[name] for name in ("margin_k", "margin_share")}
        graphs[way] = {"file": file, "method": chosen["model"], "state_size": step.size, **margins}
    usage = (
        "Call once each step_s with float64 arrays. Start, also after a gap, with a state of "
        "NaN; then pass next_state. A sample is one cell's, with load averaged over the step."
    )
    contract = {
        "usage": usage,
        "sample": INPUTS,
        "recipe": champion.recipe,
        "caveat": champion.caveat,
    }
    write_json(folder / "core_contract.json", contract | {"graphs": graphs})
    return rows
