"""packtherm against mlforecast and neuralforecast, in accuracy and time, in one run.

    make peers; cd studies/forecast; dvc repro
    ../../.venv/peers/bin/python ../../benchmarks/peers.py

The peers see a 1-minute grid and the last 30 minutes, with one fit for squared and one for absolute
error. Times are of one fit and all forecasts; for the peers, of the squared-error fit alone.
"""

from __future__ import annotations

import logging
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl

import packtherm
from models.catalogue import make
from studies.forecast.cases import answer
from tasks.bundle import Bundle
from tasks.forecasting import Champions, forecast_fleet
from tasks.frames import times, to_frames
from tasks.kernels.inputs import prepare
from tasks.reading.reader import by_vehicle
from tasks.registry.champions import lineup
from tasks.training.sample import fleet_sample
from tasks.workspace import Job, Workspace

BACK, AHEAD = 30, 15
SIGNALS = ["current_a", "current_squared", "speed_kmh", "soc_pct"]
KEY = ["vehicle", "probe", "origin"]
Peer = Callable[[pd.DataFrame, pd.DataFrame, bool], np.ndarray]


def minute_series(job: Job, telemetry: pl.DataFrame) -> pl.DataFrame:
    """A series for each probe and stretch, with `ds` counting its minutes."""
    recipe, parts = job.fleet.recipe(), []
    recipe |= {"clean": {"method": "none"}, "resample": recipe["resample"] | {"step_s": 60}}
    for table in by_vehicle(telemetry.partition_by("vehicle")):
        grid = prepare(to_frames(table), recipe)
        shared = {
            name: grid.signal(name) for name in ("current_a", "speed_kmh", "soc_pct", "stretch")
        }
        shared |= {
            "current_squared": grid.signal("current_rms_a") ** 2,
            "origin": times(grid.time_us),
        }
        for at, probe in enumerate(grid.probes):
            rows = pl.DataFrame(shared | {"y": grid.layers["last"][:, at]}, nan_to_null=True)
            parts.append(
                rows.with_columns(vehicle=pl.lit(table["vehicle"][0]), probe=pl.lit(probe))
            )
    series = (
        pl.concat(parts)
        .drop_nulls("y")
        .with_columns(unique_id=pl.struct("vehicle", "probe", "stretch").rle_id())
    )
    return series.with_columns(
        pl.col(SIGNALS).fill_null(0), ds=pl.int_range(pl.len()).over("unique_id")
    )


