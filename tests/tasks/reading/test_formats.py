"""Each format against values worked by hand, and the public sets against their descriptions."""

from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import packtherm
from tasks import datasets
from tasks.tables import probes_of
from tests.support import START, set_params

ENGLISH = "vin,datatime,chargestatus,speed,totalVoltage,totalCurrent,soc,"
ENGLISH += "maxTemperatureValue,probeTemperatures"
CHINESE = "车架号,数据采集时间,充电状态,车速,总电压,总电流,SOC,最高温度值,探针温度列表"
GBT_ROWS = {
    "decoded": (
        '3,50.5,350.1,20.5,80,26,"[25,26]"',
        '254,6553.5,6553.5,5553.5,255,215,"[214,215]"',
    ),
    "raw 2016": ("3,505,3501,10205,80,66,65|66", "255,65535,65535,65535,255,255,254|255"),
    "raw 2025": ("3,505,3501,30205,80,66,1:65_66", "255,65534,65534,65534,254,254,1:254_255"),
    "list not decoded": ("3,50.5,350.1,20.5,80,26,65 66", "255,65535,65535,65535,255,255,255 255"),
}


@pytest.mark.parametrize("header", [ENGLISH, CHINESE])
@pytest.mark.parametrize("form", GBT_ROWS)
def test_gbt_32960(header, form):
    rows = [f"L1,2021-05-05 09:10:{n}0,{row}" for n, row in enumerate(GBT_ROWS[form])]
    Path("a.csv").write_bytes("\n".join([header, *rows, ""]).encode("gbk"))
    table = packtherm.read("a.csv")
    assert table.row(0, named=True) == {
        "vehicle": "L1",
        "time": START,
        "temp_1_c": 25,
        "temp_2_c": 26,
        "current_a": 20.5,
        "voltage_v": 350.1,
        "speed_kmh": 50.5,
        "soc_pct": 80,
        "charging": False,
        "bms_max_c": 26,
    }
    assert set(table.row(1)[2:]) == {None}


def test_gbt_with_extremes_only():
    Path("a.csv").write_text(
        "数据时间,总电压,最高温度值,最低温度值\n2021-05-05 09:10:00,350.5,28,26\n"
    )
    assert packtherm.read("a.csv").select("temp_max_c", "temp_min_c").row(0) == (28, 26)


def test_leafspy_in_celsius():
    Path("a.csv").write_text(
        "Date/Time,Speed,SOC,Pack Volts,Pack Amps,Pack T1 F,Pack T1 C,Pack T3 C,"
        "Ambient,epoch time, Speed1\n"
        "05/05/2021 02:10,30,970584,390,12.5,53.6,12.0,none,8.5,1620177000,4828\n"
    )
    assert packtherm.read("a.csv").row(0)[1:] == (START, 12.0, 12.5, 390, 48.28, 97.0584, 8.5)


def test_format_declared_in_params(tmp_path):
    root = packtherm.init(tmp_path / "w")
    columns = {
        "time": {"from": "when", "layout": "%d|%m|%y %H%M"},
        "temp_{}_c": {"from": "N{n}", "unit": "F", "offset": -100, "invalid": [999]},
        "current_a": {"from": "I", "scale": 0.1, "sign": -1},
    }
    set_params(root, formats={"rig": {"timezone": "UTC", "columns": columns}})
    Path("a.csv").write_text("when,N1,N2,I\n05|05|21 0110,177,999,50\n05|05|21 0111,177,186,50\n")
    assert packtherm.read("a.csv", workspace=root).row(0)[1:] == (START, 25.0, None, -5.0)


def test_baticm(mirror):
    table = packtherm.read(mirror / "baticm-faults")
    for (car,), rows in table.group_by("vehicle"):
        live = [c for c in rows.columns if probes_of([c]) and rows[c].count()]
        assert len(live) == {"car1": 24, "car2": 20, "car3": 16, "car4": 32}[car]
        assert (rows[live].max_horizontal() - rows["bms_max_c"]).median() == 0
        assert rows[live].min_horizontal().min() > -40
    assert (
        table.filter(pl.col("time").dt.to_string("%FT%T") == "2019-07-09T14:14:40")[
            "temp_40_c"
        ].item()
        == 101
    )


