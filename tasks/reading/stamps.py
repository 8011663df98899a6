"""Dates and times written as text."""

from __future__ import annotations

import polars as pl

from tasks.errors import InputError

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_STAMP = (
    r"(?i)^(?P<a>\d{1,4})[-/._年月](?P<b>\d{1,2})(?:[-/._月](?P<c>\d{1,4}))?日?"
    r"(?:[T\s,_]+(?P<hour>\d{1,2})[:.\-](?P<minute>\d\d)"
    r"(?:[:.\-](?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?)?\s*(?P<half>[AP]M)?\s*"
    r"(?P<zone>Z|(?:UTC|GMT)?(?P<sign>[+-])(?P<zone_h>\d\d?):?(?P<zone_m>\d\d)?|UTC|GMT)?$"
)
_ISO = {"%Y-%m-%d %H:%M:%S%.f": None, "%Y-%m-%dT%H:%M:%S%.f": None, "%Y-%m-%dT%H:%M:%S%.fZ": 0}


def _fields(text: pl.Series) -> pl.DataFrame:
    if text.str.contains("[A-Za-z]{3}").any():
        for number, name in enumerate(_MONTHS, 1):
            month = rf"{name}[a-z]*\.?"
            text = text.str.replace(
                rf"(?i)^(\d\d?)[-\s.]+{month}[-\s,]+(\d{{4}})", f"${{2}}-{number}-${{1}}"
            ).str.replace(rf"(?i)^{month}\s(\d\d?),?\s(\d{{4}})", f"${{2}}-{number}-${{1}}")
    text = text.str.replace(r"^(\d{4})(\d\d)(\d\d)[T ](\d\d):?(\d\d):?", "$1-$2-$3 $4:$5:")
    return text.str.extract_groups(_STAMP).struct.unnest()


def order_evidence(text: pl.Series) -> set[str]:
    """`dmy` or `mdy` where a day above 12 shows it, and `open` where the order would matter."""
    if text.str.contains(r"^\d{4}").all():
        return set()
    fields = _fields(text).filter(pl.col("a").str.len_chars() <= 2)
    a, b = fields["a"].cast(pl.Int32), fields["b"].cast(pl.Int32)
    if (fields["c"].str.len_chars() <= 2).any():
        # With a two-digit year, the year might come first as well.
        return {"open"}
    shown = {"dmy": (a > 12) & (b <= 12), "mdy": (b > 12) & (a <= 12), "open": a != b}
    return {name for name, rows in shown.items() if rows.any()}


def parse_stamps(text: pl.Series, order: str | None, year: int | None, label: str) -> pl.DataFrame:
    """Columns `clock`, the time as written, and `offset_s` where the text gives a zone."""
    for layout, offset_s in _ISO.items():
        for part in (text.head(3), text):
            clock = part.str.to_datetime(layout, time_unit="us", strict=False, cache=False)
            if clock.null_count() > part.null_count() or not part.str.contains(r"^\d{4}").all():
                break
        else:
            clock = clock.dt.replace_time_zone(None)
            return clock.to_frame("clock").with_columns(offset_s=pl.lit(offset_s, pl.Int32))
    fields = _fields(text)
    yearless = fields["a"].is_not_null() & fields["c"].is_null() & fields["hour"].is_not_null()
    if year is None and yearless.sum() * 2 > len(fields):
        raise missing_year(label, text.filter(yearless)[0])

    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int32, strict=False)

    year_first = pl.col("a").str.len_chars() == 4
    day, month = ("a", "b") if order == "dmy" else ("b", "a")
    last = pl.when(number("c") < 100).then(number("c") + 2000).otherwise(number("c"))
    half = pl.col("half").str.to_lowercase()
    hour = (number("hour") % 12 + 12 * (half == "pm").cast(pl.Int32)).fill_null(number("hour"))
    rebuilt = pl.format(
        "{}-{}-{} {}:{}:{}.{}",
        pl.when(year_first).then(number("a")).otherwise(last.fill_null(pl.lit(year, pl.Int32))),
        pl.when(year_first).then(number("b")).otherwise(number(month)),
        pl.when(year_first).then(number("c")).otherwise(number(day)),
        hour.fill_null(0),
        number("minute").fill_null(0),
        number("second").fill_null(0),
        pl.col("fraction").fill_null("0").str.slice(0, 6),
    )
    offset = number("zone_h").fill_null(0) * 3600 + number("zone_m").fill_null(0) * 60
    return fields.select(
        clock=rebuilt.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", time_unit="us", strict=False),
        offset_s=pl.when(pl.col("zone").is_not_null()).then(
            pl.when(pl.col("sign") == "-").then(-offset).otherwise(offset)
        ),
    )


def missing_year(label: str, example: str) -> InputError:
    return InputError(f"{label}: times such as '{example}' have no year. Give it with --year.")
