"""Plain functions as Prefect tasks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE


def step(function: Callable[..., Any], retries: int = 0) -> Any:
    """DVC does the caching, so Prefect need not hash the inputs."""
    return task(cache_policy=NO_CACHE, persist_result=False, retries=retries)(function)
