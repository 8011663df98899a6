"""Errors against what the sensor reported, each beside persistence's."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from tasks.evaluation.cases import Cases
from tasks.kernels.distribution import on_steps

COVERED = pl.col("actual_c").is_between("lower_c", "upper_c")
CLOSE_K = 0.1
# A relative error means nothing near 0 °C.
RELATIVE_FROM_C = 5


def error_table(
    cases: Cases,
    forecast_k: np.ndarray,
    horizons_s: Sequence[int],
    step_c: float,
    by: Sequence[str],
) -> pl.DataFrame:
    """A row for each horizon and group. RMSE scores the mean, and MAE the median."""
    error, held, actual = pl.col("error"), pl.col("held"), pl.col("actual")
    miss = pl.col("miss").abs()

    def r2(errors: pl.Expr) -> pl.Expr:
        return pl.when(actual.var() > 0).then(1 - errors.pow(2).mean() / actual.var(ddof=0))

    def mre_pct(errors: pl.Expr) -> pl.Expr:
        return 100 * (errors.abs() / actual.abs()).filter(actual.abs() >= RELATIVE_FROM_C).mean()

    tables = []
    for at, horizon_s in enumerate(horizons_s):
        change_k, mean_k = cases.change_k[:, at].astype(float), forecast_k[:, at].astype(float)
        columns = {
            "error": mean_k - change_k,
            "miss": on_steps(mean_k, step_c) - change_k,
            "held": change_k,
            "actual": cases.last_c + change_k,
        }
        rows = pl.DataFrame(columns).hstack(cases.about.select(*{*by, "fold"}))
        rows = rows.filter(error.is_not_nan()).with_columns(horizon_s=pl.lit(horizon_s))
        keys = [*by, "horizon_s"]
        by_fold = rows.group_by(*{*keys, "fold"}).agg(
            rmse=error.pow(2).mean().sqrt(), mae=miss.mean()
        )
        spread = by_fold.group_by(keys).agg(pl.col("rmse", "mae").std().name.suffix("_fold_sd"))
        totals = rows.group_by(keys).agg(
            cases=pl.len(),
            rmse=error.pow(2).mean().sqrt(),
            persistence_rmse=held.pow(2).mean().sqrt(),
            mae=miss.mean(),
            persistence_mae=held.abs().mean(),
            mre_pct=mre_pct(miss),
            persistence_mre_pct=mre_pct(held),
            r2=r2(error),
            persistence_r2=r2(held),
            close_share=(error.abs() <= CLOSE_K + 1e-6).mean(),
            persistence_close_share=(held.abs() <= CLOSE_K + 1e-6).mean(),
        )
        tables.append(totals.join(spread, on=keys))
    skill = pl.when(pl.col("persistence_rmse") > 0).then(
        1 - pl.col("rmse") / pl.col("persistence_rmse")
    )
    table = pl.concat(tables).with_columns(rmse_skill=skill)
    return table.with_columns(pl.col(pl.Float64).round(5)).sort(*by, "horizon_s")


def case_losses(change_k: np.ndarray, forecast_k: np.ndarray, scale_k: np.ndarray) -> np.ndarray:
    """Each case's squared error over the horizons, in units of persistence's."""
    return np.nansum(((forecast_k - change_k) / scale_k) ** 2, axis=1, dtype=float)
