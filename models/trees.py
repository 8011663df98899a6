"""scikit-learn's trees as plain arrays, so that they are stored without a pickle."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np


def flatten_trees(estimators: Iterable[Any]) -> dict[str, np.ndarray]:
    """All nodes in one table. A leaf is its own left and right child."""
    trees = [estimator.tree_ for estimator in estimators]
    roots = np.cumsum([0, *(tree.node_count for tree in trees[:-1])])

    def children(side: str) -> np.ndarray:
        return np.concatenate(
            [
                root
                + np.where(getattr(tree, side) < 0, np.arange(tree.node_count), getattr(tree, side))
                for root, tree in zip(roots, trees, strict=True)
            ]
        ).astype(np.int32)

    return {
        "roots": roots,
        "depth": np.array([max(tree.max_depth for tree in trees)]),
        "feature": np.concatenate([np.maximum(t.feature, 0) for t in trees]).astype(np.int32),
        "threshold": np.concatenate([tree.threshold for tree in trees]),
        "left": children("children_left"),
        "right": children("children_right"),
        "value": np.concatenate([tree.value[:, 0, 0] for tree in trees]),
    }


def tree_values(trees: Mapping[str, np.ndarray], table: np.ndarray) -> np.ndarray:
    """Each tree's answer, as rows by trees."""
    table, rows = table.astype(np.float32), np.arange(len(table))[:, None]
    node = np.broadcast_to(trees["roots"], (len(table), len(trees["roots"])))
    for _ in range(int(trees["depth"][0])):
        goes_left = table[rows, trees["feature"][node]] <= trees["threshold"][node]
        node = np.where(goes_left, trees["left"][node], trees["right"][node])
    return trees["value"][node]
