"""Making a workspace, and adding files to it."""

from __future__ import annotations

import filecmp
import shutil
from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from tasks import datasets
from tasks.errors import InputError
from tasks.files import atomic_file, write_text
from tasks.params.editing import EXAMPLE, TEMPLATE, with_fleets
from tasks.params.fleet import Fleet, check_fleet_name
from tasks.params.loading import read_yaml
from tasks.reading.declaration import all_formats
from tasks.reading.notes import Notes
from tasks.reading.options import ReadOptions
from tasks.reading.reader import read_blocks
from tasks.reading.sources import find_files
from tasks.stages.graph import dvc_yaml
from tasks.stages.prepare import provide_raw_files
from tasks.workspace import Workspace

# Without git, DVC works in any folder; `dvc config --unset core.no_scm` turns git on.
DVC_CONFIG = "[core]\n    no_scm = true\n    analytics = false\n    check_update = false\n"
DVC_IGNORE = "/.packtherm\n/.venv\n/mlruns\n/data/nightly\n/results/nightly\n/studies\n"


def create_workspace(root: Path, example: bool, dataset: str | None) -> Workspace:
    if root.is_file() or any((root / name).exists() for name in ("params.yaml", "dvc.yaml")):
        raise InputError(
            f"{root}: is a file, or already holds params.yaml or dvc.yaml. Name a new folder."
        )
    if example and dataset:
        raise InputError("--example and --dataset exclude each other. Give one.")
    fleets = read_yaml(EXAMPLE, "rt") if example else {}
    if dataset:
        entry = datasets.dataset(dataset)["fleet"]
        datasets.fetch(dataset, root / "data" / "raw" / dataset)
        fleets = {} if entry is None else {dataset: {"dataset": dataset, **entry}}
    (root / "data" / "raw").mkdir(parents=True, exist_ok=True)
    for name, text in (
        (".dvc/config", DVC_CONFIG),
        (".dvcignore", DVC_IGNORE),
        ("dvc.yaml", dvc_yaml()),
    ):
        if not (root / name).exists():
            write_text(root / name, text)
    write_text(root / "params.yaml", with_fleets(TEMPLATE, fleets))
    workspace = Workspace(root.resolve())
    for name in fleets:
        provide_raw_files(workspace.fleet(name))
    return workspace


def add_files(
    workspace: Workspace, fleet: str, paths: Sequence[Path], options: ReadOptions, notes: Notes
) -> list[Path]:
    """Check every file, then copy them in and record how to read them. Returns the copies."""
    check_fleet_name(fleet)
    params, folder = workspace.params, workspace.root / "data" / "raw" / fleet
    known = params.fleets[fleet].entry if fleet in params.fleets else None
    formats = all_formats(params.formats)
    files = find_files(paths, formats.values(), notes)
    # One vehicle's name or start must not pass to files that come later.
    shared = known.read if known else options.model_copy(update={"vehicle": None, "start": None})
    options = options.over(shared)
    for _ in read_blocks([(path, options) for path in files], formats, notes):
        pass
    patterns = [pattern for one in formats.values() for pattern in one.companions]
    beside = {file for parent in {path.parent for path in files} for file in parent.iterdir()}
    companions = sorted(
        f for f in beside if any(fnmatch(f.name, p) for p in patterns) and f.is_file()
    )
    copies = _places([*files, *companions], folder)

    entry: dict[str, Any] = {} if known else _new_entry(shared, notes)
    own = {copies[path].relative_to(folder).as_posix(): options for path in files}
    recorded = (known or Fleet()).files | own
    differing = {
        name: one.given() for name, one in recorded.items() if one.given() != shared.given()
    }
    if differing or (known and known.files):
        entry["files"] = differing
    text = with_fleets(workspace.params_file, {fleet: entry})
    for source, copy in copies.items():
        if not copy.exists():
            with atomic_file(copy) as scratch:
                shutil.copyfile(source, scratch)
    write_text(workspace.params_file, text)
    return [copies[path] for path in files]


def _new_entry(read: ReadOptions, notes: Notes) -> dict[str, Any]:
    zone = read.timezone or notes.zone or "UTC"
    return {"timezone": zone} | ({"read": read.given()} if read.given() else {})


def _places(sources: Sequence[Path], folder: Path) -> dict[Path, Path]:
    """A file keeps its name, which may name its vehicle. If that is taken, in a subfolder."""
    places: dict[Path, Path] = {}
    for source in sources:
        for number in range(1, 10**6):
            place = folder / (str(number) if number > 1 else "") / source.name
            holder = (
                place
                if place.exists()
                else next((s for s, p in places.items() if p == place), None)
            )
            if holder is None or filecmp.cmp(holder, source, shallow=False):
                places[source] = place
                break
    return places
