"""Which model each probe gets."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import polars as pl

from models.windows import target_scale
from tasks.evaluation.cases import Cases
from tasks.evaluation.errors import case_losses

FEWEST_FOLDS = 5
WORSE_THAN_PERSISTENCE = 1.05


def choose(
    cases: Cases, forecasts_k: Mapping[str, np.ndarray], switch_t: float
) -> tuple[list[str], dict[str, str]]:
    """The models from best to worst over the fleet, and each probe's champion.

    One probe's evidence is noisy. It leaves the fleet's best only for a model that beats that one
    fold after fold (a paired t of `switch_t`), or for persistence if that is 5 % better.
    """
    scale_k, weights = target_scale(cases.change_k), cases.weights()
    losses = pl.DataFrame(
        {n: case_losses(cases.change_k, one, scale_k) * weights for n, one in forecasts_k.items()}
    )
    ranking = sorted(forecasts_k, key=lambda name: losses[name].sum())
    keys = [cases.about["probe"].alias(" probe"), cases.about["fold"].alias(" fold")]
    by_fold = losses.with_columns(keys).group_by(" probe", " fold").sum().sort(" fold")
    champions = {}
    for (probe,), rows in by_fold.group_by(" probe"):
        sure = [ranking[0]]
        if rows[ranking[0]].sum() > rows["persistence"].sum() * WORSE_THAN_PERSISTENCE**2:  # type: ignore[operator]
            sure.append("persistence")
        for name in ranking[1:] if rows.height >= FEWEST_FOLDS else ():
            gains = (rows[ranking[0]] - rows[name]).to_numpy()
            if gains.mean() > switch_t * gains.std(ddof=1) / np.sqrt(len(gains)):
                sure.append(name)
        champions[str(probe)] = min(sure, key=lambda name: rows[name].sum())
    return ranking, champions
