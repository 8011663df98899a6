"""Changing params.yaml while keeping its comments."""

from __future__ import annotations

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from tasks.params.loading import parse_params, read_yaml

TEMPLATE = Path(__file__).with_name("template.yaml")
EXAMPLE = Path(__file__).with_name("example.yaml")


def with_fleets(path: Path, entries: Mapping[str, Any]) -> str:
    """The file's text with these fleets put in, checked as a whole."""
    text = path.read_text(encoding="utf-8-sig")
    content = read_yaml(path, "rt")
    fleets = content.get("fleets")
    if entries and not fleets and "\nfleets: {}\n" in f"\n{text}":
        # As text, since the comment after an empty mapping would end up inside the new one.
        block = "".join(f"  {line}\n" for line in _dumped(entries).splitlines())
        text = text.replace("fleets: {}\n", f"fleets:\n{block}", 1)
    elif entries:
        if not fleets:
            fleets = content["fleets"] = {}
        for name, entry in entries.items():
            if fleets.get(name):
                fleets[name].update(entry)
            elif hasattr(fleets, "insert") and name not in fleets:
                fleets.insert(0, name, entry)
            else:
                fleets[name] = entry
        text = _dumped(content)
    parse_params(YAML(typ="safe", pure=True).load(text))
    return text


def _dumped(content: Any) -> str:
    writer, text = YAML(), io.StringIO()
    writer.width = 200
    writer.dump(content, text)
    return text.getvalue()
