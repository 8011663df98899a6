"""The nightly job on simulated fleets, with the champions of an example workspace.

python benchmarks/scale.py WORKSPACE vehicles   # a day of 100 and of 1,000 vehicles
python benchmarks/scale.py WORKSPACE nights     # night 3 against night 30, with retraining
"""

from __future__ import annotations

import shutil
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path

import yaml
from processes import measured

from tasks.simulation.vehicles import FAULTS, vehicle_day

FIRST_DAY = date(2026, 1, 1)
FLEET = "simulated"
FAULT_EVERY = 50


@contextmanager
def bare_copy(source: Path, **nightly: object) -> Iterator[Path]:
    """A workspace with the source's registry, and no data."""
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        for file in ("mlflow.db", "dvc.yaml"):
            shutil.copy(source / file, root)
        params = yaml.safe_load((source / "params.yaml").read_text())
        params["fleets"] = {FLEET: {"params": params["fleets"][FLEET]["params"]}}
        params["nightly"] |= nightly
        (root / "params.yaml").write_text(yaml.safe_dump(params))
        (root / "data/raw" / FLEET).mkdir(parents=True)
        yield root


def write_day(root: Path, number: int, day: date) -> None:
    fault = FAULTS[number // FAULT_EVERY % len(FAULTS)] if number % FAULT_EVERY == 1 else None
    vehicle_day(1, number, day, 8, fault)[0].write_csv(
        root / "data/raw" / FLEET / f"{day}-{number}.csv"
    )


def send(root: Path, vehicles: int, days: range) -> None:
    work = [(root, number, FIRST_DAY + timedelta(n)) for n in days for number in range(vehicles)]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        list(pool.map(write_day, *zip(*work, strict=True), chunksize=20))


def night(root: Path, number: int) -> tuple[float, float]:
    return measured(root, "nightly", "--date", str(FIRST_DAY + timedelta(number - 1)))


def by_vehicles(source: Path) -> list[tuple[str, float, float]]:
    rows = []
    for vehicles in (100, 1000):
        with bare_copy(source, retrain=False) as root:
            send(root, vehicles, range(1))
            rows.append((f"{vehicles} vehicles", *night(root, 1)))
    return rows


def by_nights(source: Path, vehicles: int = 20) -> list[tuple[str, float, float]]:
    """The days before each measured night are taken in first, and not timed."""
    rows = []
    for number in (3, 30):
        with bare_copy(source) as root:
            send(root, vehicles, range(number - 1))
            measured(root, "nightly", "--date", str(FIRST_DAY - timedelta(1)))
            shutil.rmtree(root / "data/nightly" / FLEET / "nights")
            send(root, vehicles, range(number - 1, number))
            rows.append((f"night {number}", *night(root, number)))
    return rows


if __name__ == "__main__":
    small, large = {"vehicles": by_vehicles, "nights": by_nights}[sys.argv[2]](
        Path(sys.argv[1]).resolve()
    )
    for name, seconds, gib in (small, large):
        print(f"{name}: {seconds:.0f} s, {gib:.2f} GiB")
    print(f"time grows {large[1] / small[1]:.2f}-fold and memory {large[2] / small[2]:.2f}-fold")
