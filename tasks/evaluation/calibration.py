"""Intervals from errors made out of fold.

A few small trees sort situations by how large their errors are, apart for charging and not. Each
leaf keeps the 5 % and 95 % points of its errors, and the trees' points are averaged.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.tree import DecisionTreeRegressor

from models.trees import flatten_trees
from tasks.evaluation.cases import Cases
from tasks.kernels.distribution import COARSE_STEP_C, risk_inputs

TAIL = 0.05
# Errors in service run larger than those on the folds. Rounding to a coarse sensor's steps leaves
# room for that; for a fine one the tails are cut thinner instead.
FINE_TAIL = 0.035
TREES = 5
INPUT_SHARE = 0.3
DEPTH = 5
LEAF_SHARE = 0.03
LEAF_CASES = 300
MOST_CASES = 100_000


def calibrate(
    cases: Cases,
    forecast_k: np.ndarray,
    step_c: float,
    learnt_c: tuple[float, float],
    kept_k: float,
) -> dict[str, Any]:
    inputs = risk_inputs(forecast_k.astype(float), cases.situation, step_c)
    errors_k = (cases.change_k - forecast_k).astype(float)
    trees: list[list[Any]] = [[], []]
    tail = TAIL if step_c >= COARSE_STEP_C else FINE_TAIL
    for charging in (0, 1):
        for error_k in errors_k.T:
            known = ~np.isnan(error_k)
            own = known & ((cases.situation["charging"] > 0) == charging)
            rows = np.flatnonzero(own if own.sum() >= LEAF_CASES else known)
            rows = rows[:: len(rows) // MOST_CASES + 1]
            trees[charging].append(
                [_tree(inputs[rows], error_k[rows], tail, seed) for seed in range(TREES)]
            )
    return {"step_c": step_c, "learnt_c": list(learnt_c), "kept_k": kept_k, "trees": trees}


def _tree(inputs: np.ndarray, error_k: np.ndarray, tail: float, seed: int) -> dict[str, Any]:
    if not len(error_k):
        # No stretch was as long as this horizon: say that nothing is known.
        inputs, error_k = np.zeros((2, inputs.shape[1])), np.array([-100.0, 100.0])
    leaf_cases = max(LEAF_CASES, int(LEAF_SHARE * len(error_k)))
    tree = DecisionTreeRegressor(
        max_depth=DEPTH, min_samples_leaf=leaf_cases, max_features=INPUT_SHARE, random_state=seed
    )
    leaf = tree.fit(inputs, np.abs(error_k)).apply(inputs)
    nodes = flatten_trees([tree])
    below, above = np.zeros((2, len(nodes["left"])))
    for node in np.unique(leaf):
        below[node] = np.quantile(error_k[leaf == node], tail, method="lower")
        above[node] = np.quantile(error_k[leaf == node], 1 - tail, method="higher")
    kept = {name: nodes[name].tolist() for name in ("feature", "threshold", "left", "right")}
    return kept | {
        "depth": int(nodes["depth"][0]),
        "below": below.tolist(),
        "above": above.tolist(),
    }
