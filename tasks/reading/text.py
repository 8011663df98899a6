"""Delimited text, read in pieces of bounded size."""

from __future__ import annotations

import csv
import io
import itertools
from collections.abc import Collection, Iterator, Sequence

import numpy as np
import polars as pl

from tasks.errors import InputError
from tasks.reading import limits
from tasks.reading.encodings import detect_encoding
from tasks.reading.notes import Notes
from tasks.reading.raw import HEAD_ROWS, LINE, RawTable, check_width, find_layout, key
from tasks.reading.sources import Source

SEPARATORS = "\t;,|"
SAMPLE_CHARACTERS = 2**19


def open_text(source: Source, encoding: str | None, notes: Notes) -> RawTable:
    text = _Text(source, encoding or detect_encoding(source.path))
    if not encoding and not text.encoding.startswith("utf"):
        notes.say(source.label, "assumed", f"encoding {text.encoding}; --encoding names another")
    every = [key(at) for at in range(text.width)]
    sample = next(text.chunks(every, (), Notes(), SAMPLE_CHARACTERS), None)
    if sample is None:
        raise InputError(f"{source.label}: a header but no rows. Export it again with its data.")
    return RawTable(
        source.label,
        text.layout.headers,
        sample,
        lambda wanted, numeric: text.chunks(wanted, numeric, notes, limits.CHUNK_CHARACTERS),
        text.layout.preamble,
        text.separator,
    )


