"""Changing params.yaml while keeping its comments."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from tasks.params.loading import parse_params, read_yaml

TEMPLATE = Path(__file__).with_name("template.yaml")
EXAMPLE = Path(__file__).with_name("example.yaml")


def with_fleets(path: Path, entries: Mapping[str, Any]) -> str:
    """The file's text with these fleets put in, checked as a whole."""
    text = path.read_text(encoding="utf-8-sig").rstrip("\n") + "\n"
    # Only the section itself is rewritten: YAML ties the comment that follows to its last value.
    found = re.search(r"^fleets:.*\n(?:(?:\s*\n|#.*\n)*[ \t].*\n)*", text, re.MULTILINE)
    start, end = found.span() if found else (0, 0)
    try:
        content = YAML().load(text[start:end]) or {}
    except YAMLError:
        # It refers to anchors elsewhere.
        start, end, content = 0, len(text), read_yaml(path, "rt")
    if not content.get("fleets"):
        content = {**content, "fleets": entries}
    for name, entry in entries.items():
        if content["fleets"].get(name):
            content["fleets"][name].update(entry)
        else:
            content["fleets"][name] = entry
    text = text[:start] + _dumped(content) + text[end:]
    parse_params(YAML(typ="safe", pure=True).load(text))
    return text


def _dumped(content: Any) -> str:
    writer, text = YAML(), io.StringIO()
    writer.width = 200
    writer.dump(content, text)
    return text.getvalue()
