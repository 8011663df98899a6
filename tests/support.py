"""Small tables and commands that many tests share."""

import socket
import subprocess
from datetime import UTC, date, datetime, timedelta
from typing import get_args

import numpy as np
import polars as pl
from ruamel.yaml import YAML

from models.settings import Group
from tasks.environment import child_environment, python_module
from tasks.frames import to_frames
from tasks.kernels.inputs import prepare
from tasks.params.loading import parse_params
from tasks.params.sections import Alarms
from tasks.simulation.vehicles import vehicle_day
from tasks.tables import ALARM, probe_columns
from tasks.training.origins import find_origins
from tasks.training.sample import vehicle_sample

START = datetime(2021, 5, 5, 1, 10, tzinfo=UTC)
ALL_INPUTS = list(get_args(Group))
DEFAULT_ALARMS = Alarms()


def at(seconds):
    return START + timedelta(seconds=float(seconds))


def telemetry(step_s=10, seconds=None, vehicle="v", **columns):
    """Columns `a=[...]` of one letter are probes."""
    rows = len(next(iter(columns.values())))
    seconds = np.arange(rows) * step_s if seconds is None else seconds
    named = {f"temp_{n}_c" if len(n) == 1 else n: list(one) for n, one in columns.items()}
    table = pl.DataFrame(
        {"vehicle": vehicle, "time": [at(s) for s in seconds], **named}, strict=False
    )
    return table.with_columns(pl.col(probe_columns(table.columns)).cast(pl.Float64).fill_nan(None))


def simulated(number=0, day=date(2025, 6, 1), hours=3, probes=4, fault=None):
    """A simulated day with fewer probes, and its markers unknown as after reading."""
    table = vehicle_day(0, number, day, hours, fault)[0]
    table = table.drop(probe_columns(table.columns)[probes:])
    return table.with_columns(pl.col(probe_columns(table.columns)).replace(255.0, None))


def recipe(**sections):
    return parse_params({"fleets": {"f": {}}, **sections}).fleet("f").recipe()


def sample_of(table, chosen):
    grid = prepare(to_frames(table), chosen)
    return vehicle_sample("v", grid, find_origins(grid, chosen, pl.DataFrame(schema=ALARM)), chosen)


def command(folder, *arguments, module="packtherm", **environment):
    return subprocess.run(
        python_module(module, *map(str, arguments)),
        cwd=folder,
        env=child_environment() | environment,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )


def succeed(folder, *arguments, **options):
    done = command(folder, *arguments, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def set_params(folder, **changes):
    """Keys are paths with `__` for dots."""
    yaml = YAML()
    content = yaml.load(folder / "params.yaml")
    for key, value in changes.items():
        *parents, last = key.split("__")
        section = content
        for parent in parents:
            section = section.setdefault(parent, {})
        section[last] = value
    yaml.dump(content, folder / "params.yaml")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
