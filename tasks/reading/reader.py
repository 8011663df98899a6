"""Files in, telemetry out."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import groupby
from pathlib import Path

import polars as pl

from tasks.errors import InputError, shortlist
from tasks.reading.containers import open_tables
from tasks.reading.declaration import Format
from tasks.reading.decoding import FROM_BMS, Decoder
from tasks.reading.detection import Detected, detect
from tasks.reading.matlab import open_matlab
from tasks.reading.merging import tidy
from tasks.reading.notes import Notes
from tasks.reading.options import ReadOptions, RecordedOptions
from tasks.reading.proposal import UnknownLayoutError
from tasks.reading.raw import RawTable, in_memory
from tasks.reading.sources import Source, open_sources
from tasks.reading.spool import Spool
from tasks.tables import conform, probe_columns, telemetry_schema

Files = Iterable[tuple[Path, ReadOptions]]
CONTEXT_ROWS = 2000


def read_blocks(
    files: Files, formats: Mapping[str, Format], notes: Notes
) -> Iterator[pl.DataFrame]:
    """Blocks of bounded size with the same columns, each of one vehicle, in order.

    Every file is checked before the first block is given.
    """
    chunks = (chunk for path, one in files for chunk in _decode_file(path, one, formats, notes))
    return _blocks(chunks, notes)


def read_frame(
    table: pl.DataFrame, options: ReadOptions, formats: Mapping[str, Format], notes: Notes
) -> Iterator[pl.DataFrame]:
    """A table in memory, put through the same checks as a file."""
    if table.is_empty():
        raise InputError("telemetry: the table has no rows. Pass at least one.")
    raw = in_memory("telemetry", table.columns, table)
    source = Source(Path(), "telemetry", "telemetry", Path())
    return _blocks(
        Decoder(source, raw, detect(raw, formats, options), options, notes).chunks(), notes
    )


def by_vehicle(blocks: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """Each vehicle whole, with the columns that it has readings for."""
    for _, parts in groupby(blocks, key=lambda block: block["vehicle"][0]):
        yield without_unused_columns(pl.concat(parts))


def without_unused_columns(table: pl.DataFrame) -> pl.DataFrame:
    """If no probe has a reading they all stay, so that the vehicle shows as unknown."""
    live = [column.name for column in table if column.count()]
    if not probe_columns(live):
        live += probe_columns(table.columns)
    return table[[name for name in table.columns if name in live]]


def _decode_file(
    path: Path, options: ReadOptions, formats: Mapping[str, Format], notes: Notes
) -> Iterator[pl.DataFrame]:
    try:
        for source in open_sources(path):
            yield from _decode_source(source, options, formats, notes)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror or error}). Check the file and the disk."
        ) from None


def _decode_source(
    source: Source, options: ReadOptions, formats: Mapping[str, Format], notes: Notes
) -> Iterator[pl.DataFrame]:
    tables, unknown = open_tables(source, options.encoding, notes), []
    for table in tables:
        try:
            found = _detect(table, formats, options)
        except UnknownLayoutError as error:
            unknown.append(error)
            notes.say(table.label, "warning", "this sheet holds no telemetry and was skipped")
            continue
        if found.declared.joins and table.separator is None:
            table = open_matlab(source, found.declared.joins)
            found = detect(table, formats, options)
        yield from Decoder(source, table, found, options, notes).chunks()
    if len(unknown) == len(tables):
        raise unknown[0]


def _detect(table: RawTable, formats: Mapping[str, Format], options: ReadOptions) -> Detected:
    try:
        return detect(table, formats, options)
    except InputError:
        if isinstance(options, RecordedOptions):
            with suppress(InputError):
                return detect(table, {"telemetry": formats["telemetry"]}, options.without_layout())
        raise


def _blocks(chunks: Iterable[pl.DataFrame], notes: Notes) -> Iterator[pl.DataFrame]:
    with tempfile.TemporaryDirectory(prefix="packtherm-") as scratch:
        spool = Spool(Path(scratch))
        for chunk in chunks:
            spool.add(chunk)
        dead = [name for name in probe_columns(spool.readings) if not spool.readings[name]]
        if len(dead) == len(probe_columns(spool.readings)):
            dead = []
        elif dead:
            notes.say(
                "all files", "assumed", f"no probe in slots without a reading: {shortlist(dead)}"
            )
        schema = telemetry_schema(name for name in spool.readings if name not in dead)
        before = None
        for rows in spool.blocks():
            if before is not None and before["vehicle"][0] != rows["vehicle"][0]:
                before = None
            block = tidy(
                conform(rows, pl.Schema({**schema, FROM_BMS: pl.Boolean()})), before, notes
            )
            before = block.tail(CONTEXT_ROWS)
            yield block
