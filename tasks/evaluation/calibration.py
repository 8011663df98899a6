"""Intervals from errors made out of fold.

A small tree sorts situations by how large their errors are, apart for charging and not. Each leaf
keeps the 5 % and 95 % points of its errors.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.tree import DecisionTreeRegressor

from models.trees import flatten_trees
from tasks.evaluation.cases import Cases
from tasks.kernels.distribution import risk_inputs

# A little under 5 % in each tail, since errors in service run larger than those on the folds.
TAIL = 0.04
DEPTH = 5
LEAF_SHARE = 0.03
LEAF_CASES = 300
MOST_CASES = 100_000


def calibrate(
    cases: Cases, forecast_k: np.ndarray, step_c: float, learnt_c: tuple[float, float]
) -> dict[str, Any]:
    inputs = risk_inputs(forecast_k.astype(float), cases.situation, step_c)
    errors_k = (cases.change_k - forecast_k).astype(float)
    trees: list[list[dict[str, Any]]] = [[], []]
    for charging in (0, 1):
        for error_k in errors_k.T:
            known = ~np.isnan(error_k)
            own = known & ((cases.situation["charging"] > 0) == charging)
            rows = np.flatnonzero(own if own.sum() >= LEAF_CASES else known)
            rows = rows[:: len(rows) // MOST_CASES + 1]
            trees[charging].append(_tree(inputs[rows], error_k[rows]))
    return {"step_c": step_c, "learnt_c": list(learnt_c), "trees": trees}


def _tree(inputs: np.ndarray, error_k: np.ndarray) -> dict[str, Any]:
    if not len(error_k):
        # No stretch was as long as this horizon: say that nothing is known.
        inputs, error_k = np.zeros((2, inputs.shape[1])), np.array([-100.0, 100.0])
    leaf_cases = max(LEAF_CASES, int(LEAF_SHARE * len(error_k)))
    tree = DecisionTreeRegressor(max_depth=DEPTH, min_samples_leaf=leaf_cases, random_state=0)
    leaf = tree.fit(inputs, np.abs(error_k)).apply(inputs)
    nodes = flatten_trees([tree])
    below, above = np.zeros((2, len(nodes["left"])))
    for node in np.unique(leaf):
        below[node] = np.quantile(error_k[leaf == node], TAIL, method="lower")
        above[node] = np.quantile(error_k[leaf == node], 1 - TAIL, method="higher")
    kept = {name: nodes[name].tolist() for name in ("feature", "threshold", "left", "right")}
    return kept | {
        "depth": int(nodes["depth"][0]),
        "below": below.tolist(),
        "above": above.tolist(),
    }
