"""One champion as an ONNX graph, checked against the model itself."""

from __future__ import annotations

import io
import timeit
import warnings
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import onnxruntime
import torch

from models.protocol import Exportable
from models.windows import ARRAYS, Windows
from tasks.bundle import Bundle
from tasks.frames import to_frames
from tasks.kernels.frames import Frames
from tasks.kernels.inputs import build_inputs, prepare
from tasks.simulation.vehicles import vehicle_day

AGREEMENT_K = 1e-3
AXES = {
    "probe_features": ["origins", "slots", "names"],
    "pack_features": ["origins", "names"],
    "probe_history": ["origins", "slots", "steps", "names"],
    "signal_history": ["origins", "steps", "names"],
    "present": ["origins", "slots"],
}


def to_onnx(bundle: Bundle, slots: int) -> tuple[bytes, dict[str, Any], float]:
    """The graph, its inputs' contract, and its milliseconds for one pack on one thread."""
    model, windows = bundle.forecaster, _example(bundle, slots)
    assert isinstance(model, Exportable)
    arrays = {name: getattr(windows, name) for name in ARRAYS}
    graph = io.BytesIO()
    # With gradients on, torch's Transformer layers avoid a fused kernel that ONNX lacks.
    with warnings.catch_warnings(action="ignore"), torch.enable_grad():
        torch.onnx.export(
            model.as_module().eval(),
            tuple(torch.from_numpy(array[:2]) for array in arrays.values()),
            graph,  # type: ignore[arg-type]
            input_names=list(arrays),
            output_names=["change_k"],
            dynamic_axes={name: {0: "origins"} for name in (*arrays, "change_k")},
            opset_version=17,
            dynamo=False,
        )
    session = open_session(graph.getvalue())
    feed = {one.name: arrays[one.name] for one in session.get_inputs()}
    apart_k = np.abs(session.run(None, feed)[0] - model.predict(windows)).max()
    if not apart_k <= AGREEMENT_K:
        raise RuntimeError(
            f"the ONNX graph of {bundle.name} is {apart_k:.4f} K off the model itself"
        )
    contract = {
        name: {"dtype": str(array.dtype), "axes": AXES[name], "shape": [None, *array.shape[1:]]}
        | ({"names": windows.names[name]} if name in windows.names else {})
        for name, array in feed.items()
    }
    return graph.getvalue(), contract, latency_ms(session, {n: one[:1] for n, one in feed.items()})


def open_session(graph: bytes) -> Any:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, 3
    return onnxruntime.InferenceSession(graph, options)


def latency_ms(session: Any, feed: dict[str, np.ndarray]) -> float:
    seconds = timeit.repeat(lambda: session.run(None, feed), number=1, repeat=30)
    return round(float(np.median(seconds)) * 1000, 3)


def _example(bundle: Bundle, slots: int) -> Windows:
    """Windows of a simulated pack, one of them with an empty slot."""
    frames, recipe = to_frames(vehicle_day(0, 0, date(2025, 6, 1), 3)[0]), bundle.content["recipe"]
    temps = np.take(frames.layers["temp"], range(slots), axis=1, mode="wrap")
    pack = Frames(frames.time_us, tuple(map(str, range(slots))), {"temp": temps}, frames.signals)
    grid = prepare(pack, recipe | {"resample": recipe["resample"] | {"probes": "all"}})
    inputs = build_inputs(grid, np.linspace(0, len(grid) - 1, 16).astype(int), recipe)
    windows = Windows(**inputs.arrays, names=inputs.names)
    present = windows.present.copy()
    present[-1, -1] = False
    return replace(windows, present=present)
