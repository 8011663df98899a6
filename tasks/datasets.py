"""Public data sets: from a mirror or their pinned address, always checked by SHA-256."""

from __future__ import annotations

import functools
import os
import shutil
from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any
from urllib.parse import quote

import polars as pl
import yaml

from tasks.errors import InputError, nearest
from tasks.files import atomic_file, file_sha256

MIRROR = "PACKTHERM_DATA_MIRROR"
HOST = "https://raw.githubusercontent.com"


@functools.cache
def catalogue() -> dict[str, Any]:
    return yaml.safe_load(Path(__file__).with_name("datasets.yaml").read_text(encoding="utf-8"))


def dataset(name: str) -> dict[str, Any]:
    if name not in catalogue():
        raise InputError(f"unknown data set '{name}'. {nearest(name, catalogue())}")
    return catalogue()[name]


def listing() -> pl.DataFrame:
    return pl.DataFrame(
        {
            "name": name,
            "files": len(one["files"]),
            **{k: one[k] for k in ("about", "credit", "licence")},
        }
        for name, one in catalogue().items()
    )


def address(name: str, file: str) -> str:
    one = dataset(name)
    entry = one["files"][file]
    return f"{HOST}/{entry.get('source', one['source'])}/{quote(entry.get('path', file))}"


def fetch(name: str, folder: Path, patterns: Sequence[str] = ("*",)) -> list[Path]:
    """Put the set's missing files in the folder. Files already there are left as they are."""
    files = dataset(name)["files"]
    wanted = [file for file in files if any(fnmatch(file, pattern) for pattern in patterns)]
    for file in wanted:
        if not (folder / file).exists():
            with atomic_file(folder / file) as scratch:
                origin = _copy(name, file, scratch)
                if file_sha256(scratch) != files[file]["sha256"]:
                    raise InputError(
                        f"{origin}: its SHA-256 is not the pinned one, so it is damaged or another "
                        "version. Fetch it again."
                    )
    return [folder / file for file in wanted]


def _copy(name: str, file: str, target: Path) -> str:
    if mirror := os.environ.get(MIRROR):
        source = Path(mirror, name, file)
        if not source.is_file():
            raise InputError(f"{source}: not in the mirror. Put it there, or unset ${MIRROR}.")
        shutil.copyfile(source, target)
        return str(source)
    from urllib.request import urlopen

    url = address(name, file)
    try:
        with urlopen(url, timeout=60) as response, target.open("wb") as copy:
            shutil.copyfileobj(response, copy)
    except OSError as error:
        raise InputError(
            f"{url}: cannot be downloaded ({error}). Check the network, or set ${MIRROR} to a "
            f"folder that holds {name}/{file}."
        ) from None
    return url
