"""A registered model as MLflow serves it: a pandas telemetry table in, its table out."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import polars as pl

from tasks.bundle import Bundle
from tasks.files import read_json
from tasks.forecasting import Champions, choose_origins, forecast_vehicle
from tasks.frames import to_frames
from tasks.reading.reader import by_vehicle
from tasks.registry.versions import SERVES
from tasks.requests import telemetry


class ServedModel:
    def __init__(self, folder: Path) -> None:
        self.bundle, self.probe = Bundle.load(folder), read_json(folder / SERVES).get("probe")

    def predict(self, model_input: Any, params: Any = None) -> Any:
        """The probe's forecasts from each vehicle's last row, or the core for every row."""
        return pl.concat(
            map(self._answer, by_vehicle(telemetry(model_input, None, {})))
        ).to_pandas()

    def _answer(self, table: pl.DataFrame) -> pl.DataFrame:
        if self.probe is None:
            from tasks.core.serving import CoreChampion

            return CoreChampion(self.bundle).estimate(table, "telemetry")
        champions, frames = Champions({}, self.bundle), to_frames(table)
        origin_us = choose_origins(frames, champions, None)
        return (
            forecast_vehicle(table["vehicle"][0], frames, origin_us, champions)
            .table()
            .filter(probe=self.probe)
        )
