"""One fleet's forecasting contest, from the train stage's forecasts to champions."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from models.catalogue import BLEND, is_exportable
from models.protocol import Weights
from models.weights import nest
from models.windows import sensor_step_c
from tasks.bundle import Bundle
from tasks.evaluation.blending import blend
from tasks.evaluation.calibration import calibrate
from tasks.evaluation.cases import Cases
from tasks.evaluation.choice import choose
from tasks.evaluation.drift import reference
from tasks.evaluation.errors import error_table
from tasks.files import read_json
from tasks.kernels.distribution import describe
from tasks.params.specs import Spec
from tasks.training.fitting import learnt_range_c
from tasks.training.sample import Sample, fleet_recipe
from tasks.workspace import Job

CHAMPIONS = "champions"
ERROR_SAMPLE = 20_000
NO_GUARD = (-1e9, 1e9)


class Contest:
    def __init__(self, job: Job, sample: Sample) -> None:
        settings, trained = job.fleet.settings, job.data("train")
        self.job, self.sample, self.cases = job, sample, Cases.of(sample)
        self.folds, self.horizons_s = settings.window.folds, settings.window.horizons_s
        names = read_json(trained / "trained.json")["models"]
        # The holdout's model was taught by all folds, so its searched settings are the final ones.
        self.specs = {name: read_json(trained / f"{name}.json")[-1]["spec"] for name in names}
        self.forecasts_k = {n: np.load(trained / f"{n}.npy")[sample.windows.present] for n in names}
        least_share = settings.evaluate.min_blend_share
        if settings.train.blend and (
            mixed := blend(self.cases, self.forecasts_k, self.folds, least_share)
        ):
            shares, self.forecasts_k[BLEND] = mixed
            members = {name: self.specs[name] for name in shares}
            self.specs[BLEND] = {"model": BLEND, "members": members, "shares": shares}
        self.in_folds = self.cases.in_folds(self.folds)
        judged = self.cases.take(self.in_folds)
        self.step_c = sensor_step_c(judged.change_k)
        on_folds = {name: one[self.in_folds] for name, one in self.forecasts_k.items()}
        self.ranking, chosen = choose(judged, on_folds, settings.evaluate.switch_t)
        self.champions = {probe: chosen.get(probe, self.ranking[0]) for probe in sample.probes}
        learnt_c = learnt_range_c(sample, np.ones(sample.origins.height, dtype=bool))
        self.calibrations = {
            name: calibrate(judged, on_folds[name], self.step_c, learnt_c, sample.kept_k)
            for name in dict.fromkeys(self.champions.values())
        }

    def to_refit(self) -> dict[str, Spec]:
        """The champions, with a blend taken apart so that its members are fitted side by side."""
        specs = {name: self.specs[name] for name in self.calibrations}
        members = specs.pop(BLEND)["members"] if BLEND in specs else {}
        return specs | members

    def _champion_rows(self, name: str) -> np.ndarray:
        probes = [probe for probe, champion in self.champions.items() if champion == name]
        return self.cases.about["probe"].is_in(probes).to_numpy()

    def champion_forecast_k(self) -> np.ndarray:
        forecast_k = np.empty_like(self.cases.change_k)
        for name in self.calibrations:
            rows = self._champion_rows(name)
            forecast_k[rows] = self.forecasts_k[name][rows]
        return forecast_k

    def leaderboard(self) -> pl.DataFrame:
        """Errors by model, split, probe and horizon. A null probe is the whole fleet."""
        grave = (self.cases.about["grave"] & (self.cases.about["fold"] >= 0)).to_numpy()
        splits = {
            "folds": self.in_folds,
            "holdout": self.cases.in_holdout(self.folds),
            "level_1": grave,
        }
        forecasts_k = {name: self.forecasts_k[name] for name in self.ranking}
        tables = []
        for split, rows in splits.items():
            cases = self.cases.take(rows)
            for name, forecast_k in (
                {**forecasts_k, CHAMPIONS: self.champion_forecast_k()}
            ).items():
                for by in ([], ["probe"], ["vehicle"]) if name == CHAMPIONS else ([], ["probe"]):
                    table = error_table(cases, forecast_k[rows], self.horizons_s, self.step_c, by)
                    tables.append(table.with_columns(model=pl.lit(name), split=pl.lit(split)))
        table = pl.concat(tables, how="diagonal")
        first = ["model", "split", "probe", "vehicle"]
        return table.select(*first, pl.exclude(first))

    def holdout(self) -> pl.DataFrame:
        """The champions' forecasts for the holdout, which they had not learnt, beside the truth."""
        tables = []
        for name, calibration in self.calibrations.items():
            rows = self._champion_rows(name) & (self.cases.about["fold"] == self.folds).to_numpy()
            cases = self.cases.take(rows)
            # These forecasts went through their own fold's guard already.
            unguarded = calibration | {"learnt_c": NO_GUARD}
            columns = describe(
                self.forecasts_k[name][rows], cases.last_c, cases.situation, unguarded
            )
            about = cases.about.select("vehicle", "probe", "origin", "grave").with_columns(
                model=pl.lit(name), now_c=cases.last_c, charging=cases.situation["charging"] > 0
            )
            for at, horizon_s in enumerate(self.horizons_s):
                actual_c = (cases.last_c + cases.change_k[:, at]).round(4)
                values = {column: one[:, at] for column, one in columns.items()}
                tables.append(about.with_columns(horizon_s=horizon_s, actual_c=actual_c, **values))
        return pl.concat(tables).filter(pl.col("actual_c").is_not_nan())

    def error_sample(self) -> pl.DataFrame:
        """Some of every model's holdout errors at the longest horizon, for the report's figures."""
        known = ~np.isnan(self.cases.change_k[:, -1])
        rows = np.flatnonzero(self.cases.in_holdout(self.folds) & known)
        rows = rows[:: len(rows) // ERROR_SAMPLE + 1]
        actual_k = self.cases.change_k[rows, -1]
        return pl.DataFrame({n: self.forecasts_k[n][rows, -1] - actual_k for n in self.ranking})

    def save_champions(self, folder: Path, weights: dict[str, Weights], data_hash: str) -> None:
        about: dict[str, Any] = {
            **data_span(self.sample.origins),
            "data_hash": data_hash,
            "simulated": self.job.fleet.simulated,
            "best_exportable": next(n for n in self.ranking if is_exportable(self.specs[n])),
        }
        best_learner = next((n for n in self.ranking if n != "persistence"), "persistence")
        judged = self.cases.take(self.in_folds)
        for name, calibration in self.calibrations.items():
            own: Weights = weights.get(name, {})
            for member in self.specs[name]["members"] if name == BLEND else ():
                own = {**own, **nest(member, weights[member])}
            rival = name if name != "persistence" else best_learner
            content = {
                "spec": self.specs[name],
                "recipe": fleet_recipe(self.job),
                # What the nightly job fits afresh to challenge this model.
                "rival": {"name": rival, "spec": self.specs[rival]},
                "reference": reference(judged, self.forecasts_k[name][self.in_folds]),
            }
            Bundle(name, content | {"calibration": calibration, "about": about}, own).save(
                folder / name
            )


def data_span(origins: pl.DataFrame) -> dict[str, Any]:
    """From when to when a model has learnt, and for each vehicle up to which microsecond."""
    until_us = dict(
        origins.group_by("vehicle").agg(pl.col("last_us").max()).sort("vehicle").iter_rows()
    )
    span = origins.select(
        data_from=pl.col("origin").min(),
        data_until=pl.col("last_us").max().cast(origins["origin"].dtype),
    )
    written = {name: f"{time:%Y-%m-%dT%H:%M:%SZ}" for name, time in span.row(0, named=True).items()}
    return written | {"learnt_until_us": until_us}
