"""MATLAB files: a struct of vectors, or matrices named `<name>_<run>` with time first."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import numpy as np
import polars as pl

from tasks.errors import InputError
from tasks.reading.raw import RawTable, check_width, in_memory
from tasks.reading.sources import Source, check_fits_memory


def open_matlab(source: Source, joins: str | None = None) -> RawTable:
    """`joins` names a file beside this one whose matrices have their own time column."""
    variables = _load(source)
    runs = _runs(variables, source)
    if not runs:
        return _struct_table(variables, source)
    if joins:
        beside = source.origin.with_name(joins)
        if not beside.is_file():
            raise InputError(
                f"{source.label}: its current and voltage are in {joins}, which is missing. "
                "Put it in the same folder."
            )
        other = Source(beside, joins, joins, beside)
        for run, extra in _runs(_load(other), other).items():
            if run in runs:
                runs[run] = runs[run].hstack(_mean_between(extra, runs[run][:, 0].to_numpy()))
    named = [table.with_columns(run=pl.lit(f"run{run}")) for run, table in runs.items()]
    table = pl.concat(named, how="diagonal")
    return in_memory(source.label, table.columns, table)


def _load(source: Source) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    check_fits_memory(source, source.path.stat().st_size)
    try:
        with source.path.open("rb") as file:
            check_fits_memory(source, sum(8 * int(np.prod(shape)) for _, shape, _ in whosmat(file)))
            content = loadmat(file, simplify_cells=True)
    except InputError:
        raise
    except Exception as error:  # scipy fails on damaged files in too many ways to list
        raise InputError(
            f"{source.label}: not a MATLAB file that can be read ({str(error)[:100]}). "
            "Save it again with -v7."
        ) from None
    return {name: value for name, value in content.items() if not name.startswith("__")}


def _runs(variables: dict[str, Any], source: Source) -> dict[str, pl.DataFrame]:
    runs = {}
    for name, matrix in variables.items():
        named = re.fullmatch(r"(.+)_(\d+)", name)
        if named and getattr(matrix, "ndim", 0) == 2 and matrix.dtype.kind in "fiu":
            check_width(source.label, matrix.shape[1])
            headers = [f"{named[1]}:{at + 1}" for at in range(matrix.shape[1])]
            runs[named[2]] = pl.DataFrame(matrix.astype(float), headers, orient="row")
    return runs


def _mean_between(table: pl.DataFrame, times_s: np.ndarray) -> pl.DataFrame:
    """Each column's mean over the time since the row before, weighted by time.

    A cycler logs a value at the end of the time that it held.
    """
    table = table.sort(table.columns[0])
    own_s = table[:, 0].to_numpy()
    means = {}
    for column in table.get_columns()[1:]:
        values = column.to_numpy()
        area = np.concatenate([[0.0], np.cumsum(values[1:] * np.diff(own_s))])
        covered_s = np.diff(np.clip(times_s, own_s[0], own_s[-1]))
        mean = np.diff(np.interp(times_s, own_s, area)) / np.where(covered_s > 0, covered_s, np.nan)
        means[column.name] = np.concatenate([[np.interp(times_s[0], own_s, values)], mean]).round(6)
    return pl.DataFrame(means)


def _struct_table(variables: dict[str, Any], source: Source) -> RawTable:
    fields = next((one for one in variables.values() if isinstance(one, dict)), variables)
    vectors = {name: one for name, one in fields.items() if getattr(one, "ndim", 0) == 1}
    length = next(iter(Counter(map(len, vectors.values())).most_common(1)), (0,))[0]
    vectors = {name: one for name, one in vectors.items() if len(one) == length}
    numbers = {name: one.astype(float) for name, one in vectors.items() if one.dtype.kind in "fiub"}
    if not length or not numbers:
        raise InputError(f"{source.label}: holds no vectors of readings. Name the data file.")
    firsts = {name.casefold(): str(one[0]) for name, one in vectors.items() if name not in numbers}
    return in_memory(source.label, list(numbers), pl.DataFrame(numbers), preamble=firsts)
