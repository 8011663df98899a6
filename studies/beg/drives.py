"""One cell's simulated load over drive cycles."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import packtherm
from models.core.protocol import Run
from models.core.vehicle import Vehicle, generated_cycle
from tasks import datasets

FOLDER = Path("data/inputs")
LONG_ENOUGH_S = 6 * 3600


def speed_traces(own: list[str]) -> dict[str, np.ndarray]:
    """Speeds in km/h at 1 s."""
    datasets.fetch("drive-cycles", FOLDER)
    artemis = pl.read_csv(FOLDER / "car.csv", separator=";", infer_schema_length=None)
    traces = {
        "WLTC": np.array((FOLDER / "V_class3b.txt").read_text().split(), dtype=float),
        "Artemis Urban": artemis["CADC Urban"].drop_nulls().to_numpy(),
        "Artemis Motorway 130": artemis["CADC Motorway 130"].drop_nulls().to_numpy(),
        "Generated": generated_cycle(LONG_ENOUGH_S, seed=0),
    }
    return traces | {Path(path).stem: own_trace(Path(path)) for path in own}


def own_trace(path: Path) -> np.ndarray:
    try:
        table = (
            pl.read_csv(path, columns=["time_s", "speed_kmh"])
            .cast(pl.Float64)
            .drop_nulls()
            .sort("time_s")
        )
        seconds = np.arange(table["time_s"][0], table["time_s"][-1] + 1)
    except (OSError, IndexError, pl.exceptions.PolarsError):
        raise SystemExit(
            f"{path}: not a speed trace. Give a CSV file with time_s and speed_kmh."
        ) from None
    return np.interp(seconds, table["time_s"], table["speed_kmh"])


def ocv_by_soc() -> np.ndarray:
    """From the C/20 discharge, whose voltage lies within millivolts of the OCV."""
    rows = packtherm.read(datasets.fetch("panasonic-18650pf", FOLDER, ["*C20*"])).filter(
        pl.col("current_a") > 0.05
    )
    # Constant current at even steps, so charge is proportional to the row's number.
    return np.stack([np.linspace(0, 1, rows.height), rows["voltage_v"].reverse().to_numpy()])


def drives(study: dict[str, Any], pulses: np.ndarray) -> dict[str, Run]:
    vehicle, curve = Vehicle(**study["vehicle"]), ocv_by_soc()
    return {
        name: vehicle.cell_run(kmh, 1.0, curve, pulses)
        for name, kmh in speed_traces(study["speed_traces"]).items()
    }
