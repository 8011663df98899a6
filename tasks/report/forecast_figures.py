"""Figures of the forecasts and their errors."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import numpy as np
import polars as pl

from tasks.report.page import ALERT, BASELINE, INK, MODEL, Gallery, minutes

ERROR = pl.col("mean_c") - pl.col("actual_c")
HELD = pl.col("now_c") - pl.col("actual_c")
POINTS = 20_000
ROLLING_ORIGINS = 60


def draw_holdout(gallery: Gallery, holdout: pl.DataFrame) -> None:
    """`holdout` holds the champions' forecasts at one horizon."""
    horizon_s = holdout["horizon_s"][0]
    ahead = minutes(horizon_s)
    rows = holdout.sort("vehicle", "probe", "origin").with_columns(
        time=pl.col("origin") + timedelta(seconds=horizon_s), error=ERROR
    )
    broken = pl.col("origin").diff().over("vehicle", "probe").fill_null(timedelta(1)) > timedelta(
        minutes=20
    )
    rows = rows.with_columns(piece=broken.cum_sum())
    usual = rows.filter(~pl.col("grave")) if not rows["grave"].all() else rows
    sizes = usual.group_by("piece").agg(
        size=pl.len().clip(0, 300) * (pl.col("actual_c").std() + 0.01)
    )
    piece = usual.filter(piece=sizes.fill_null(0).sort("size", "piece")["piece"][-1]).head(600)
    caption = f"Measured against the {ahead} forecast in the latest data: {_whose(piece)}."
    with gallery.draw("trace", caption) as axes:
        _trace(axes, piece)
    worst = rows.row(int(np.abs(rows["error"].to_numpy()).argmax()), named=True)
    near = rows.filter(
        (pl.col("time") - worst["time"]).abs() < timedelta(minutes=45), piece=worst["piece"]
    )
    with gallery.draw(
        "worst", f"The worst stretch, off by {worst['error']:+.1f} K: {_whose(near)}."
    ) as axes:
        _trace(axes, near)
        axes.axvline(worst["time"], color=ALERT, linewidth=0.8)
    _draw_residuals(gallery, usual, ahead)
    _draw_agreement(gallery, usual, ahead)


def _whose(rows: pl.DataFrame) -> str:
    return f"{rows['vehicle'][0]}, probe {rows['probe'][0]}, by {rows['model'][0]}"


def _trace(axes: Any, rows: pl.DataFrame) -> None:
    time = rows["time"].to_numpy()
    axes.fill_between(
        time, rows["lower_c"], rows["upper_c"], color=MODEL, alpha=0.18, lw=0, label="90 % interval"
    )
    axes.plot(time, rows["now_c"], color=BASELINE, linestyle=":", label="persistence")
    axes.plot(time, rows["actual_c"], color=INK, drawstyle="steps-post", label="measured")
    axes.plot(time, rows["mean_c"], color=MODEL, label="forecast")
    axes.set_ylabel("°C")
    axes.figure.legend(loc="outside upper right", ncols=4)


