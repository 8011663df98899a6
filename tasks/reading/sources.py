"""Finding the files to read, in folders and inside archives."""

from __future__ import annotations

import gzip
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path, PurePosixPath
from typing import IO

from tasks.errors import InputError
from tasks.reading import limits
from tasks.reading.declaration import Format
from tasks.reading.notes import Notes

NOT_DATA = (
    *("license*", "licence*", "readme*", "thumbs.db", "desktop.ini"),
    *("*.json", "*.md", "*.pdf", "*.png", "*.jpg", "*.yaml", "*.dvc"),
)


@dataclass(frozen=True)
class Source:
    """A plain file on disk. `origin` is the user's file that it is, or came out of."""

    path: Path
    name: str
    label: str
    origin: Path


def find_files(paths: Iterable[Path], formats: Iterable[Format], notes: Notes) -> list[Path]:
    """The data files among these files and folders."""
    given, found = list(paths), []
    for path in given:
        if path.is_dir():
            inside = sorted(file for file in path.rglob("*") if file.is_file())
            found += [file for file in inside if not _is_clutter(file.relative_to(path).parts)]
        elif path.is_file():
            found.append(path)
        else:
            raise InputError(f"{path}: no such file or folder. Check the path.")
    companions = [pattern for one in formats for pattern in one.companions]
    files = []
    for path in dict.fromkeys(found):
        if any(fnmatch(path.name, pattern) for pattern in companions):
            notes.say(path.name, "assumed", "a companion file, with no probe readings of its own")
        else:
            files.append(path)
    if not files:
        raise InputError(
            f"{given[0] if given else 'input'}: no file with probe readings here. Name the data "
            "files; their companion files are picked up from beside them."
        )
    return files


def _is_clutter(parts: tuple[str, ...]) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in parts)
    return hidden or any(fnmatch(parts[-1].lower(), pattern) for pattern in NOT_DATA)


def open_sources(path: Path) -> Iterator[Source]:
    """The file itself, or each file inside it, unpacked for as long as it is in use."""
    if (size := path.stat().st_size) > limits.FILE_BYTES:
        raise InputError(
            f"{path}: {size / 2**30:.0f} GiB is over the limit of "
            f"{limits.FILE_BYTES // 2**30} GiB a file. Split it by vehicle or month."
        )
    ceiling = max(limits.RATIO_FREE_BYTES, size * limits.UNPACKED_RATIO)
    unpacker = _Unpacker(min(limits.UNPACKED_BYTES, ceiling))
    try:
        yield from unpacker.sources(Source(path, path.name, path.name, path), depth=0)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{path}: the archive is damaged or encrypted ({error}). Fetch or pack it again."
        ) from None


class _Unpacker:
    def __init__(self, allowed_bytes: int) -> None:
        self.allowed_bytes = self.left_bytes = allowed_bytes

    def sources(self, source: Source, depth: int) -> Iterator[Source]:
        with source.path.open("rb") as file:
            magic = file.read(4)
        if depth > limits.ARCHIVE_DEPTH:
            raise InputError(f"{source.label}: archives are nested too deep. Unpack it first.")
        if magic[:2] == b"\x1f\x8b":
            with gzip.open(source.path) as packed:
                name = source.name.removesuffix(".gz")
                yield from self._member(packed, source, name, source.label, depth)
        elif magic in (b"PK\x03\x04", b"PK\x05\x06"):
            yield from self._zip(source, depth)
        else:
            yield source

    def _zip(self, source: Source, depth: int) -> Iterator[Source]:
        with zipfile.ZipFile(source.path) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if size > self.left_bytes or len(members) > limits.ARCHIVE_MEMBERS:
                raise self._too_large(source)
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                check_fits_memory(source, size)
                yield source
                return
            named = {_member_name(member): member for member in members if not member.is_dir()}
            names = sorted(name for name in named if not _is_clutter(PurePosixPath(name).parts))
            if not names:
                raise InputError(f"{source.label}: the archive holds no data file. Pack it again.")
            for name in names:
                with archive.open(named[name]) as packed:
                    label = f"{source.label}/{name}"
                    yield from self._member(packed, source, PurePosixPath(name).name, label, depth)

    def _member(
        self, packed: IO[bytes] | gzip.GzipFile, parent: Source, name: str, label: str, depth: int
    ) -> Iterator[Source]:
        # The member's own name never becomes a path.
        with tempfile.NamedTemporaryFile(prefix="packtherm-") as file:
            while block := packed.read(2**22):
                self.left_bytes -= len(block)
                if self.left_bytes < 0:
                    raise self._too_large(parent)
                file.write(block)
            file.flush()
            yield from self.sources(Source(Path(file.name), name, label, parent.origin), depth + 1)

    def _too_large(self, source: Source) -> InputError:
        return InputError(
            f"{source.label}: unpacks to more than the limit of {self.allowed_bytes // 2**20} MiB "
            f"or {limits.ARCHIVE_MEMBERS} files for its size. If it is sound, unpack it first."
        )


def _member_name(member: zipfile.ZipInfo) -> str:
    """Chinese Windows writes names in GBK without saying so."""
    if member.flag_bits & 0x800:
        return member.filename
    for encoding in ("utf-8", "gbk"):
        try:
            return member.filename.encode("cp437").decode(encoding)
        except UnicodeError:
            continue
    return member.filename


def check_fits_memory(source: Source, size_bytes: int) -> None:
    if size_bytes > limits.WHOLE_FILE_BYTES:
        raise InputError(
            f"{source.label}: over the limit of {limits.WHOLE_FILE_BYTES // 2**30} GiB for a file "
            "that must be read whole. Save it as CSV or Parquet."
        )
