"""Forecast from a live stream, with only numpy and onnxruntime.

    python stream.py [SECONDS] < telemetry.csv

Reads packtherm's telemetry table row by row, and prints the forecast table for every clock
multiple of SECONDS (60). On a device, give `Stream.push` each frame as it arrives.
"""

from __future__ import annotations

import csv
import json
import signal
import sys
import zlib
from collections import deque
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import onnxruntime
from packtherm_kernels.distribution import describe
from packtherm_kernels.frames import MICROSECONDS, Frames, natural_order
from packtherm_kernels.inputs import build_inputs, prepare

HERE = Path(__file__).parent
CONTRACT = json.loads((HERE / "contract.json").read_text(encoding="utf-8"))
MODELS = CONTRACT["models"]
SESSIONS = {name: onnxruntime.InferenceSession(HERE / one["file"]) for name, one in MODELS.items()}
COLUMNS = ("mean_c", "median_c", "lower_c", "upper_c")


class Stream:
    """One vehicle's frames, as far back as models read. Invalid markers must be NaN already."""

    def __init__(self) -> None:
        self.time_us: deque[int] = deque()
        self.rows: deque[dict[str, float]] = deque()

    def push(self, time_us: int, readings: dict[str, float]) -> None:
        if self.time_us and time_us <= self.time_us[-1]:
            return
        if self.time_us and time_us - self.time_us[-1] > CONTRACT["gap_s"] * MICROSECONDS:
            self.time_us, self.rows = deque(), deque()
        self.time_us.append(time_us)
        self.rows.append(readings)
        oldest_us = time_us - (CONTRACT["history_s"] or np.inf) * MICROSECONDS
        while len(self.rows) > 1 and self.time_us[1] < oldest_us:
            self.time_us.popleft()
            dropped = self.rows.popleft()
            # A state such as `charging` holds until it is reported again, however long that takes.
            self.rows[0] = dropped | {n: v for n, v in self.rows[0].items() if not np.isnan(v)}

    def forecast(self, origin_us: int) -> Iterator[tuple[Any, ...]]:
        """Probe, horizon, the four values and the model, for an origin from the last frame on."""
        names = {name for row in self.rows for name in row}
        probes = sorted((n[5:-2] for n in names if n.startswith("temp_")), key=natural_order)
        # An empty frame after the origin lets the grid reach it.
        rows, time_us = [*self.rows, {}], np.array([*self.time_us, origin_us + 1])
        columns = {name: np.array([row.get(name, np.nan) for row in rows]) for name in names}
        temps = np.stack([columns.pop(f"temp_{probe}_c") for probe in probes], axis=1)
        frames = Frames(time_us, tuple(probes), {"temp": temps}, columns)
        for name, model in MODELS.items():
            recipe = model["recipe"]
            grid = prepare(
                frames, recipe, origin_us % (recipe["resample"]["step_s"] * MICROSECONDS)
            )
            inputs = build_inputs(grid, np.array([len(grid) - 1]), recipe)
            live = inputs.arrays["present"]
            feed = {
                one.name: padded(one.name, inputs.arrays[one.name])
                for one in SESSIONS[name].get_inputs()
            }
            change_k = SESSIONS[name].run(None, feed)[0][:, : live.shape[1]][live]
            situation = {key: values[live] for key, values in inputs.situation.items()}
            values = describe(change_k, inputs.last_c[live], situation, model["calibration"])
            for at, probe in enumerate(grid.probes[slot] for slot in inputs.slots[live]):
                if CONTRACT["probes"].get(probe, CONTRACT["fallback"]) == name:
                    for step, horizon_s in enumerate(recipe["window"]["horizons_s"]):
                        yield (
                            probe,
                            horizon_s,
                            *(values[c][at, step] for c in COLUMNS),
                            model["method"],
                        )


def padded(name: str, array: np.ndarray) -> np.ndarray:
    """The graphs take a fixed number of probe slots."""
    if not name.startswith(("probe", "present")):
        return array
    if array.shape[1] > CONTRACT["slots"]:
        raise ValueError(f"{array.shape[1]} probes, but the export takes {CONTRACT['slots']}")
    return np.pad(
        array, [(0, 0), (0, CONTRACT["slots"] - array.shape[1])] + [(0, 0)] * (array.ndim - 2)
    )


def number(name: str, text: str) -> float:
    if name == "driver":
        return zlib.crc32(text.encode()) % 997
    return float({"true": "1", "false": "0"}.get(text.lower(), text))


def main() -> None:
    every_us = int(sys.argv[1] if len(sys.argv) > 1 else 60) * MICROSECONDS
    streams: dict[str, Stream] = {}
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(["vehicle", "probe", "origin", "horizon_s", *COLUMNS, "model"])

    def emit(vehicle: str, origin_us: int) -> None:
        origin = f"{datetime.fromtimestamp(origin_us / MICROSECONDS, UTC):%Y-%m-%dT%H:%M:%SZ}"
        for probe, *rest in streams[vehicle].forecast(origin_us):
            out.writerow([vehicle, probe, origin, *rest])
        sys.stdout.flush()

    for row in csv.DictReader(sys.stdin):
        vehicle = row.pop("vehicle")
        now_us = round(datetime.fromisoformat(row.pop("time")).timestamp() * MICROSECONDS)
        stream = streams.setdefault(vehicle, Stream())
        if stream.time_us and now_us - stream.time_us[-1] <= CONTRACT["gap_s"] * MICROSECONDS:
            for origin_us in range(
                (stream.time_us[-1] // every_us + 1) * every_us, now_us, every_us
            ):
                emit(vehicle, origin_us)
        known = {
            n: number(n, text) if text else np.nan
            for n, text in row.items()
            if text or n.startswith("temp_")
        }
        stream.push(now_us, known)
        if now_us % every_us == 0:
            emit(vehicle, now_us)


if __name__ == "__main__":
    if hasattr(signal, "SIGPIPE"):  # end quietly when the reader has gone, as after `| head`
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    main()
