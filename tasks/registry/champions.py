"""Finding a fleet's champions and their files."""

from __future__ import annotations

import functools
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from tasks.bundle import Bundle
from tasks.errors import InputError
from tasks.files import atomic_folder
from tasks.forecasting import Champions
from tasks.registry.store import CHAMPION, Store
from tasks.registry.versions import BUNDLE, SERVES
from tasks.workspace import Job


@dataclass(frozen=True)
class Lineup:
    """Paths to a fleet's champions: small enough to hand to workers, who load them once."""

    folders: Mapping[str, Path]
    core_folder: Path | None
    versions: Mapping[str, str]

    def champions(self) -> Champions | None:
        by_probe = {probe: _load(folder) for probe, folder in self.folders.items()}
        return Champions.with_commonest(by_probe) if by_probe else None

    def core(self) -> Bundle | None:
        return _load(self.core_folder) if self.core_folder else None


# A folder is named by its content's digest, so what is cached never goes stale.
_load = functools.lru_cache(maxsize=64)(Bundle.load)


def lineup(job: Job, before: date | None = None) -> Lineup:
    """The champions now, or as they stood before the given night."""
    folders: dict[str | None, Path] = {}
    versions = {}
    if Store.exists(job.workspace):
        store = Store(job.workspace)
        for probe, model in store.registered(job.fleet.name).items():
            if CHAMPION in model.aliases:
                version = store.client.get_model_version(model.name, model.aliases[CHAMPION])
                version = _as_it_stood(store, version, before) if before else version
                folders[probe], versions[model.name] = (
                    _fetched(store, version),
                    str(version.version),
                )
    core_folder = folders.pop(None, None)
    return Lineup({str(probe): folder for probe, folder in folders.items()}, core_folder, versions)


def _as_it_stood(store: Store, version: Any, before: date) -> Any:
    while version.tags.get("night", "") >= before.isoformat() and version.tags["replaced"]:
        try:
            version = store.client.get_model_version(version.name, version.tags["replaced"])
        except store.mlflow.exceptions.MlflowException:
            break
    return version


def _fetched(store: Store, version: Any) -> Path:
    """Probes share their models, so each is fetched once."""
    folder = store.workspace.private / "models" / Path(version.tags["digest"]).name[:24]
    if not folder.exists():
        with atomic_folder(folder) as scratch:
            source = store.local_folder(version)
            if source is None:
                uri = store.client.get_model_version_download_uri(version.name, version.version)
                download = store.mlflow.artifacts.download_artifacts
                source = Path(download(uri, dst_path=str(scratch / "all"), tracking_uri=store.uri))
            if not (source / "data" / BUNDLE).is_dir():
                raise InputError(
                    f"{source}: the files of {version.name} version {version.version} are gone. "
                    "Run `packtherm run` to register it again."
                )
            ignored = shutil.ignore_patterns(SERVES)
            shutil.copytree(source / "data" / BUNDLE, scratch, dirs_exist_ok=True, ignore=ignored)
            shutil.rmtree(scratch / "all", ignore_errors=True)
    return folder


def no_champion(job: Job, what: str) -> InputError:
    remedy = "Run `packtherm run` first"
    if job.fleet.leaks:
        remedy = "Models trained with decompose.centred read the future and are never registered"
    elif what == "core":
        remedy += "; the fleet needs a measured core_c or a `cell` in params"
    return InputError(
        f"{job.workspace.root}: fleet '{job.fleet.name}' has no {what} champion. {remedy}."
    )
