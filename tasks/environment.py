"""The environment in which the libraries send nothing and say little."""

from __future__ import annotations

import atexit
import ctypes
import gc
import os
import sys
from pathlib import Path

QUIET = {
    "DO_NOT_TRACK": "1",
    "DVC_NO_ANALYTICS": "true",
    "GX_ANALYTICS_ENABLED": "false",
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}


def keep_quiet() -> None:
    """Call before importing any of them. What the user has set stands."""
    for name, value in QUIET.items():
        os.environ.setdefault(name, value)


def collect_seldom() -> None:
    """For a process of our own, whose imports and exit would spend seconds seeking garbage."""
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)


def return_freed_memory() -> None:
    """For a process that goes on to wait for others: glibc would keep its freed pages."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def child_environment() -> dict[str, str]:
    """For a process that must find this installation's commands, whether or not it is activated."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    return {**QUIET, **os.environ, "PATH": path, "PYTHONUNBUFFERED": "1"}


def python_module(module: str, *arguments: str) -> list[str]:
    """With -P, so that a user's own `models` or `tasks` in the folder cannot stand in for ours."""
    return [sys.executable, "-P", "-m", module, *arguments]