@pytest.mark.parametrize(
    ("files", "rows", "column", "highest", "most_current_a"),
    [
        ("scut-fleet/vehicle#10.zip", 32244, "temp_max_c", 34, 354.2),
        ("fsri-heater-runaway", 5946, "temp_1_c", 914.666, None),
        ("leaf-roadtrip", 313, "temp_2_c", 50.1, 168.583),
        ("oxford-a123-26650-core", 5439 + 3222, "core_c", 26.6, 23),
        ("oxford-lfp-32113-core/Data_Uninsulated_1.mat", 3500, "core_c", 18.1, 44),
        ("severson-arbin-fragments", 287 + 248, "temp_cell_c", 30.1, 0),
        ("panasonic-18650pf/03-09-17_17.59 3349_Dis1C_1.mat", 379, "temp_surface_c", 32.9, 2.9),
        ("warwick-lgm50-csv/Cell781_0p1C_25degC.csv", 2392, "ambient_c", 25.3, 0.5),
        ("tum-bmw-i3/TripA01.csv", 10090, "temp_max_c", 23, 100.7),
    ],
)
def test_public_files(mirror, files, rows, column, highest, most_current_a):
    table = packtherm.read(mirror / files, year=2021)
    assert (table.height, table[column].max()) == (rows, pytest.approx(highest, abs=0.06))
    if most_current_a is not None:
        assert table["current_a"].max() == pytest.approx(most_current_a, abs=0.02)


@pytest.mark.parametrize("name", ["panasonic-18650pf", "tum-bmw-i3", "warwick-lgm50-csv"])
def test_voltage_falls_with_discharge_in_every_file(mirror, name):
    for _, rows in packtherm.read(mirror / name).group_by("vehicle"):
        assert rows["time"].dt.year().min() > 2016
        assert (
            not rows.select(pl.corr(pl.col("current_a").diff(), pl.col("voltage_v").diff())).item()
            > 0
        )


def test_false_chamber_reading_gives_way_to_the_name(mirror):
    (path,) = (mirror / "panasonic-18650pf").glob("*n10degC_Cycle_1*")
    assert packtherm.read(path)["ambient_c"].unique().to_list() == [-10]


@pytest.mark.parametrize(
    "sample",
    [
        "leaf-roadtrip/day1_clean.csv",
        "warwick-lgm50-csv/Cell785_0p5C_0degC.csv",
        "severson-arbin-fragments/FastCharge_000025_CH8.csv",
        "fsri-heater-runaway/Cell_Level_Experiment.csv",
    ],
)
def test_real_samples_resaved_by_a_german_spreadsheet(mirror, sample):
    content = (
        (mirror / sample)
        .read_text()
        .replace(",", ";")
        .replace(".", ",")
        .replace("ss,xxx", "ss.xxx")
    )
    Path(Path(sample).name).write_text(content, encoding="utf-16")
    assert_frame_equal(packtherm.read(Path(sample).name), packtherm.read(mirror / sample))


def test_every_set_is_listed_and_checks_out(mirror, tmp_path):
    assert set(packtherm.datasets()["name"]) == {
        path.name for path in mirror.iterdir() if path.is_dir()
    }
    root = packtherm.init(tmp_path / "w", dataset="leaf-roadtrip")
    assert len(list((root / "data/raw/leaf-roadtrip").iterdir())) == 3


def test_a_changed_download_is_refused(tmp_path, monkeypatch):
    (folder := tmp_path / "mirror" / "fsri-heater-runaway").mkdir(parents=True)
    (folder / "Cell_Level_Experiment.csv").write_text("something else")
    monkeypatch.setenv(datasets.MIRROR, str(folder.parent))
    with pytest.raises(packtherm.InputError, match="SHA-256"):
        packtherm.init(tmp_path / "w", dataset="fsri-heater-runaway")
    assert not [path for path in (tmp_path / "w").rglob("*") if path.is_file()]
    assert datasets.address("scut-fleet", "vehicle#1.zip").endswith("a9/vehicle%231.zip")
