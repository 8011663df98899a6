"""Reaching the store, quietly and without telemetry."""

from __future__ import annotations

import logging
import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlparse

from filelock import FileLock

from tasks.environment import keep_quiet
from tasks.errors import InputError
from tasks.files import text_sha256
from tasks.workspace import Workspace

CHAMPION, PREVIOUS = "champion", "previous"
CORE = "core"
ARTIFACTS = "mlruns"


def tracking_uri(workspace: Workspace) -> str:
    path = str(workspace.root / "mlflow.db")
    if "MLFLOW_TRACKING_URI" not in os.environ and re.search(r"[?#%]", path):
        raise InputError(
            f"{workspace.root}: MLflow cannot work under a path with ?, # or %. Rename it."
        )
    return os.environ.get("MLFLOW_TRACKING_URI") or f"sqlite:///{path}"


def model_name(fleet: str, probe: str | None) -> str:
    """`<fleet>-<probe>`; for the core, whose probe is None, `<fleet>-core`."""
    if probe is None:
        return f"{fleet}-{CORE}"
    return f"{fleet}-{safe_text(probe) if probe != CORE else 'probe-core'}"


def safe_text(text: str) -> str:
    """The text, changed only if MLflow would refuse it in a name."""
    safe = re.sub(r"[^\w\-. ]", "_", text)
    return (
        text
        if safe == text and ".." not in text
        else f"{safe.replace('.', '_')}-{text_sha256(text)[:8]}"
    )


class Store:
    def __init__(self, workspace: Workspace) -> None:
        keep_quiet()
        import mlflow

        for name in ("mlflow", "alembic"):
            logging.getLogger(name).setLevel(logging.ERROR)
        self.workspace, self.uri, self.mlflow = workspace, tracking_uri(workspace), mlflow
        # A new store makes its tables on first use, which two processes must not do at once.
        workspace.private.mkdir(exist_ok=True)
        with FileLock(workspace.private / "store.lock"):
            self.client = mlflow.MlflowClient(self.uri, self.uri)

    @staticmethod
    def exists(workspace: Workspace) -> bool:
        return "MLFLOW_TRACKING_URI" in os.environ or (workspace.root / "mlflow.db").exists()

    def experiment(self, fleet: str) -> str:
        """The fleet's experiment. It is tied to a place, so a moved workspace starts another."""
        served = self.uri.startswith(("http", "databricks"))
        location = None if served else (self.workspace.root / ARTIFACTS / fleet).as_uri()
        for name in (fleet, f"{fleet} ({text_sha256(str(location))[:6]})"):
            found = self.client.get_experiment_by_name(name)
            if found is None:
                return str(self.client.create_experiment(name, location))
            if served or unquote(found.artifact_location) == unquote(str(location)):
                break
        if found.lifecycle_stage != "active":
            self.client.restore_experiment(found.experiment_id)
        return str(found.experiment_id)

    def registered(self, fleet: str) -> dict[str | None, Any]:
        """The fleet's registered models by probe."""
        found, token = [], None
        while True:
            page = self.client.search_registered_models(
                f"tags.fleet = '{fleet}'", 1000, page_token=token
            )
            found += page
            if not (token := page.token):
                return {model.tags.get("probe"): model for model in found}

    def local_folder(self, version: Any) -> Path | None:
        """Where a version's files belong if they are kept in a folder, also after a move."""
        location = self.client.get_model_version_download_uri(version.name, version.version)
        if urlparse(location).scheme not in ("", "file"):
            return None
        path = Path(unquote(urlparse(location).path))
        moved = self.workspace.root / ARTIFACTS / str(path).rpartition(f"/{ARTIFACTS}/")[2]
        return moved if moved.exists() else path
