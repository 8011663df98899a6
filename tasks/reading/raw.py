"""A table as its file has it, and how to find the header among its first rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl

from tasks.errors import InputError
from tasks.reading import limits, units

LINE = "line"
HEAD_ROWS = 200
SAMPLE_ROWS = 20_000
_VALUE = re.compile(r"""^["'\[]?[-+]?[.,]?\d[\d\s.,:;/|_+\-TZeE%\]"]*([AP]M|UTC)?$""", re.I)


@dataclass
class RawTable:
    """Columns go by position, as `c0`, `c1`..., since headers may repeat.

    `chunks(wanted, numeric)` yields the wanted columns and `line`. It may give the numeric ones
    as numbers, or leave them as text.
    """

    label: str
    headers: list[str]
    sample: pl.DataFrame
    chunks: Callable[[Sequence[str], Collection[str]], Iterator[pl.DataFrame]]
    preamble: dict[str, str] = field(default_factory=dict)
    separator: str | None = None

    def __post_init__(self) -> None:
        check_width(self.label, len(self.headers))


def key(position: int) -> str:
    return f"c{position}"


def check_width(label: str, columns: int) -> None:
    if columns > limits.COLUMNS:
        raise InputError(
            f"{label}: {columns} columns are over the limit of {limits.COLUMNS}. Export fewer."
        )


def in_memory(
    label: str,
    headers: list[str],
    table: pl.DataFrame,
    first_line: int = 1,
    preamble: dict[str, str] | None = None,
) -> RawTable:
    table = table.rename({name: key(at) for at, name in enumerate(table.columns)})
    table = table.with_row_index(LINE, first_line)

    def chunks(wanted: Sequence[str], numeric: Collection[str]) -> Iterator[pl.DataFrame]:
        rows = max(1, limits.BLOCK_CELLS // len(wanted))
        yield from table.select(*wanted, LINE).iter_slices(rows)

    return RawTable(label, headers, table.head(SAMPLE_ROWS), chunks, preamble or {})


@dataclass
class Layout:
    headers: list[str]
    first_data_row: int
    preamble: dict[str, str]
    words: int


def find_layout(rows: Sequence[Sequence[str]]) -> Layout:
    """The header is the row with the most words; titles and preambles have fewer."""
    cells = [[cell.strip() for cell in row] for row in rows]
    words = [0 if _is_units_row(row) else sum(map(_is_word, row)) for row in cells]
    most = max(words, default=0)
    if not most:
        return Layout([], 0, {}, 0)
    # A preamble of pairs ties with a header of two columns, and comes before it.
    at = words.index(most)
    while not _holds_values(following := next((r for r in cells[at + 1 :] if any(r)), [])):
        if not following or most not in words[at + 1 :]:
            break
        at = words.index(most, at + 1)
    headers, after = list(cells[at]), at + 1
    if after < len(cells) and _is_units_row(cells[after]):
        for position, unit in enumerate(cells[after][: len(headers)]):
            if unit := unit.strip("[]()-"):
                headers[position] += f" [{unit}]"
        after += 1
    preamble = {row[0].rstrip(":").casefold(): row[1] for row in cells[:at] if len(row) > 1}
    return Layout(headers, after, preamble, most)


def _is_word(cell: str) -> bool:
    return bool(cell) and not _VALUE.match(cell)


def _holds_values(row: Sequence[str]) -> bool:
    return any(cell and not _is_word(cell) for cell in row) or _is_units_row(row)


def _is_units_row(row: Sequence[str]) -> bool:
    filled = [cell for cell in row if cell]
    like_units = [c for c in filled if _is_word(c) and (c[0] in "[(" or c == "-" or units.find(c))]
    return len(like_units) * 2 >= len(filled) > 0 and all(map(_is_word, filled))