class _Text:
    def __init__(self, source: Source, encoding: str) -> None:
        self.path, self.label, self.encoding = source.path, source.label, encoding
        head = next(self._pieces(0, 2**16), (1, ""))[1].split("\n")[:HEAD_ROWS]
        if not "".join(head).strip():
            raise InputError(f"{self.label}: the file is empty. Export it again.")
        if "\0" in head[0]:
            raise InputError(
                f"{self.label}: not a table that can be read. Save it as CSV, xlsx or Parquet."
            )
        for number, line in enumerate(head, 1):
            self._check_length(len(line), number)
        csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.LINE_CHARACTERS))
        layouts = {one: find_layout([_split(line, one) for line in head]) for one in SEPARATORS}
        self.separator = max(layouts, key=lambda one: layouts[one].words)
        self.layout = layouts[self.separator]
        self.width = len(self.layout.headers)
        check_width(self.label, self.width)
        if self.layout.words < 2:
            raise InputError(
                f"{self.label}: found no header in the first {HEAD_ROWS} lines. Add a row of "
                "column names, separated by commas, semicolons or tabs."
            )

    def _pieces(self, skip_lines: int, characters: int) -> Iterator[tuple[int, str]]:
        """Whole lines, with the number of the first."""
        line = skip_lines + 1
        try:
            with self.path.open(encoding=self.encoding) as file:
                for _ in range(skip_lines):
                    file.readline()
                while piece := file.read(characters):
                    rest = file.readline(limits.LINE_CHARACTERS + 1)
                    while '"' in piece and (piece.count('"') + rest.count('"')) % 2:
                        # A quoted cell may hold line breaks; a stray quote may never close.
                        if rest.count("\n") > 20 or not (more := file.readline(2**16)):
                            break
                        rest += more
                    self._check_length(len(rest), line + piece.count("\n"))
                    piece += rest
                    yield line, piece
                    line += piece.count("\n")
        except UnicodeError:
            raise InputError(
                f"{self.label}, after line {line}: the text is not all {self.encoding}. "
                "Name its encoding with --encoding."
            ) from None

    def _check_length(self, length: int, line: int) -> None:
        if length > limits.LINE_CHARACTERS:
            raise InputError(
                f"{self.label}, line {line}: longer than the limit of {limits.LINE_CHARACTERS} "
                "characters. Check that this is a table with one row a line."
            )

    def chunks(
        self, wanted: Sequence[str], numeric: Collection[str], notes: Notes, characters: int
    ) -> Iterator[pl.DataFrame]:
        for line, piece in self._pieces(self.layout.first_data_row, characters):
            if not piece.endswith("\n"):
                piece = self._without_cut_line(piece, line, wanted, notes)
            chunk = self._regular(piece, line, wanted, numeric)
            if chunk is None:
                chunk = self._irregular(piece, line, wanted, notes)
            if chunk.height:
                yield chunk

    def _without_cut_line(self, piece: str, line: int, wanted: Sequence[str], notes: Notes) -> str:
        *before, last = (_split(text, self.separator) for text in piece.rsplit("\n", 21)[-21:])
        ends = [row[-1].strip() for row in before if len(row) == len(last)]
        cut = len(last) < min(self.width, len(before[-1]) if before else self.width)
        cut = cut or piece.rpartition("\n")[2].count('"') % 2 == 1
        if not cut and ends and key(len(last) - 1) in wanted:
            cut = _looks_cut(last[-1].strip(), ends)
        if not cut or not "".join(last).strip("\x1a "):
            return piece.rstrip("\x1a") + "\n"
        place = f"line {line + piece.count(chr(10))}"
        notes.count(self.label, "dropped", "cut-off last line", 1, place)
        return piece[: piece.rfind("\n") + 1]

    def _regular(
        self, piece: str, line: int, wanted: Sequence[str], numeric: Collection[str]
    ) -> pl.DataFrame | None:
        """The fast way, for a piece without quotes whose lines all have the header's width."""
        if not piece or '"' in piece:
            return None
        content = piece.encode()
        octets = np.frombuffer(content, np.uint8)
        ends = np.flatnonzero(octets == 10)
        lengths = np.diff(ends, prepend=-1)
        self._check_length(int(lengths.max()) - 1, line + int(lengths.argmax()))
        separates = octets == ord(self.separator)
        # Sums of bytes wrap at 256, so the exact total is checked as well.
        counts = np.add.reduceat(separates.view(np.uint8), ends - lengths + 1, dtype=np.uint8)
        each = self.width - 1
        if np.count_nonzero(separates) != each * len(ends) or (counts != each % 256).any():
            return None
        for numbers in (numeric, ()):
            kinds = {key(at): pl.String() for at in range(self.width)}
            schema = {**kinds, **dict.fromkeys(numbers, pl.Float64())}
            try:
                table = pl.scan_csv(
                    content, has_header=False, separator=self.separator, schema=schema
                )
                return table.select(wanted).collect().with_row_index(LINE, line)
            except pl.exceptions.PolarsError:
                continue
        return None

    def _irregular(
        self, piece: str, line: int, wanted: Sequence[str], notes: Notes
    ) -> pl.DataFrame:
        positions = [int(name[1:]) for name in wanted]
        needed = max(at + 1 for at, header in enumerate(self.layout.headers) if header)
        rows, lines, misfits = [], [], []
        for number, row in self._records(piece, line):
            if not any(map(str.strip, row)) or row[0].startswith("#") and len(row) < needed:
                continue
            if len(row) < needed or any(map(str.strip, row[self.width :])):
                misfits.append(number)
                continue
            rows.append([row[at] if at < len(row) else "" for at in positions])
            lines.append(number)
        if len(misfits) > max(len(rows), 2):
            raise InputError(
                f"{self.label}, line {misfits[0]}: most rows do not have the header's "
                f"{self.width} fields. Export it again, with quotes round any cell that holds "
                f"{self.separator!r}."
            )
        reason = f"rows without the header's {self.width} fields"
        first = f"line {misfits[0]}" if misfits else ""
        notes.count(self.label, "dropped", reason, len(misfits), first)
        columns = zip(*rows, strict=True) if rows else itertools.repeat(())
        table = pl.DataFrame(
            [pl.Series(n, cells, pl.String) for n, cells in zip(wanted, columns, strict=False)]
        )
        return table.with_columns(pl.Series(LINE, lines, pl.UInt32))

    def _records(self, piece: str, line: int) -> list[tuple[int, list[str]]]:
        lines = piece.split("\n")
        for offset, text in enumerate(lines):
            self._check_length(len(text), line + offset)
        reader = csv.reader(
            io.StringIO(piece), delimiter=self.separator, skipinitialspace=True, strict=True
        )
        try:
            records = [(line + reader.line_num - 1, row) for row in reader]
            if len(records) > len(lines) / 2 or all(len(r) == self.width for _, r in records):
                return records
        except csv.Error:
            pass
        # A stray quote must cost its own line only.
        return [(line + at, _split(text, self.separator)) for at, text in enumerate(lines)]


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _looks_cut(cell: str, earlier: Sequence[str]) -> bool:
    """Whether a file's very last cell is only the start of a value like those above it."""
    if len(cell) >= min(map(len, earlier)):
        return False
    try:
        value, before = (float(text.replace(",", ".")) for text in (cell, earlier[-1]))
    except ValueError:
        return earlier[-1].startswith(cell)
    return abs(value) < abs(before) / 2
