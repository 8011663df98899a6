"""Where things are in a workspace."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

from tasks.errors import InputError
from tasks.params.loading import FleetParams, Params, load_params


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def find(cls, start: str | PathLike[str] | None = None) -> Workspace | None:
        """The workspace named, or else the one that holds the current folder."""
        here = Path(start or ".").resolve()
        for folder in (here,) if start else (here, *here.parents):
            dvc = folder / "dvc.yaml"
            if (
                (folder / "params.yaml").is_file()
                and dvc.is_file()
                and b"packtherm" in dvc.read_bytes()
            ):
                return cls(folder)
        return None

    @classmethod
    def require(cls, start: str | PathLike[str] | None = None) -> Workspace:
        if workspace := cls.find(start):
            return workspace
        raise InputError(
            f"{Path(start or '.').resolve()}: no workspace here (params.yaml and dvc.yaml). "
            "Change into one, or make one with `packtherm init DIR`."
        )

    @property
    def params_file(self) -> Path:
        return self.root / "params.yaml"

    @cached_property
    def params(self) -> Params:
        return load_params(self.params_file)

    @property
    def private(self) -> Path:
        """Locks, logs, scratch space and caches. It can be deleted while nothing runs."""
        return self.root / ".packtherm"

    def fleet(self, name: str) -> Job:
        return Job(self, self.params.fleet(name))

    @contextmanager
    def lock(self, name: str, busy: str) -> Iterator[None]:
        """Held by the operating system, so that a killed process leaves none behind."""
        from filelock import FileLock, Timeout

        self.private.mkdir(exist_ok=True)
        lock = FileLock(self.private / f"{name}.lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{self.root}: {busy} Wait until it ends.") from None
        try:
            yield
        finally:
            lock.release()


@dataclass(frozen=True)
class Job:
    """One fleet in one workspace."""

    workspace: Workspace
    fleet: FleetParams

    def data(self, stage: str) -> Path:
        return self.workspace.root / "data" / stage / self.fleet.name

    @property
    def results(self) -> Path:
        return self.workspace.root / "results" / self.fleet.name

    def vehicle_files(self, stage: str) -> list[Path]:
        return sorted(self.data(stage).glob("*.parquet"))

    def say(self, message: str) -> None:
        """A line of progress."""
        print(f"[{self.fleet.name}] {message}", flush=True)
