import numpy as np
import polars as pl
import pytest

import packtherm
from tasks.alarms.foreseen import forecast_alarms
from tests.support import DEFAULT_ALARMS, START, telemetry


def episodes(**columns):
    """Kind, level, start and end in seconds."""
    rows = packtherm.alarms(telemetry(**columns)).select("kind", "level", "start", "end").rows()
    return {
        (kind, level, *(t and (t - START).total_seconds() for t in times))
        for kind, level, *times in rows
    }


def test_one_row_for_each_level_from_its_first_frame():
    assert episodes(step_s=60, a=[39, 40, 49, 50, 64, 65, 55, 45, 38]) == {
        ("over_temperature", 3, 60, 480),
        ("over_temperature", 2, 180, 420),
        ("over_temperature", 1, 300, 360),
    }


def test_a_flickering_probe_gives_one_row():
    assert episodes(a=[39, 40] * 200) == {("over_temperature", 3, 10, None)}


def test_spread_names_the_odd_probe():
    found = packtherm.alarms(telemetry(a=[25] * 4, b=[25] * 4, c=[24, 20, 17, 17]))
    assert found.select("probe", "kind", "level", "peak").rows() == [
        ("c", "spread", 2, 8),
        ("c", "spread", 1, 8),
    ]


@pytest.mark.parametrize(
    ("step_s", "values", "start"),
    [
        (10, [20, 25, 25], 10),
        (10, [20, 24, 28], None),
        (30, [5, 19, 19], None),
        (30, [5, 20, 20], 30),
        (1, np.arange(20, 28, 0.5), 10),
        (9 * 3600, [-30, 39, 39], None),
    ],
)
def test_rate_is_scaled_to_the_rows(step_s, values, start):
    assert {one[2] for one in episodes(step_s=step_s, a=values) if one[0] == "rate"} == {start} - {
        None
    }


@pytest.mark.parametrize(
    "values", [[25, 25, 90, 25, 25], [90, 25, 25, 25, 25], [25, 25, 9, 25, 25]]
)
def test_a_lone_jump_is_a_glitch(values):
    assert {one[:2] for one in episodes(a=values, b=[25] * 5)} == {("sensor_glitch", None)}


@pytest.mark.parametrize(
    "probes",
    [
        {"a": [25, 25, 90]},
        {"a": [25, 25, 90, 90, 25]},
        {"a": [25, 25, 90, 25], "b": [25, 25, 35, 25]},
        {"a": [25, 25, 90, 255, 255]},
    ],
)
def test_a_jump_that_is_last_or_borne_out_is_an_alarm(probes):
    assert {("over_temperature", 1, 20), ("rate", 1, 20)} <= {one[:3] for one in episodes(**probes)}


def test_markers_and_start_up_zeros_raise_nothing():
    assert not episodes(a=[0, 26.5, 255, 27, -40, 27], b=[28] * 6)


def test_a_probe_that_dies_hot_stays_in_alarm():
    found = episodes(a=[60, 64, 68] + [255] * 200, b=[28] * 203, c=[28] * 203)
    assert {
        ("over_temperature", 1, 20, None),
        ("spread", 1, 0, None),
        ("sensor_lost", 1, 30, None),
    } <= found


def test_silence_is_never_an_all_clear():
    assert episodes(a=[25] + [255] * 60, b=[25] * 61) == {("sensor_lost", None, 10, None)}
    assert episodes(a=[255] * 3) == {("sensor_lost", None, 0, None)}


def test_heat_that_only_the_bms_maximum_shows():
    assert episodes(a=[25] * 3, bms_max_c=[44.0] * 3) == {("over_temperature", 3, 0, None)}


def test_forecast_alarm_has_its_lead_time():
    last = np.array([[36.0], [38], [41]])
    ahead = last[..., None] + np.array([0.5, 1, 2.5])
    found = forecast_alarms(
        "v", np.arange(3) * 60_000_000, ["a"], [60, 300, 900], last, ahead, DEFAULT_ALARMS
    )
    assert found.select("level", "source", pl.col("start").dt.epoch("s"), "lead_s").rows() == [
        (3, "forecast", 60, 900)
    ]


def test_only_the_real_runaway_is_level_1(mirror):
    grave = packtherm.alarms([mirror / "baticm-faults", mirror / "scut-fleet"], year=2021).filter(
        level=1
    )
    assert grave["vehicle"].unique().to_list() == ["car4"]
    assert grave["start"].min().isoformat() == "2019-07-09T14:14:40+00:00"
    assert grave.filter(kind="over_temperature", probe="40")["end"].to_list() == [None]


def test_heater_runaway_timing(mirror):
    found = packtherm.alarms(mirror / "fsri-heater-runaway").filter(
        pl.col("kind").is_in(["spread", "over_temperature"])
    )
    firsts = found.group_by("kind", "level").agg(pl.col("start").min().dt.epoch("s"))
    assert sorted(firsts["start"]) == pytest.approx([265, 305, 397, 504, 667], abs=3)


def test_a_stray_reading_and_a_hot_leaf(mirror):
    assert packtherm.alarms(mirror / "tum-bmw-i3/TripA10.csv").select("kind", "peak").rows() == [
        ("sensor_glitch", 60.9)
    ]
    assert (
        packtherm.alarms(mirror / "leaf-roadtrip")
        .filter(level=2, kind="over_temperature")["peak"]
        .max()
        == 50.6
    )
