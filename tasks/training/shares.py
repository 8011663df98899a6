"""A model's folds, dealt out to the workers."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tasks.core.training import fit_core_fold
from tasks.params.sections import Compute, Search
from tasks.params.specs import Spec
from tasks.training.fitting import fit_fold


def deal(folds: range, compute: Compute) -> list[list[int]]:
    """A Prefect task costs as much as a small fit, so each local worker gets its folds in one."""
    count = len(folds) if compute.dask_scheduler else min(compute.workers, len(folds))
    return [list(folds[at::count]) for at in range(count)]


def fit_folds(
    scratch: Path, name: str, spec: Spec, folds: list[int], search: tuple[Search, Path] | None
) -> list[dict[str, Any]]:
    return [fit_fold(scratch, name, spec, fold, search) for fold in folds]


def fit_core_folds(scratch: Path, name: str, folds: list[int]) -> list[dict[str, Any]]:
    return [fit_core_fold(scratch, name, fold) for fold in folds]


@contextmanager
def progress(
    say: Callable[[int], None], stem: Path, folds: range, every_s: float = 30
) -> Iterator[None]:
    """Counts the fits as they end. Each leaves `<stem>.<fold>.npy`, wherever it ran."""
    over = threading.Event()

    def tell() -> None:
        told = 0
        while not over.wait(every_s):
            if (done := sum(Path(f"{stem}.{fold}.npy").exists() for fold in folds)) > told:
                say(done)
                told = done

    teller = threading.Thread(target=tell, daemon=True)
    teller.start()
    try:
        yield
    finally:
        over.set()
        teller.join()
