import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tasks.export.writing import UNBOUNDED, history_s
from tasks.frames import times, to_frames
from tasks.kernels import cleaning, decomposition
from tasks.kernels.inputs import build_inputs, future_change, prepare
from tests.support import ALL_INPUTS, recipe, simulated, telemetry

EVERYTHING = {"inputs": ALL_INPUTS}


def cleaned(values, **settings):
    frames = to_frames(telemetry(a=values))
    return cleaning.clean(frames, recipe(clean=settings)["clean"], 300).layers["temp"][:, 0]


@pytest.mark.parametrize("method", ["hampel", "zscore"])
def test_spikes_go_and_whole_degree_steps_stay(method):
    assert cleaned([25] * 8 + [60, 25, 26, 26], method=method).tolist() == [25] * 10 + [26, 26]


def test_hampel_against_a_loop():
    random = np.random.default_rng(0)
    values = np.cumsum(random.integers(-1, 2, 400)) + 30 * (random.random(400) < 0.05)
    values = np.where(random.random(400) < 0.1, np.nan, values)
    expected = values.copy()
    for row, value in enumerate(values):
        window = values[max(0, row - 6) : row + 1]
        window = window[~np.isnan(window)]
        if len(window) >= 3:
            median = np.median(window)
            if abs(value - median) > 3 * max(1.4826 * np.median(abs(window - median)), 1):
                expected[row] = median
    assert_array_equal(cleaned(values), expected)


def test_polynomial_follows_a_parabola_and_fills_a_hole():
    parabola = 20 + np.arange(12.0) ** 2 / 10
    assert_allclose(cleaned(parabola, method="tppr_ewma", ewma_alpha=1), parabola, atol=1e-3)
    assert cleaned([25] * 5 + [None], method="tppr_ewma")[-1] == pytest.approx(25)


def test_ewma_by_hand():
    smooth = cleaning.ewma(np.array([[0.0], [3.0], [7.0]]), np.zeros(3, int), 0.5)
    assert_allclose(smooth[:, 0], [0, 3 / 1.5, 8.5 / 1.75])


def test_grid_holds_the_last_reading_and_weights_load_by_time():
    table = telemetry(
        seconds=[0, 2, 2.001, 10, 100], a=[20, 21, 22, 23, 24], current_a=[10.0, 0, 0, 5, 5]
    )
    grid = prepare(to_frames(table), recipe())
    assert grid.layers["last"][:, 0].tolist() == [20] + [23] * 9 + [24]
    assert np.isnan(grid.layers["reported"][:, 0]).tolist() == [False] * 8 + [True] * 2 + [False]
    assert grid.signals["current_mean_a"][1] == pytest.approx(2)
    assert grid.signals["current_rms_a"][1] == pytest.approx(20**0.5)


def test_trip_totals_and_heat_by_hand():
    table = telemetry(
        a=[26.85] * 4, speed_kmh=[0.0, 36, 36, 0], current_a=[100.0] * 4, voltage_v=[360.0] * 4,
        charging=[False, False, False, True],
    )  # fmt: skip
    signals = prepare(to_frames(table), recipe()).signals
    assert signals["trip"].tolist() == [1, 1, 1, 2]
    assert_allclose(signals["trip_distance_km"], [0, 0.1, 0.2, 0])
    assert_allclose(signals["trip_energy_kwh"], [0.1, 0.2, 0.3, 0.1])
    assert_allclose(signals["acceleration_m_s2"], [np.nan, 1, 0, -1])
    assert_allclose(signals["heat_irreversible_w"], 1000)
    assert_allclose(signals["heat_total_w"], 1300)


def test_day_angle_is_local():
    # 01:10 UTC is 09:10 in Shanghai.
    grid = prepare(to_frames(telemetry(a=[20])), recipe() | {"timezone": "Asia/Shanghai"})
    assert grid.signals["day_sin"][0] == pytest.approx(np.sin(2 * np.pi * (9 + 1 / 6) / 24))


