"""What MLflow calls to load a registered model. Stored models name this module."""

from __future__ import annotations

from pathlib import Path
from typing import Any


def _load_pyfunc(path: str) -> Any:
    from tasks.registry.served import ServedModel

    return ServedModel(Path(path))
