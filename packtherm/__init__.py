"""Forecasts, core temperature and graded alarms for every probe of a battery fleet.

Each command has a function of the same name. Tables are polars DataFrames. Bad input raises
`InputError`. What reading assumed, dropped or repaired goes to the logger `packtherm`.
"""

from packtherm.api import (
    add,
    alarms,
    core,
    datasets,
    export,
    forecast,
    init,
    nightly,
    read,
    run,
    serve,
)
from tasks.errors import InputError

__all__ = [
    "InputError",
    "add",
    "alarms",
    "core",
    "datasets",
    "export",
    "forecast",
    "init",
    "nightly",
    "read",
    "run",
    "serve",
]