def _draw_residuals(gallery: Gallery, rows: pl.DataFrame, ahead: str) -> None:
    rows = rows.sort("vehicle", "origin", "probe")
    order = "Origins in time order, vehicle after vehicle"
    place = rows.select(pl.struct("vehicle", "origin").rle_id()).to_series().to_numpy()
    some = slice(None, None, rows.height // POINTS + 1)
    caption = f"Forecast less measured at {ahead}, over time and as a histogram."
    with gallery.draw("residuals", caption, columns=2, width_ratios=[3, 1], sharey=True) as (
        left,
        right,
    ):
        left.plot(
            place[some],
            rows["error"].to_numpy()[some],
            ".",
            ms=2,
            color=MODEL,
            alpha=0.4,
            rasterized=True,
        )
        left.set(xlabel=order, ylabel="K")
        right.hist(
            rows["error"], bins=60, orientation="horizontal", color=MODEL, histtype="stepfilled"
        )
        right.set_xlabel("Cases")
    squares = rows.group_by("vehicle", "origin", maintain_order=True).agg(
        champions=ERROR.pow(2).mean(), persistence=HELD.pow(2).mean()
    )
    with gallery.draw(
        "rolling", f"RMSE at {ahead} over the last {ROLLING_ORIGINS} origins.", height=2.4
    ) as axes:
        for name, colour in (("persistence", BASELINE), ("champions", MODEL)):
            rolling = pl.col(name).rolling_mean(ROLLING_ORIGINS, min_samples=1).over("vehicle")
            axes.plot(squares.select(rolling.clip(0).sqrt()).to_numpy(), color=colour, label=name)
        axes.set(xlabel=order, ylabel="K", ylim=(0, None))
        axes.legend()


def _draw_agreement(gallery: Gallery, rows: pl.DataFrame, ahead: str) -> None:
    some = rows.gather_every(rows.height // POINTS + 1)
    by_level = (
        rows.group_by(pl.col("now_c").round())
        .agg(champions=ERROR.pow(2).mean().sqrt(), persistence=HELD.pow(2).mean().sqrt())
        .sort("now_c")
    )
    caption = f"Measured against forecast at {ahead}, and the error against temperature."
    with gallery.draw("agreement", caption, columns=2, height=3.6) as (left, right):
        left.plot(
            some["actual_c"], some["mean_c"], ".", ms=2, color=MODEL, alpha=0.3, rasterized=True
        )
        left.axline((some["actual_c"][0],) * 2, slope=1, color=INK, linewidth=0.8)
        left.set(xlabel="Measured, °C", ylabel="Forecast, °C")
        for name, colour in (("persistence", BASELINE), ("champions", MODEL)):
            right.plot(by_level["now_c"], by_level[name], ".-", color=colour, label=name)
        right.set(xlabel="Reading at the origin, °C", ylabel="RMSE, K", ylim=(0, None))
        right.legend()


def draw_models(gallery: Gallery, folds: pl.DataFrame, errors: pl.DataFrame) -> None:
    """`folds` is the fleet's leaderboard; `errors` has a column for each model, best first."""
    names = errors.columns
    longest = folds.filter(pl.col("horizon_s") == pl.col("horizon_s").max())
    ahead, height = minutes(longest["horizon_s"][0]), max(2.8, 0.24 * len(names) + 0.8)
    caption = (
        f"RMSE on the folds by horizon, and by model at {ahead} with its spread over the folds."
    )
    with gallery.draw("horizons", caption, columns=2, height=height) as (left, right):
        for name in dict.fromkeys([*names[:6], "persistence"]):
            rows = folds.filter(model=name)
            style = {"color": BASELINE, "linestyle": ":"} if name == "persistence" else {}
            left.plot(rows["horizon_s"] / 60, rows["rmse"], marker=".", label=name, **style)
        left.set(xlabel="Minutes ahead", ylabel="RMSE, K", ylim=(0, None))
        left.legend(ncols=2)
        bars = pl.concat(longest.filter(model=name) for name in reversed(names)).fill_null(0)
        colours = [BASELINE if name == "persistence" else MODEL for name in bars["model"]]
        right.barh(
            bars["model"].to_list(),
            bars["rmse"],
            xerr=bars["rmse_fold_sd"].to_numpy(),
            color=colours,
            ecolor=INK,
        )
        right.set(xlabel="RMSE, K", xlim=(0, None))
    if not errors.height:
        return
    caption = f"Absolute error at {ahead} on the latest data. Whiskers span 5 to 95 %."
    with gallery.draw("distributions", caption, columns=2, height=height) as (left, right):
        sizes = {name: np.abs(errors[name].to_numpy()) for name in reversed(names)}
        left.boxplot(
            list(sizes.values()),
            tick_labels=list(sizes),
            whis=(5, 95),
            showfliers=False,
            orientation="horizontal",
        )
        left.set_xlabel("K")
        shares = np.linspace(0, 0.99, 100)
        for name in dict.fromkeys([*names[:6], "persistence"]):
            style = {"color": BASELINE, "linestyle": ":"} if name == "persistence" else {}
            right.plot(np.quantile(sizes[name], shares), shares, label=name, **style)
        right.set(xlabel="K", ylabel="Share of cases at most this far off")
        right.legend(ncols=2)


def draw_losses(gallery: Gallery, curves: Mapping[str, Mapping[str, list[float]]]) -> None:
    if not curves:
        return
    caption = "Loss of the networks fitted on all folds: training solid, validation dashed."
    with gallery.draw("losses", caption, height=2.8) as axes:
        for at, (name, curve) in enumerate(curves.items()):
            for kind, losses in curve.items():
                style = {"label": name} if kind == "training" else {"linestyle": "--"}
                axes.plot(
                    range(1, len(losses) + 1), losses, marker=".", color=f"C{at % 10}", **style
                )
        axes.set(xlabel="Epoch", ylabel="Loss, in persistence's squared error")
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.figure.legend(loc="outside right upper", ncols=len(curves) // 13 + 1)