def histories(series: pl.DataFrame, origins: pl.DataFrame) -> pd.DataFrame:
    """Each origin's last minutes as a series of its own; a short stretch repeats its first row."""
    found = origins.join(series.with_row_index("row"), on=KEY, how="left", maintain_order="left")
    row, minute = (found[name].to_numpy().astype(int)[:, None] for name in ("row", "ds"))
    rows = series.select("y", *SIGNALS)[(row - np.minimum(np.arange(BACK, -1, -1), minute)).ravel()]
    count = pl.int_range(pl.len())
    return rows.with_columns(unique_id=count // (BACK + 1), ds=count % (BACK + 1)).to_pandas()


def lightgbm(train: pd.DataFrame, recent: pd.DataFrame, squared: bool) -> np.ndarray:
    from lightgbm import LGBMRegressor
    from mlforecast import MLForecast
    from mlforecast.lag_transforms import RollingMean
    from mlforecast.target_transforms import Differences

    model = MLForecast(
        {"y_hat": LGBMRegressor(objective="l2" if squared else "l1", verbosity=-1, random_state=0)},
        freq=1,
        lags=[1, 2, 3, 4, 5, 10],
        lag_transforms={1: [RollingMean(minutes, min_samples=1) for minutes in (5, 10, BACK)]},
        target_transforms=[Differences([1])],
    )
    columns = ["unique_id", "ds", "y"]
    model.fit(train[columns], max_horizon=AHEAD)
    return model.predict(AHEAD, new_df=recent[columns])["y_hat"].to_numpy().reshape(-1, AHEAD)


def nhits(train: pd.DataFrame, recent: pd.DataFrame, squared: bool) -> np.ndarray:
    from neuralforecast import NeuralForecast
    from neuralforecast.losses.pytorch import MAE, MSE
    from neuralforecast.models import NHITS

    for name in ("pytorch_lightning", "lightning_fabric", "lightning"):
        logging.getLogger(name).setLevel(logging.ERROR)
    network = NHITS(
        AHEAD,
        BACK,
        hist_exog_list=SIGNALS,
        loss=MSE() if squared else MAE(),
        max_steps=1500,
        windows_batch_size=256,
        valid_batch_size=1024,
        mlp_units=[[256, 256]] * 3,
        scaler_type="identity",
        start_padding_enabled=False,
        logger=False,
        enable_progress_bar=False,
        enable_model_summary=False,
    )
    centre, spread = train[["y", *SIGNALS]].mean(), train[["y", *SIGNALS]].std()
    spread["y"] = 1.0

    def standard(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(**((table[centre.index] - centre) / spread))

    model = NeuralForecast([network], freq=1)
    model.fit(standard(train))
    return model.predict(standard(recent))["NHITS"].to_numpy().reshape(-1, AHEAD) + centre["y"]


def one_fit(job: Job, telemetry: pl.DataFrame) -> tuple[pl.DataFrame, float]:
    """Times the sample, one fit of the commonest champion, and a forecast for every minute."""
    current = lineup(job).champions()
    assert current
    began, content = time.perf_counter(), current.fallback.content
    sample, model = fleet_sample(job), make(content["spec"])
    normal = sample.origins["normal"].to_numpy()
    model.fit(sample.windows.take(normal), sample.change_k[normal])
    champions = Champions({}, Bundle("timed", content, model.weights()))
    vehicles = by_vehicle(telemetry.partition_by("vehicle"))
    workers = job.workspace.params.compute.workers
    parts = [one.table() for one in forecast_fleet(vehicles, champions, 60, workers)]
    return pl.concat(parts), time.perf_counter() - began


def report(name: str, answered: pl.DataFrame, seconds: float | None) -> None:
    errors = answered.group_by("horizon_s").agg(
        rmse=(pl.col("mean_c") - pl.col("actual_c")).pow(2).mean().sqrt(),
        mae=(pl.col("median_c") - pl.col("actual_c")).abs().mean(),
    )
    cells = [f"{rmse:.3f} / {mae:.3f}" for _, rmse, mae in errors.sort("horizon_s").iter_rows()]
    took = "" if seconds is None else f"{seconds:.0f}"
    print(f"| {name} | {' | '.join(cells)} | {took} |", flush=True)


def compare(job: Job) -> None:
    name, entry = job.fleet.name, job.fleet.entry
    cases = pl.read_parquet(Path("results", name, "cases.parquet"))
    telemetry = packtherm.read(job.data("raw"), **entry.read.given())
    # The timed fit is scored too, so that no row pairs one model's time with another's error.
    served = pl.read_parquet(Path("results", name, "forecasts.parquet")), None
    ours = {"packtherm": served, "its commonest champion alone": one_fit(job, telemetry)}
    for title, (forecasts, took_s) in ours.items():
        row = f"{name}, {title}"
        report(row, answer(row, cases, forecasts), took_s)

    series, origins = minute_series(job, telemetry), cases.select(KEY).unique(maintain_order=True)
    until = pl.col("vehicle").replace_strict({v: t.timestamp() for v, t in entry.until.items()})
    learnt = series.filter(pl.col("origin").dt.epoch("s") <= until).filter(
        pl.len().over("unique_id") > BACK + AHEAD
    )
    train, recent = (
        learnt.select("unique_id", "ds", "y", *SIGNALS).to_pandas(),
        histories(series, origins),
    )
    cases = cases.join(origins.with_row_index("series"), on=KEY)
    cells = (cases["series"].to_numpy(), cases["horizon_s"].to_numpy() // 60 - 1)
    peers: dict[str, Peer] = {"mlforecast LightGBM": lightgbm, "neuralforecast NHITS": nhits}
    for title, peer in peers.items():
        began = time.perf_counter()
        mean_c = peer(train, recent, True)[cells]
        seconds = time.perf_counter() - began
        report(
            f"{name}, {title}",
            cases.with_columns(mean_c=mean_c, median_c=peer(train, recent, False)[cells]),
            seconds,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| RMSE / MAE | 1 min | 5 min | 10 min | 15 min | Seconds |\n|---|---|---|---|---|---|")
    workspace = Workspace.require()
    for fleet in workspace.params.fleets:
        compare(workspace.fleet(fleet))
