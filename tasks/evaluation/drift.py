"""How a day's inputs and errors compare with those that a model was judged on."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from models.windows import target_scale
from tasks.evaluation.cases import Cases

WATCHED = {"pack_c": "pack temperature", "rms_a": "current", "pack_travel": "probe movement"}
# The usual reading of the population stability index.
DRIFTED_PSI = 0.25
DRIFTED_ERROR_RATIO = 1.5


def reference(cases: Cases, forecast_k: np.ndarray) -> dict[str, Any]:
    inputs = {}
    for name in WATCHED:
        values = cases.situation[name][~np.isnan(cases.situation[name])]
        if len(values):
            edges = np.unique(np.quantile(values, [0.2, 0.4, 0.6, 0.8])).tolist()
            inputs[name] = {"edges": edges, "counts": histogram(values, edges).tolist()}
    return {"inputs": inputs, "rmse": target_scale(forecast_k - cases.change_k).tolist()}


def histogram(values: np.ndarray, edges: list[float]) -> np.ndarray:
    bins = np.searchsorted(edges, values[~np.isnan(values)])
    return np.bincount(bins, minlength=len(edges) + 1)


def stability_index(expected: Any, found: Any) -> float:
    before, now = (np.maximum(np.divide(one, np.sum(one)), 1e-3) for one in (expected, found))
    return float(np.sum((now - before) * np.log(now / before)))


def input_drift(known: Mapping[str, Any], counts: Mapping[str, np.ndarray]) -> list[dict[str, Any]]:
    """An input that has stopped arriving has no index, and counts as drifted."""
    rows = []
    for name, found in counts.items():
        index = round(stability_index(known[name]["counts"], found), 3) if found.sum() else None
        drifted = index is None or index > DRIFTED_PSI
        rows.append({"input": WATCHED[name], "psi": index, "drifted": drifted})
    return rows
