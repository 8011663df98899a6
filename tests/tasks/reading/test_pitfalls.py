"""Cases that have bitten other tools, and files that must be refused clearly."""

import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import packtherm
from packtherm import InputError
from tasks.reading import limits
from tests.support import command, succeed, telemetry


def read(content, **options):
    Path("a.csv").write_text(content)
    return packtherm.read("a.csv", **options)


def steps_s(table):
    return table["time"].diff().dt.total_seconds().drop_nulls().to_list()


@pytest.mark.parametrize("newest_first", [False, True])
def test_autumn_clock_change(newest_first):
    clock = ["01:59:50", "02:00:00", "02:59:50", "02:00:00", "02:59:50", "03:00:00"]
    rows = [f"2021-10-31 {time},{20 + n}" for n, time in enumerate(clock)]
    table = read(
        "\n".join(["time,temp_1_c", *rows[:: -1 if newest_first else 1], ""]),
        timezone="Europe/Berlin",
    )
    assert steps_s(table) == [10, 3590, 10, 3590, 10]
    assert table["temp_1_c"].to_list() == [20, 21, 22, 23, 24, 25]


def test_spring_clock_change(caplog):
    rows = "2021-03-28 01:59:50,20\n2021-03-28 02:30:00,20\n2021-03-28 03:00:00,20\n"
    assert steps_s(read("time,temp_1_c\n" + rows, timezone="Europe/Berlin")) == [10]
    assert "1 rows whose time is unreadable or does not exist" in caplog.text


def test_machine_zone_changes_nothing(tmp_path):
    (tmp_path / "a.csv").write_text("time,temp_1_c\n2021-05-05 03:10:00,20\n")
    for zone in ("UTC", "Asia/Shanghai"):
        done = succeed(tmp_path, "read", "a.csv", "--timezone", "Europe/Berlin", TZ=zone)
        assert done.stdout == "vehicle,time,temp_1_c\na,2021-05-05T01:10:00Z,20.0\n"


def test_decimal_commas_are_not_fields():
    table = read("t;U;T\n10;2,5;25,3\n", map={"t": "time", "U": "voltage_v", "T": "temp_1_c"})
    assert table.select("voltage_v", "temp_1_c").row(0) == (2.5, 25.3)


@pytest.mark.parametrize("order", [1, -1])
def test_two_readings_at_one_instant(order, caplog):
    rows = ["1620000000,25,1", "1620000000,31,2"][::order]
    table = read("\n".join(["time,temp_1_c,current_a", *rows, ""]))
    assert table.select("temp_1_c", "current_a").rows() == [(31, 2)]
    assert "1 rows that differ from another at the same instant" in caplog.text


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ({"a": [0, 26.5], "b": [28, 28]}, [None, 26.5]),
        ({"a": [0, 0, 26], "b": [0, 0, 28]}, [None, None, 26]),
        ({"a": [-40, 23], "b": [26, 26]}, [None, 23]),
        ({"a": [25, 0, 25]}, [25, None, 25]),
        ({"a": [2, 1, 0, 0, -1], "b": [3, 2, 1, 0, 0]}, [2, 1, 0, 0, -1]),
        ({"a": [0, 0, 1], "b": [2, 2, 3]}, [0, 0, 1]),
        ({"a": [-38, -39, -40]}, [-38, -39, -40]),
        ({"a": [1, 0, 255, 254]}, [1, 0, None, None]),
        ({"a": [30, 214, 215, 65535]}, [30, None, None, None]),
        ({"a": [250, 254, 255, 258]}, [250, 254, 255, 258]),
    ],
)
def test_markers_and_real_readings(sent, kept):
    assert packtherm.read(telemetry(**sent))["temp_a_c"].to_list() == kept


def test_stuck_probe_is_reported(caplog):
    rising = np.linspace(20, 35, 361).round()
    packtherm.read(telemetry(a=[11] * 361, b=rising, c=rising + 1))
    assert [r.getMessage()[:28] for r in caplog.records if "stuck" in r.getMessage()] == [
        "v: warning: probe a is stuck"
    ]


@pytest.mark.parametrize("last", ["1620000030,2", "1620000030,27,2", "16200"])
def test_cut_off_last_line(last, caplog):
    rows = "".join(f"16200000{n}0,25,26\n" for n in range(3))
    assert read(f"time,temp_1_c,temp_2_c\n{rows}{last}").height == 3
    assert "cut-off last line (first: line 5)" in caplog.text


@pytest.mark.parametrize(("sign", "warned"), [(1, False), (-1, True)])
def test_sign_of_current(sign, warned, caplog):
    packtherm.read(
        telemetry(a=[25] * 100, current_a=[50.0 * sign] * 100, soc_pct=np.linspace(90, 80, 100))
    )
    assert ("sign of current" in caplog.text) == warned


