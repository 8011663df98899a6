"""Chou et al.'s tables 4 to 7, and the time that packs spend outside 15 to 35 °C."""

from __future__ import annotations

from pathlib import Path

import polars as pl

from studies.common import Row, leaderboard, publish, with_spread

# MAE on the test tenth / on ten folds.
TEN_OUT = {
    "bilstm": "2.92 / 1.70",
    "lstm": "3.16 / 2.12",
    "cnn": "7.69 / 7.36",
    "mlp": "7.69 / 7.35",
    "linear": "13.2 / 12.16",
}
ONE_OUT = {
    "bilstm": "2.83 / 2.06",
    "lstm": "4.14 / 3.21",
    "cnn": None,
    "mlp": "7.90 / 7.33",
    "linear": "14.74 / 13.29",
}
ABLATIONS = {
    "no_accumulated": "7.69 / 7.36",
    "no_time": "3.87 / 3.87",
    "no_either": "7.69 / 7.36",
    "no_trip": "3.50 / 3.29",
}
SINGLE = {
    "single_svr": "6.03",
    "single_linear": "0.41",
    "single_adaboost": "0.61",
    "single_tree": "0.81",
}
BASELINE = {"persistence": None}


def mae(fleet: str, model: str) -> str:
    """Over all horizons, on the test tenth / on the folds."""
    test, folds = (
        leaderboard(fleet, split)
        .filter(model=model)
        .select(pl.col("mae", "mae_fold_sd").mean())
        .row(0, named=True)
        for split in ("holdout", "folds")
    )
    return f"{test['mae']:.3f} / {with_spread(folds, 'mae')}"


def compared(paper: dict[str, str | None], fleets: list[str]) -> list[Row]:
    return [
        {"Model": model, "Paper": figure} | {fleet: mae(fleet, model) for fleet in fleets}
        for model, figure in (paper | BASELINE).items()
    ]


def outside_window(fleet: str) -> Row:
    mean_c = pl.concat(
        pl.read_parquet(path)["reported_mean_c"]
        for path in Path("data/resample", fleet).glob("*.parquet")
    ).drop_nulls()
    shares = {"Below 15 °C": (mean_c < 15).mean(), "Above 35 °C": (mean_c > 35).mean()}
    return {"Fleet": fleet, "Hours": round(len(mean_c) / 60), **shares}


def main() -> None:
    publish(
        {
            "Ten steps out, and ablations of the BiLSTM": compared(
                TEN_OUT | ABLATIONS, ["i3", "scut"]
            ),
            "One step out, at ten minutes": compared(ONE_OUT, ["i3-one-out", "scut-one-out"]),
            "A frame every 30 s": compared({"bilstm": "3.57 / 1.76"}, ["i3-30s"]),
            "The driver as an input": compared(
                {"bilstm": TEN_OUT["bilstm"], "with_driver": "4.41 / 2.17"}, ["simulated-drivers"]
            ),
            "One step in": compared(SINGLE, ["i3", "scut"]),
            "Share of time outside 15 to 35 °C": map(outside_window, ("i3", "scut")),
        }
    )


if __name__ == "__main__":
    main()
