"""Writing a simulated fleet's raw files."""

from __future__ import annotations

from datetime import UTC, datetime, time, timedelta
from pathlib import Path

import polars as pl

from tasks.files import read_json, write_json
from tasks.params.fleet import Simulate
from tasks.simulation.cell import pulse_run
from tasks.simulation.vehicles import FAULTS, vehicle_day
from tasks.tables import write_table

RECORD = "simulated.json"
C_RATES = (1.0, 2.0, 3.0)


def simulate(settings: Simulate, folder: Path) -> None:
    """Write the files unless they are there. `simulated.json` lists them and their faults."""
    wanted, record = settings.model_dump(mode="json"), read_json(folder / RECORD, {})
    former = [folder / Path(name).name for name in record.get("files", [])]
    if record.get("settings") == wanted:
        return
    for path in former:
        path.unlink(missing_ok=True)
    files, faults = [], []

    def save(table: pl.DataFrame) -> None:
        files.append(f"simulated-{table['vehicle'][0]}.parquet")
        write_table(table, folder / files[-1])

    days = [settings.first_day + timedelta(n * settings.every_days) for n in range(settings.days)]
    if settings.kind == "cell":
        for at, c_rate in enumerate(C_RATES):
            start = datetime.combine(settings.first_day + timedelta(at), time(8), UTC)
            save(pulse_run(settings.seed, c_rate, int(start.timestamp())))
    for number in range(settings.vehicles if settings.kind == "vehicles" else 0):
        tables = []
        for day in days:
            # The first vehicles each have a fault on the last day, and the first one more midway.
            fault = FAULTS[number] if day == days[-1] and number < len(FAULTS) - 1 else None
            fault = fault or (FAULTS[-1] if (number, day) == (0, days[len(days) // 2]) else None)
            table, injected = vehicle_day(
                settings.seed, number, day, settings.hours, fault if settings.faults else None
            )
            tables.append(table)
            faults += [injected] if injected else []
        save(pl.concat(tables))
    write_json(folder / RECORD, {"settings": wanted, "files": files, "faults": faults})
