"""Every core estimator, fitted on all of run 1, against the measured core of run 2."""

from __future__ import annotations

import timeit
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

import packtherm
from models.core.protocol import Run
from studies.common import Row, publish
from tasks.core.runs import core_grid, split_runs
from tasks.core.training import GRID, PLAN, WAYS, fit_estimator
from tasks.files import read_json
from tasks.workspace import Job, Workspace


def rmse(errors: np.ndarray) -> float:
    return float(np.sqrt(np.nanmean(errors**2)))


def champion_rows(job: Job, second: pl.DataFrame) -> list[Row]:
    """Through `packtherm core`, as a user gets them."""
    rows = []
    for way, table in zip(
        WAYS, (second, second.drop(pl.selectors.starts_with("temp_"))), strict=True
    ):
        found = packtherm.core(job.fleet.name, table.drop("core_c")).with_columns(
            actual=second["core_c"]
        )
        rows.append(
            {
                "Cell": job.fleet.name,
                "Inputs": way.replace("_", " "),
                "Champion": found["model"].drop_nulls()[0],
                "RMSE": rmse((found["core_c"] - found["actual"]).to_numpy()),
                "Covered": found.select(
                    pl.col("actual").is_between("lower_c", "upper_c").mean()
                ).item(),
                "Half-width": (found["upper_c"] - found["core_c"]).mean(),
            }
        )
    return rows


def latency_rows(models: dict[str, Any], run: Run) -> list[Row]:
    """One new sample, with what came before it in hand."""
    thermal, sample = models["two_node"].thermal, run.take(slice(500, 501))
    state, window = thermal.start(run, True), run.take(slice(400, 500))
    calls = {
        "two_node": lambda: thermal.advance(state, sample, True),
        "transformer_forest": lambda: models["transformer_forest"].estimate(
            window, True, slice(-1, None)
        ),
    }
    seconds = {
        name: float(np.median(timeit.repeat(call, number=1, repeat=300)))
        for name, call in calls.items()
    }
    share = {name: one / seconds["transformer_forest"] for name, one in seconds.items()}
    return [
        {"Model": name, "Microseconds": round(one * 1e6), "Share": share[name]}
        for name, one in seconds.items()
    ]


def main() -> None:
    workspace, champions = Workspace.require(), []
    table: dict[str, dict[str, Any]] = {}
    for job in map(workspace.fleet, workspace.params.fleets):
        grid, plan = pl.read_parquet(job.data("train") / GRID), read_json(job.data("train") / PLAN)
        second = packtherm.read(job.data("raw")).filter(
            ~pl.col("vehicle").is_in(job.fleet.entry.vehicles)
        )
        champions += champion_rows(job, second)
        scored = core_grid(second, plan["recipe"])
        (run,) = split_runs(scored, plan["recipe"]["step_s"])
        blind = replace(run, surface_c=np.full(len(run), np.nan))
        models = {
            n: fit_estimator(grid, plan, spec, np.ones(grid.height, bool))
            for n, spec in plan["specs"].items()
        }
        for name, model in models.items():
            for label, estimate_c in (
                ("with", model.estimate(run, True)),
                ("without", model.estimate(blind, False)),
            ):
                error = rmse(estimate_c - scored["core_c"].to_numpy())
                table.setdefault(name, {"Model": name})[f"{job.fleet.name}, {label}"] = error
    publish(
        {
            "Champions on run 2": champions,
            "All models on run 2": table.values(),
            "One sample": latency_rows(models, run),
        }
    )


if __name__ == "__main__":
    main()
