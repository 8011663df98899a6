"""Opening a file of any supported kind as raw tables."""

from __future__ import annotations

import logging
from collections.abc import Collection, Iterator, Sequence

import polars as pl

from tasks.errors import InputError
from tasks.reading import limits
from tasks.reading.matlab import open_matlab
from tasks.reading.notes import Notes
from tasks.reading.raw import HEAD_ROWS, LINE, SAMPLE_ROWS, RawTable, find_layout, in_memory, key
from tasks.reading.sources import Source, check_fits_memory
from tasks.reading.text import open_text


def open_tables(source: Source, encoding: str | None, notes: Notes) -> list[RawTable]:
    """The file's tables: one, or one for each sheet. The content tells the kind."""
    with source.path.open("rb") as file:
        magic = file.read(6)
    if magic[:4] == b"PAR1":
        return [_open_parquet(source)]
    if magic[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return _open_workbook(source)
    if magic == b"MATLAB":
        return [open_matlab(source)]
    return [open_text(source, encoding, notes)]


def _damaged(source: Source, kind: str, error: BaseException) -> InputError:
    cause = str(error).partition("\n")[0][:120]
    return InputError(f"{source.label}: not a sound {kind} file ({cause}). Export it again.")


def _open_parquet(source: Source) -> RawTable:
    failures = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)
    try:
        table = pl.scan_parquet(source.path, glob=False, hive_partitioning=False)
        headers = table.collect_schema().names()
        table = table.rename({name: key(at) for at, name in enumerate(headers)})
        height = table.select(pl.len()).collect().item()
        sample = table.head(SAMPLE_ROWS).collect().with_row_index(LINE, 1)
    except failures as error:
        raise _damaged(source, "Parquet", error) from None

    def chunks(wanted: Sequence[str], numeric: Collection[str]) -> Iterator[pl.DataFrame]:
        if height <= SAMPLE_ROWS:
            yield sample.select(*wanted, LINE)
            return
        rows = max(1, limits.BLOCK_CELLS // 2 // len(wanted))
        try:
            for at in range(0, height, rows):
                yield table.slice(at, rows).select(wanted).collect().with_row_index(LINE, at + 1)
        except failures as error:
            raise _damaged(source, "Parquet", error) from None

    return RawTable(source.label, headers, sample, chunks)


def _open_workbook(source: Source) -> list[RawTable]:
    import fastexcel

    logging.getLogger("fastexcel").setLevel(logging.ERROR)
    check_fits_memory(source, source.path.stat().st_size)
    tables = []
    try:
        book = fastexcel.read_excel(source.path.read_bytes())
        for name in book.sheet_names:
            sheet = book.load_sheet(name, header_row=None, dtypes="string").to_polars()
            layout = find_layout(sheet.head(HEAD_ROWS).fill_null("").rows())
            if layout.words > 1 and sheet.height > layout.first_data_row:
                label = source.label + (f" [{name}]" if len(book.sheet_names) > 1 else "")
                rows, line = sheet.slice(layout.first_data_row), layout.first_data_row + 1
                tables.append(in_memory(label, layout.headers, rows, line, layout.preamble))
    except fastexcel.FastExcelError as error:
        raise _damaged(source, "workbook", error) from None
    if not tables:
        raise InputError(f"{source.label}: no sheet has a header and rows. Export it again.")
    return tables