@pytest.mark.parametrize("centred", [False, True])
def test_parts_add_up_and_find_a_season(centred):
    wave = np.sin(np.arange(300) * 2 * np.pi / 30)
    grid = prepare(to_frames(telemetry(a=25 + wave)), recipe())
    parts = decomposition.decompose(
        grid, {"period_s": 300, "cycles": 2, "centred": centred}, 10
    ).layers
    assert_allclose(parts["trend"] + parts["seasonal"] + parts["residual"], parts["temp"])
    assert_allclose(parts["seasonal"][150:250, 0], wave[150:250], atol=0.05)


@pytest.mark.parametrize("method", ["hampel", "zscore", "tppr_ewma"])
def test_nothing_reaches_across_a_nine_hour_gap(method):
    chosen, later = recipe(clean={"method": method}, window=EVERYTHING), simulated(hours=1)
    earlier = simulated(1, hours=1).with_columns(pl.col("time") - pl.duration(hours=10))
    both, alone = (
        prepare(to_frames(table), chosen) for table in (pl.concat([earlier, later]), later)
    )
    rows, skipped = np.arange(len(alone)), len(both) - len(alone)
    found, expected = build_inputs(both, rows + skipped, chosen), build_inputs(alone, rows, chosen)
    for name, labels in found.names.items():
        # The trip's number is a label, not an accumulation.
        kept = [not label.startswith("trip.") for label in labels]
        assert_allclose(
            found.arrays[name][..., kept], expected.arrays[name][..., kept], atol=2e-4, rtol=1e-6
        )
    assert np.isnan(future_change(both, np.array([skipped - 1]), [1])).all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", ["none", "hampel", "zscore", "tppr_ewma"])
def test_no_input_reads_beyond_the_history_that_a_stream_keeps(method, seed):
    random, table = np.random.default_rng(seed), simulated(seed)
    inputs = [group for group in ALL_INPUTS if group not in UNBOUNDED]
    chosen = recipe(clean={"method": method}, window={"inputs": inputs, "memory_s": 1800})
    time_us = np.cumsum(random.choice([1, 10, 290], table.height, p=[0.3, 0.68, 0.02])) * 10**6
    frames = to_frames(table.with_columns(time=times(time_us)))
    whole = prepare(frames, chosen)
    for row in random.integers(len(whole) // 2, len(whole), 4):
        first = np.searchsorted(time_us, whole.time_us[row] - history_s([chosen]) * 10**6) - 1
        kept = prepare(frames.take(np.arange(first, len(time_us))), chosen)
        found = build_inputs(kept, np.array([row - len(whole) + len(kept)]), chosen)
        for name, expected in build_inputs(whole, np.array([row]), chosen).arrays.items():
            assert_allclose(found.arrays[name], expected, atol=2e-4, rtol=1e-6)
    assert history_s([chosen, recipe(window=EVERYTHING)]) is None


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", ["hampel", "zscore", "tppr_ewma"])
def test_ties_fall_the_same_way_wherever_a_stream_begins(method, seed):
    """Bursts of flickering readings give thirds, whose running sums are inexact."""
    random, chosen = np.random.default_rng(seed), recipe(clean={"method": method})
    steps_s = random.choice([1, 2, 3, 30], 2400)
    steps_s[2000::20] = 1000
    table = telemetry(
        seconds=np.cumsum(steps_s).tolist(),
        current_a=random.choice([-0.1, 0, 0.1], len(steps_s)),
        **{name: 30.0 + (random.random(len(steps_s)) < 0.2) for name in "abcdefgh"},
    )
    whole, alone = (prepare(to_frames(part), chosen) for part in (table, table[2000:]))
    rows = np.arange(len(alone))
    found = build_inputs(whole, rows + len(whole) - len(alone), chosen)
    expected = build_inputs(alone, rows, chosen)
    differing = {
        label
        for name, labels in found.names.items()
        for at, label in enumerate(labels)
        if not np.allclose(
            found.arrays[name][..., at], expected.arrays[name][..., at], atol=2e-4, equal_nan=True
        )
    }
    assert not differing
