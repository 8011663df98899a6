"""Atomic writes, digests and file names that are safe for any text."""

from __future__ import annotations

import hashlib
import json
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


def _beside(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f".{uuid.uuid4().hex[:12]}.part")


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` only if the block succeeds."""
    scratch = _beside(path)
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """A scratch folder that replaces `path`, one of our own, only if the block succeeds."""
    scratch, former = _beside(path), _beside(path)
    scratch.mkdir()
    try:
        yield scratch
        if path.exists():
            path.replace(former)
        scratch.replace(path)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        shutil.rmtree(former, ignore_errors=True)


def write_text(path: Path, text: str) -> None:
    with atomic_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=1, ensure_ascii=False, default=str) + "\n")


def read_json(path: Path, default: Any = None) -> Any:
    """The file's content, or `default` if one is given and the file is absent."""
    if default is not None and not path.exists():
        return default
    return json.loads(path.read_text(encoding="utf-8"))


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def folder_sha256(folder: Path) -> str:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return text_sha256(repr([(f.relative_to(folder).as_posix(), file_sha256(f)) for f in files]))


def text_sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def slug(name: str) -> str:
    """A file name for any text. Different texts differ, even where the file system ignores case."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", name) and "--" not in name:
        return name
    readable = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:30] or "x"
    return f"{readable}--{text_sha256(name)[:10]}"
