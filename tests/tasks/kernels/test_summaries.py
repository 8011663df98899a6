import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from tasks.frames import to_frames
from tasks.kernels.inputs import build_inputs, prepare
from tests.support import ALL_INPUTS, recipe, simulated, telemetry

CHOSEN = recipe(clean={"method": "none"}, window={"inputs": ALL_INPUTS})


def last_features(table):
    """Each feature at the table's last row, by slot."""
    grid = prepare(to_frames(table), CHOSEN)
    inputs = build_inputs(grid, np.array([len(grid) - 1]), CHOSEN)
    return {
        name: inputs.arrays[array][0, ..., at]
        for array in ("probe_features", "pack_features")
        for at, name in enumerate(inputs.names[array])
    }


def test_each_reading_counts_once_however_long_it_was_held():
    found = last_features(telemetry(seconds=[0, 10, 100, 103, 106, 120], a=[9, 26, 23, 20, 22, 20]))
    assert found["readings.mean_3_k"] == pytest.approx((20 + 22 + 20) / 3 - 20, abs=1e-3)
    assert found["readings.mean_5_k"] == pytest.approx((26 + 23 + 20 + 22 + 20) / 5 - 20, abs=1e-3)
    assert last_features(telemetry(seconds=[0, 4, 13], a=[20] * 3))["readings.age_s"] == 6


def test_a_twin_that_has_stepped_shows_where_the_probe_stands():
    path = np.repeat([20.0, 21, 22, 23], 45)
    twin = path + 1
    twin[-1] += 1
    found = last_features(telemetry(a=path, b=twin, c=np.full(180, 23.0)))
    # The twin's one higher reading in 180 is part of their usual offset.
    assert found["twins.offset_k"][0] == pytest.approx(-1 - 1 / 180, abs=1e-3)
    assert found["twins.level_10s_k"][0] == pytest.approx(1 - 1 / 180, abs=1e-3)
    assert found["twins.apart_k"][2] > 1


def test_a_lone_probe_has_no_twins():
    assert np.isnan(last_features(telemetry(a=[20.0] * 9))["twins.level_10s_k"]).all()


def test_a_long_dead_probe_changes_no_other_probes_features():
    table = simulated(hours=2)
    dying = table.with_columns(temp_9_c=pl.when(pl.int_range(pl.len()) < 5).then(25.0))
    found, expected = last_features(dying), last_features(table)
    for name, values in expected.items():
        assert_allclose(np.ravel(found[name])[:4], values, atol=1e-4, err_msg=name)


def test_labels_follow_name_and_pack_size():
    pair, other, three = (
        last_features(telemetry(**{name: [20.0] for name in names}))["place.label"]
        for names in ("ab", "bc", "abc")
    )
    assert pair[1] == other[0]
    assert len({*pair, other[1], *three}) == 6


def test_heat_since_a_step_by_hand():
    current_a = np.repeat([10.0, 30.0], 50)
    found = last_features(telemetry(a=np.repeat([20.0, 21.0], [40, 60]), current_a=current_a))
    assert found["surges.rms_60s_log"] == pytest.approx(np.log(901) / 2, abs=1e-3)
    gained = np.arcsinh((900 - 100) / 500)
    assert found["surges.since_step_30s_log"] == pytest.approx(gained, abs=1e-3)
    assert found["surges.along_step_30s_log"] == pytest.approx(gained / np.e ** (59 / 60), abs=1e-3)
