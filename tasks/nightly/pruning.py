"""Forgetting old nights and versions."""

from __future__ import annotations

import shutil
from contextlib import suppress

from tasks.nightly.calendar import Night, scored_days
from tasks.registry.store import Store
from tasks.registry.versions import prune
from tasks.workspace import Job


def prune_old(job: Job, spared: Night) -> None:
    """Raw files and the store of days stay: challengers learn from them."""
    settings = job.fleet.settings.nightly
    for day in scored_days(job)[: -settings.keep_nights]:
        if day != spared.day:
            night = Night(job, day)
            shutil.rmtree(night.results, ignore_errors=True)
            shutil.rmtree(night.state)
            with suppress(OSError):
                night.results.parent.rmdir()
    if Store.exists(job.workspace):
        prune(Store(job.workspace), job.fleet.name, settings.keep_versions)
