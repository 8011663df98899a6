"""Reading a study's leaderboards and writing its tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from tasks.files import write_text

Row = Mapping[str, Any]


def leaderboard(fleet: str, split: str = "folds") -> pl.DataFrame:
    """Errors by model and horizon over the whole fleet."""
    board = pl.read_parquet(f"data/evaluate/{fleet}/leaderboard.parquet")
    return board.filter(pl.col("probe").is_null(), pl.col("vehicle").is_null(), split=split)


def with_spread(row: Row, figure: str, digits: int = 3) -> str:
    return f"{row[figure]:.{digits}f} ± {row[f'{figure}_fold_sd'] or 0:.{digits}f}"


def markdown(rows: Iterable[Row]) -> str:
    def cell(value: Any) -> str:
        return "–" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)

    listed = list(rows)
    lines = [
        list(listed[0]),
        ["---"] * len(listed[0]),
        *([*map(cell, row.values())] for row in listed),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def publish(tables: Mapping[str, Iterable[Row]]) -> None:
    text = "\n\n".join(f"### {title}\n\n{markdown(rows)}" for title, rows in tables.items())
    write_text(Path("results/tables.md"), text + "\n")
    print(text)
