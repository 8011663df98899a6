"""Figures and tables as parts of a page."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import polars as pl
from matplotlib.figure import Figure

from tasks.files import write_text

INK, MODEL, BASELINE, ALERT = "#1f2933", "#0b6bb3", "#8a929b", "#c2410c"
STYLE: Any = {
    "font.size": 9,
    "font.family": "sans-serif",
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "packtherm",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8eaed",
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "date.converter": "concise",
}


@dataclass
class Gallery:
    """Figures by name, each with its caption."""

    simulated: bool = False
    pictures: dict[str, dict[str, str]] = field(default_factory=dict)

    @contextmanager
    def draw(
        self,
        name: str,
        caption: str,
        rows: int = 1,
        columns: int = 1,
        height: float = 3.0,
        **options: Any,
    ) -> Iterator[Any]:
        # Fonts lack some scripts' glyphs, but the browser draws the text, not matplotlib.
        with matplotlib.rc_context(STYLE), warnings.catch_warnings(action="ignore"):
            figure = Figure(figsize=(10, height), layout="constrained")
            yield figure.subplots(rows, columns, **options)
            image = io.BytesIO()
            figure.savefig(image, format="svg", dpi=130, metadata={"Date": None, "Creator": None})
        source = "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
        self.pictures[name] = {
            "source": source,
            "caption": caption + " Simulated data." * self.simulated,
        }


def table(rows: pl.DataFrame, titles: Mapping[str, str], most: int = 500) -> dict[str, Any]:
    shown = [name for name in titles if name in rows]
    return {
        "titles": [titles[name] for name in shown],
        "numeric": [rows[name].dtype.is_numeric() for name in shown],
        "rows": rows.select(shown).head(most).rows(),
        "more": max(0, rows.height - most),
    }


def _cell(value: Any) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return (
            f"{value:.0f}"
            if value.is_integer() and abs(value) > 1
            else f"{value:.{3 if abs(value) < 10 else 1}f}"
        )
    return "–" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def render(template: str, path: Path, **content: Any) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = _cell
    text = environment.get_template(template).render(content)
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        write_text(path, text)


def minutes(horizon_s: int) -> str:
    return f"{horizon_s / 60:g} min" if horizon_s >= 60 else f"{horizon_s} s"
