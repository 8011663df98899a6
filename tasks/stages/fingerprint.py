"""A digest of the code that a module runs, wherever packtherm is installed."""

from __future__ import annotations

import ast
import functools
import sys
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from tasks.files import file_sha256, text_sha256

ROOT = Path(__file__).resolve().parents[2]
OWN = ("flows", "tasks", "models")
# These only carry settings, whose values are in each stage's fingerprint already.
NOT_FOLLOWED = ("tasks.workspace", "tasks.params")
# Modules that load others by name.
LOADS = {"models.catalogue": "models/forecast", "models.core.protocol": "models/core"}
DISTRIBUTIONS = {"sklearn": ("scikit-learn",), "xgboost": ("xgboost", "xgboost-cpu")}


def code_fingerprint(module: str) -> dict[str, str]:
    """The digest of our own modules that it imports, and the versions of the libraries."""
    files: set[Path] = set()
    libraries: set[str] = set()
    waiting = [_file_of(module)]
    while waiting:
        if (file := waiting.pop()) is None or file in files:
            continue
        files.add(file)
        for name in _imports(file):
            if name.partition(".")[0] not in OWN:
                libraries.add(name.partition(".")[0])
            elif not name.startswith(NOT_FOLLOWED):
                waiting.append(_file_of(name))
                # Naming a type from these is not running a model.
                owner, _, used = name.rpartition(".")
                if owner in LOADS and used.startswith("make"):
                    waiting += (ROOT / LOADS[owner]).glob("*.py")
    for folder in {file.parent for file in files if file.parent.name in ("reading", "report")}:
        files |= {path for path in folder.rglob("*") if path.suffix in (".yaml", ".html")}
    digests = [(file.relative_to(ROOT).as_posix(), file_sha256(file)) for file in sorted(files)]
    fingerprint = {"code": text_sha256(repr(digests))}
    for library in sorted(libraries - sys.stdlib_module_names):
        for distribution in DISTRIBUTIONS.get(library, (library,)):
            with suppress(metadata.PackageNotFoundError):
                fingerprint[distribution] = _version(distribution)
    return fingerprint


_version = functools.cache(metadata.version)


def _file_of(module: str) -> Path | None:
    path = ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path if path.is_file() else None


@functools.cache
def _imports(file: Path) -> list[str]:
    package, names = ".".join(file.relative_to(ROOT).parts[:-1]), []
    tree = ast.parse(file.read_bytes())
    tree.body = [
        n
        for n in tree.body
        if not (isinstance(n, ast.If) and ast.unparse(n.test) == "TYPE_CHECKING")
    ]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = ".".join(filter(None, [package if node.level else "", node.module]))
            names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return names
