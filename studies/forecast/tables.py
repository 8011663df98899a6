"""The champions on the benchmark's cases."""

from __future__ import annotations

import numpy as np
import polars as pl

import packtherm
from studies.common import Row, publish
from studies.forecast.cases import answer, make_cases
from tasks.evaluation.errors import COVERED
from tasks.workspace import Workspace

ERROR, HELD = pl.col("mean_c") - pl.col("actual_c"), pl.col("now_c") - pl.col("actual_c")


def interval_score(lower: np.ndarray, upper: np.ndarray, actual: np.ndarray) -> float:
    """Gneiting and Raftery's score of a 90 % interval. Lower is better."""
    return float(
        np.mean(
            upper - lower + 20 * (np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0))
        )
    )


def horizon_row(fleet: str, rows: pl.DataFrame) -> Row:
    mean, lower, upper, actual = (
        rows.select("mean_c", "lower_c", "upper_c", "actual_c").to_numpy().T
    )
    # The fixed width is the best that hindsight allows.
    below, above = np.quantile(actual - mean, [0.05, 0.95])
    by_vehicle = rows.group_by("vehicle").agg(
        ratio=(ERROR.pow(2).mean() / HELD.pow(2).mean()).sqrt()
    )
    figures = rows.select(
        ERROR.pow(2).mean().sqrt().alias("RMSE"),
        HELD.pow(2).mean().sqrt().alias("Persistence"),
        (pl.col("median_c") - pl.col("actual_c")).abs().mean().alias("MAE"),
        HELD.abs().mean().alias("Persistence MAE"),
        COVERED.mean().alias("Covered"),
        COVERED.filter("charging").mean().alias("While charging"),
    )
    return {
        "Fleet": fleet,
        "Minutes": rows["horizon_s"][0] // 60,
        "Cases": rows.height,
        **figures.row(0, named=True),
        "Interval score": interval_score(lower, upper, actual),
        "Fixed width": interval_score(mean + below, mean + above, actual),
        "Worst vehicle": by_vehicle["ratio"].max(),
    }


def main() -> None:
    table = []
    for name, fleet in Workspace.require().params.fleets.items():
        files = f"data/raw/{name}"
        cases = make_cases(packtherm.read(files, **fleet.entry.read.given()), fleet.entry.until)
        cases.write_parquet(f"results/{name}/cases.parquet")
        forecasts = packtherm.forecast(name, files, every=60)
        forecasts.write_parquet(f"results/{name}/forecasts.parquet")
        answered = answer(name, cases, forecasts).sort("horizon_s")
        table += [horizon_row(name, rows) for rows in answered.partition_by("horizon_s")]
    publish({"The forecast benchmark": table})


if __name__ == "__main__":
    main()