def test_year_rolls_over():
    content = "time,bcell_maxTemp,bcell_minTemp\n1231235955,5,4\n101000005,5,4\n"
    assert steps_s(read(content, year=2020)) == [10]


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        ("", "empty"),
        ("time,temp_1_c\n", "no rows"),
        ("time,current_a\n1620000000,1\n", "no temperature probe"),
        ("time,temp_1_c\n2021-05-05 10:00:00,20\n", "--timezone"),
        ("time,temp_1_c\n03/04/2021 10:00:00Z,20\n", "--date-order"),
        ("time,temp_1_c\n05-25 10:00:00,20\n", "--year"),
        ("time,temp_1_c\nsoon,20\nlater,21\n", "line 2: 'soon'"),
        ("time,temp_1_c\n1620000000,warm\n", "line 2: 'temp_1_c' holds 'warm'"),
        ("time,temp_1 (R)\n1620000000,500\n", "--unit"),
        ("time,temp_1_c,temp_1_c\n1620000000,20,30\n", "both stand for"),
        ("time,temp_1_c\n" + "1620000000,20,5\n" * 4, "header's 2 fields"),
        (
            "Zeit;Strom;NTC 1\n1;2;3\n",
            "--map Zeit=time --map Strom=current_a --map 'NTC 1=temp_1_c'",
        ),
        ("time,probe temperatures\n1620000000,65|66\n", "--format"),
    ],
)
def test_one_clear_error(content, remedy):
    with pytest.raises(InputError, match="a.csv") as caught:
        read(content)
    assert remedy in str(caught.value)


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="columns are over the limit"):
        read(",".join(f"c{n}" for n in range(limits.COLUMNS + 1)) + "\n1\n")
    with pytest.raises(InputError, match="line 3: longer than the limit"):
        read("time,temp_1_c\n1,2\n" + "9" * 3 * limits.LINE_CHARACTERS)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "0" * 20_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        packtherm.read("a.zip")


def test_an_input_is_never_the_output(tmp_path):
    read(content := "time,temp_1_c\n1620000000,20\n")
    assert command(tmp_path, "read", "a.csv", "-o", "a.csv").returncode == 2
    assert (tmp_path / "a.csv").read_text() == content


@pytest.mark.parametrize("name", ["=1+1", "'=x", "-2", "@a", "<b>"])
def test_names_stay_text_and_come_back(name, tmp_path):
    from tasks.tables import write_table

    write_table(telemetry(vehicle=name, a=[20]), tmp_path / "a.csv")
    assert pl.read_csv(tmp_path / "a.csv")["vehicle"][0][0] not in "=+-@"
    assert packtherm.read("a.csv")["vehicle"][0] == name


CELLS = st.sampled_from(
    [
        *(
            "",
            "1",
            "-2.5",
            "2,5",
            "1e400",
            "nan",
            "255",
            "0",
            '"',
            "x",
            "1620000000",
            "1e18",
            "44321.5",
        ),
        *(
            "2021-05-05T01:10:00Z",
            "2021-10-31 02:30:00",
            "13/13/2021",
            "9999-12-31 23:59:59",
            "1|2",
            "\0",
        ),
    ]
)
HEADERS = st.sampled_from(
    ["temp_2_f", "vehicle", "charging", "probe", "temp_c", "date", "cycle", "探针温度", "^.*$", ""]
)
QUICK = settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])


def table_or_error(content):
    Path("a").write_bytes(content)
    with suppress(InputError):
        table = packtherm.read("a", timezone="Europe/Berlin")
        assert table.height
        assert not table.select("vehicle", "time").is_duplicated().any()
        assert table["time"].null_count() == 0


@QUICK
@given(st.lists(HEADERS, max_size=3), st.data(), st.sampled_from(",;\t"))
def test_any_cells_give_a_table_or_an_error(extra, data, separator):
    header = ["time", "temp_1_c", *extra]
    rows = data.draw(
        st.lists(st.lists(CELLS, min_size=len(header), max_size=len(header)), max_size=4)
    )
    table_or_error("\n".join(map(separator.join, [header, *rows])).encode())


@QUICK
@given(
    st.sampled_from(["csv", "parquet", "xlsx", "zip"]),
    st.integers(0, 10**6),
    st.binary(max_size=6),
    st.booleans(),
)
def test_damaged_files_give_a_table_or_an_error(kind, place, noise, cut):
    path, table = (
        Path(f"sound.{kind}"),
        telemetry(a=[20, 21, 22]).with_columns(pl.col("time").dt.epoch("s")),
    )
    if not path.exists() and kind == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a.csv", table.write_csv())
    elif not path.exists():
        getattr(table, f"write_{kind.replace('xlsx', 'excel')}")(path)
    content = path.read_bytes()
    place %= len(content)
    table_or_error(content[:place] + noise + (b"" if cut else content[place + len(noise) :]))
