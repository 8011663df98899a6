"""The same rows saved in other ways give the same table."""

import gzip
import random
import zipfile
from datetime import timedelta

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import packtherm
from tasks.reading import limits
from tests.support import START, telemetry

CLEAN = telemetry(
    step_s=86_400 * 3 + 10,
    vehicle="车 1",
    a=[25.5, 26, 27.25, 28, 29],
    b=[24, None, 25, 26.125, 27],
    current_a=[1200.5, -3.0, 0.0, 7.0, 8.5],
)
HEADER = ["vehicle", "time", "temp_a_c", "temp_b_c", "current_a"]


def lines(separator=",", stamp=lambda t: f"{t:%Y-%m-%dT%H:%M:%SZ}", number=str, header=HEADER):
    rows = [
        [v, stamp(t), *("" if x is None else number(x) for x in rest)]
        for v, t, *rest in CLEAN.rows()
    ]
    return [separator.join(row) for row in (header, *rows)]


def text(rows, end="\n"):
    return end.join(rows) + end


def local(layout):
    return lambda time: f"{time + timedelta(hours=8):{layout}}"


def comma(value):
    return str(value).replace(".", ",")


TEXTS = {
    "plain": text(lines()),
    "tabs": text(lines("\t")),
    "semicolons": text(lines(";")),
    "decimal commas": text(lines(";", number=comma)),
    "quoted decimal commas": text(lines(number=lambda x: f'"{comma(x)}"')),
    "thousands": text(lines(number=lambda x: f'"{x:,}"')),
    "german thousands": text(lines(";", number=lambda x: comma(f"{x:_}").replace("_", "."))),
    "trailing minus": text(lines(number=lambda x: f"{abs(x)}{'-' * (x < 0)}")),
    "full-width digits": text(lines(number=lambda x: str(x).replace("2", "２"))),
    "crlf": text(lines(), "\r\n"),
    "cr": text(lines(), "\r"),
    "no last line end": text(lines()).rstrip(),
    "title": text(["Fleet export,,,,", "Made by,someone", "", *lines()]),
    "sep line": text(["sep=;", *lines(";")]),
    "units row": text([lines()[0], ",,[°C],[°C],[A]", *lines()[1:]]),
    "empty rows": text([line + "\n,,,,\n" for line in lines()]),
    "capitals": text(lines(header=[f" {name.upper()} " for name in HEADER])),
    "words": text(lines(header=["Vehicle", "Time", "Temp A (°C)", "Temp B (°C)", "Current [A]"])),
    "spaces": text(lines(", ")),
    "offset": text(lines(stamp=local("%Y-%m-%d %H:%M:%S+08:00"))),
    "local": text(lines(stamp=local("%Y/%m/%d %H:%M:%S"))),
    "day first": text(lines(stamp=local("%d.%m.%Y %H:%M:%S"))),
    "month first": text(lines(stamp=local("%m/%d/%Y %I:%M:%S %p"))),
    "month name": text(lines(stamp=local("%d-%b-%Y %H:%M:%S"))),
    "digits": text(lines(stamp=local("%Y%m%d%H%M%S"))),
    "epoch": text(lines(stamp=lambda time: str(int(time.timestamp())))),
    "milliseconds": text(lines(stamp=lambda time: str(int(time.timestamp() * 1000)))),
    "spreadsheet": text(lines(stamp=lambda t: f"{t.timestamp() / 86400 + 25569 + 1 / 3:.10f}")),
    "shuffled": text([lines()[0], *random.Random(0).sample(lines()[1:] * 2, 10)]),
}


def same(path, **options):
    assert_frame_equal(packtherm.read(path, timezone="Asia/Shanghai", **options), CLEAN)


@pytest.mark.parametrize("name", TEXTS)
def test_text_saved_another_way(name, tmp_path):
    (tmp_path / "a.csv").write_bytes(TEXTS[name].encode())
    same("a.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gbk"])
def test_encodings(encoding, tmp_path):
    (tmp_path / "a.csv").write_bytes(TEXTS["plain"].encode(encoding))
    same("a.csv")


def test_latin_1_degree_sign_is_not_taken_for_chinese(tmp_path):
    (tmp_path / "a.csv").write_bytes(TEXTS["words"].replace("车 1", "Zoë").encode("latin-1"))
    assert_frame_equal(packtherm.read("a.csv"), CLEAN.with_columns(vehicle=pl.lit("Zoë")))


def test_containers_are_told_by_content(tmp_path):
    content = TEXTS["plain"].encode()
    (tmp_path / "a.dat").write_bytes(gzip.compress(content))
    with zipfile.ZipFile(tmp_path / "b.dat", "w") as archive:
        archive.writestr("../../内 部/a.csv", content)
        archive.writestr("__MACOSX/._a.csv", b"\0")
    CLEAN.write_parquet(tmp_path / "c [1].dat")
    naive = pl.col("time").dt.convert_time_zone("Asia/Shanghai").dt.replace_time_zone(None)
    CLEAN.with_columns(naive).write_excel(tmp_path / "d.xlsx", position="A3")
    for name in ("a.dat", "b.dat", "c [1].dat", "d.xlsx"):
        same(name)


def test_folder_of_parts(tmp_path):
    (folder := tmp_path / "数据 1" / "inner").mkdir(parents=True)
    CLEAN.head(3).write_csv(folder / "first part.csv")
    CLEAN.tail(3).write_parquet(folder.parent / "第二.parquet")
    (folder / "README.txt").write_text("not data")
    same(folder.parent)


def test_long_table(tmp_path):
    long = CLEAN.rename({"temp_a_c": "a", "temp_b_c": "b"}).unpivot(
        ["a", "b"],
        index=["vehicle", "time", "current_a"],
        variable_name="probe",
        value_name="temp_c",
    )
    long.sample(fraction=1, shuffle=True, seed=0).write_csv(tmp_path / "a.csv")
    same("a.csv")


def test_pandas_table():
    assert_frame_equal(packtherm.read(CLEAN.to_pandas()), CLEAN)


def test_units_in_headers(tmp_path):
    (tmp_path / "a.csv").write_text(
        f"time,temp_a_f,temp_b (K),speed [mph],Current (mA)\n{START.isoformat()},104,300,10,1500\n"
    )
    assert packtherm.read("a.csv").row(0)[2:] == (40.0, 26.85, 1.5, 16.09344)


def test_in_pieces_through_the_disk(tmp_path, monkeypatch):
    parts = [telemetry(60, vehicle=v, a=range(20, 220), b=range(21, 221)) for v in ("x2", "x10")]
    pl.concat(parts * 2).sample(fraction=1, shuffle=True, seed=0).write_csv(tmp_path / "a.csv")
    monkeypatch.setattr(limits, "CHUNK_CHARACTERS", 2000)
    monkeypatch.setattr(limits, "BLOCK_CELLS", 500)
    assert_frame_equal(packtherm.read("a.csv"), pl.concat(parts))
