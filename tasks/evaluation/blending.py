"""Shares for a blend, from forecasts made out of fold."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy.optimize import nnls

from tasks.evaluation.cases import Cases

# Members are much alike, so their shares are noisy; this draws them toward equal ones.
PULL_TO_EQUAL = 0.02


def blend(
    cases: Cases, forecasts_k: Mapping[str, np.ndarray], folds: int, least_share: float
) -> tuple[dict[str, list[float]], np.ndarray] | None:
    """Each member's share by horizon, and the blend's forecasts; None without two useful members.

    A fold's forecasts use shares fitted on the other folds, so the blend is judged like the rest.
    """
    names = [name for name in forecasts_k if name != "persistence"]
    if len(names) < 2:
        return None
    stacked = np.stack([forecasts_k[name] for name in names], axis=-1)
    fold, usable = cases.about["fold"].to_numpy(), cases.in_folds(folds)
    by_fold = [usable & (fold == k) for k in range(folds)]
    weights = np.zeros(len(fold))
    weights[usable] = cases.take(usable).weights()
    moments = np.array([_moments(stacked[r], cases.change_k[r], weights[r]) for r in by_fold])
    shares = _shares(moments.sum(axis=0), least_share)
    if shares.any(axis=0).sum() < 2:
        return None
    forecast_k = (stacked * shares).sum(axis=-1)
    for k in range(folds):
        unseen = _shares(moments.sum(axis=0) - moments[k], least_share)
        forecast_k[fold == k] = (stacked[fold == k] * unseen).sum(axis=-1)
    kept = {
        name: shares[:, at].round(4).tolist()
        for at, name in enumerate(names)
        if shares[:, at].any()
    }
    return kept, forecast_k.astype(np.float32)


def _moments(stacked: np.ndarray, change_k: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each horizon, the cross products of the members' forecasts and, last, the target."""
    both = np.concatenate([stacked, change_k[..., None]], axis=-1) * np.sqrt(weights)[:, None, None]
    both[np.isnan(change_k)] = 0
    return both.transpose(1, 2, 0) @ both.transpose(1, 0, 2)


def _shares(moments: np.ndarray, least_share: float) -> np.ndarray:
    """Non-negative least squares. A member that adds little is not worth its time, and goes."""
    members = list(range(moments.shape[1] - 1))
    while True:
        shares = np.zeros((len(moments), moments.shape[1] - 1))
        for horizon, products in enumerate(moments):
            gram = products[np.ix_(members, members)]
            pull = PULL_TO_EQUAL * gram.diagonal().mean() + 1e-9
            root = np.linalg.cholesky(gram + np.eye(len(members)) * pull)
            wanted = products[members, -1] + pull / len(members)
            shares[horizon, members] = nnls(root.T, np.linalg.solve(root, wanted))[0]
        weakest = min(members, key=lambda member: shares[:, member].mean())
        if len(members) == 1 or shares[:, weakest].mean() >= least_share:
            return shares
        members.remove(weakest)
