"""Shen et al.'s tables 1 and 2, and their errors by probe."""

from __future__ import annotations

import polars as pl

from studies.common import Row, leaderboard, publish, with_spread

# MRE in per cent, RMSE and MAE, at one minute.
PAPER = {
    "bmpttery": "0.281 / 0.284 / 0.079",
    "lstm": "0.355 / 0.208 / 0.098",
    "gru": "0.374 / 0.211 / 0.103",
    "bilstm": "0.344 / 0.216 / 0.094",
    "bigru": "0.330 / 0.208 / 0.090",
    "cnn_lstm": "0.558 / 0.248 / 0.151",
    "transformer": "0.959 / 0.386 / 0.149",
    "persistence": None,
}
# The paper's RMSE in the nearest row of its sweep, which changes one setting after another.
PAPER_SWEEP = {
    "bmpttery": 0.284,
    "batch_64": 0.306,
    "batch_256": 0.335,
    "batch_1024": 0.363,
    "dropout_03": 0.292,
    "dropout_05": 0.302,
    "epochs_1": None,
    "epochs_6": None,
    "steps_30": 0.286,
    "steps_60": 0.296,
    "steps_90": 0.305,
    "persistence": None,
}
PAPER_BY_HORIZON = {60: 0.284, 120: 0.362, 300: 0.535, 600: 0.742, 900: 0.894}


def figures(fleet: str, model: str, horizon_s: int = 60) -> Row:
    return leaderboard(fleet).filter(model=model, horizon_s=horizon_s).row(0, named=True)


def by_probe() -> list[Row]:
    board = pl.read_parquet("data/evaluate/denoised/leaderboard.parquet")
    rows = board.drop_nulls("probe").filter(model="bmpttery", split="folds", horizon_s=60)
    names = ["mre_pct", "persistence_mre_pct", "mae", "persistence_mae", "rmse", "persistence_rmse"]
    rows.select("probe", *names).write_csv("results/by_probe.csv")
    summaries = {
        "least": pl.col(names).min(),
        "mean": pl.col(names).mean(),
        "most": pl.col(names).max(),
    }
    return [
        {"Over probes": name} | rows.select(how).row(0, named=True)
        for name, how in summaries.items()
    ]


def main() -> None:
    models = [
        {
            "Model": name,
            "Paper: MRE / RMSE / MAE": paper,
            "MRE, %": (row := figures("denoised", name))["mre_pct"],
            "RMSE": with_spread(row, "rmse"),
            "MAE": with_spread(row, "mae"),
            "RMSE without denoising": with_spread(figures("raw", name), "rmse"),
        }
        for name, paper in PAPER.items()
    ]
    sweep = [
        {"Setting": name, "Paper's RMSE": paper}
        | {
            f"RMSE, {s // 60} min": with_spread(figures("denoised", name, s), "rmse")
            for s in (60, 900)
        }
        for name, paper in PAPER_SWEEP.items()
    ]
    horizons = [
        {"Steps ahead": horizon_s // 10, "Paper's RMSE": paper}
        | {
            name: with_spread(figures("denoised", name, horizon_s), "rmse")
            for name in ("bmpttery", "persistence")
        }
        for horizon_s, paper in PAPER_BY_HORIZON.items()
    ]
    publish(
        {
            "Models at one minute": models,
            "Sweep": sweep,
            "Horizons": horizons,
            "BMPTtery by probe": by_probe(),
        }
    )


if __name__ == "__main__":
    main()
