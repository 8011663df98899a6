"""The tables of a fleet's page."""

from __future__ import annotations

from typing import Any

import polars as pl

from tasks.core.serving import CAVEATS
from tasks.errors import shortlist
from tasks.evaluation.contest import CHAMPIONS
from tasks.evaluation.errors import COVERED
from tasks.report.page import minutes, table

ERRORS = {
    "cases": "Cases",
    "rmse": "RMSE",
    "persistence_rmse": "Persistence",
    "skill": "Better by, %",
}


def whole_fleet(board: pl.DataFrame) -> pl.DataFrame:
    return board.filter(pl.col("probe").is_null(), pl.col("vehicle").is_null())


def span(quality: dict[str, Any]) -> str:
    vehicles = quality["vehicles"]
    first, last = min(one["first"] for one in vehicles), max(one["last"] for one in vehicles)
    rows = sum(one["rows"] for one in vehicles)
    return f"{len(vehicles)} vehicles, {rows:,} rows, {first[:10]} to {last[:10]}."


def _percent(share: pl.Expr) -> pl.Expr:
    return (share * 100).round().cast(pl.Int64, strict=False)


def forecast_tables(
    board: pl.DataFrame, champions: pl.DataFrame, holdout: pl.DataFrame, ranking: list[str]
) -> dict[str, Any]:
    ahead = pl.col("horizon_s").map_elements(minutes, pl.String).alias("ahead")
    board = board.with_columns(ahead, skill=_percent(pl.col("rmse_skill")))
    whole, longest = whole_fleet(board), pl.col("horizon_s") == pl.col("horizon_s").max()
    covered = (
        holdout.filter(~pl.col("grave"))
        .group_by(pl.col("horizon_s").cast(board["horizon_s"].dtype))
        .agg(covered=_percent(COVERED.mean()), charging=_percent(COVERED.filter("charging").mean()))
    )
    headline = (
        whole.filter(model=CHAMPIONS, split="holdout")
        .join(covered, on="horizon_s")
        .sort("horizon_s")
    )
    more = {
        "mae": "MAE",
        "persistence_mae": "Persistence",
        "covered": "In interval, %",
        "charging": "While charging, %",
    }
    folds = whole.filter(split="folds")
    leaderboard = pl.DataFrame(
        {"model": name}
        | {
            row["ahead"]: f"{row['rmse']:.3f} ± {row['rmse_fold_sd'] or 0:.3f}"
            for row in folds.filter(model=name).iter_rows(named=True)
        }
        for name in ranking
    )
    served = (
        champions.unique("probe", maintain_order=True)
        .group_by("model", maintain_order=True)
        .agg("probe")
    )
    served_rows = [
        {"model": m, "count": len(p), "probes": shortlist(p, 60)} for m, p in served.iter_rows()
    ]
    probes = champions.filter(longest).with_columns(skill=_percent(pl.col("rmse_skill")))
    vehicles = board.drop_nulls("vehicle").filter(longest, split="holdout").sort("rmse_skill")
    return {
        "headline": table(headline, {"ahead": "Ahead", **ERRORS, **more}),
        "grave": table(
            whole.filter(model=CHAMPIONS, split="level_1"), {"ahead": "Ahead", **ERRORS}
        ),
        "leaderboard": table(
            leaderboard, {name: name.capitalize() for name in leaderboard.columns}
        ),
        "champions": table(
            pl.DataFrame(served_rows), {"model": "Model", "count": "Serves", "probes": "Probes"}
        ),
        "probes": table(probes, {"probe": "Probe", "model": "Champion", **ERRORS}),
        "vehicles": table(vehicles, {"vehicle": "Vehicle, worst first", **ERRORS}, most=30),
    }


def core_tables(rows: pl.DataFrame, content: dict[str, Any]) -> dict[str, Any]:
    held_out = rows.filter(split="holdout").select("model", "inputs", latest="rmse")
    rows = (
        rows.filter(split="folds")
        .join(held_out, on=["model", "inputs"], how="left")
        .sort("inputs", "rmse")
    )
    titles = {
        "inputs": "Inputs",
        "model": "Model",
        "target": "Against",
        "rmse": "RMSE on the folds, K",
    }
    titles |= {
        "rmse_fold_sd": "±",
        "baseline_rmse": "Baseline",
        "latest": "RMSE on the latest data",
    }
    named = [
        f"Champion {way.replace('_', ' ')}: {one['model']}." for way, one in content["ways"].items()
    ]
    return {
        "leaderboard": table(rows.with_columns(pl.col("inputs").str.replace("_", " ")), titles),
        "champions": " ".join(named),
        "caveat": CAVEATS.get(content["labels"]),
    }


def quality_tables(quality: dict[str, Any], notes: list[dict[str, Any]]) -> dict[str, Any]:
    vehicles = {
        "vehicle": "Vehicle",
        "rows": "Rows",
        "probes": "Probes",
        "median_step_s": "Usual step, s",
    }
    vehicles |= {"gaps": "Gaps", "set_aside": "Set aside", "stuck": "Stuck", "dead": "Dead"}
    titles = {
        "vehicles": vehicles,
        "expectations": {"expectation": "Expectation", "vehicles_failing": "Vehicles that miss it"},
        "faults": {
            "vehicle": "Vehicle",
            "probe": "Probe",
            "fault": "Fault",
            "start": "From",
            "end": "To",
        },
        "set_aside": {"vehicle": "Vehicle", "reason": "Reason", "rows": "Rows"},
        "notes": {"source": "Source", "kind": "What", "count": "Count", "reason": "Reason"},
    }
    content = quality | {"notes": [note for note in notes if note["kind"] != "assumed"]}
    return {
        name: table(pl.DataFrame(content[name], infer_schema_length=None), titles[name], 100)
        for name in titles
    }
