"""The filters, against simulated packs whose true temperatures are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tasks.frames import to_frames
from tasks.kernels.inputs import build_inputs, prepare
from tasks.kernels.summaries import Past
from tasks.kernels.tracking import BANK, expected_reading, tracking_summaries
from tests.support import recipe, telemetry

PLAIN = recipe(clean={"method": "none"})


def grid_of(readings_c, chosen=PLAIN, **timing):
    columns = dict(zip("abcdefghijkl", readings_c.T, strict=False))
    return prepare(to_frames(telemetry(**timing, **columns)), chosen)


def tracked(readings_c, rows, resolution_c=1.0, **timing):
    past = Past(grid_of(readings_c, **timing), np.asarray(rows), 10, 3600)
    by_probe, by_pack = tracking_summaries(past, resolution_c)
    return {name.removeprefix("tracking."): one for name, one in (by_probe | by_pack).items()}


def warming_pack(flicker_k, rows=900):
    """The truth and its noisy readings, not yet rounded; 0.05 K a minute."""
    random = np.random.default_rng(0)
    true_c = random.uniform(20, 23, 12) + np.arange(rows)[:, None] * 0.05 / 6
    return true_c, true_c + random.normal(0, flicker_k, true_c.shape)


@pytest.mark.parametrize(("name", "flicker_k"), [("noisy", 0.3), ("slow", 0.2), ("quiet", 0.05)])
@pytest.mark.parametrize("resolution_c", [1.0, 0.5])
def test_levels_are_much_nearer_the_truth_than_readings(name, flicker_k, resolution_c):
    true_c, noisy_c = warming_pack(flicker_k * resolution_c)
    readings_c, rows = np.rint(noisy_c / resolution_c) * resolution_c, np.arange(300, 900)
    found = tracked(readings_c, rows, resolution_c)
    error_k = (readings_c - true_c)[rows]
    assert np.mean((error_k + found[f"level_{name}_k"]) ** 2) < np.mean(error_k**2) / 4
    assert 0.025 < np.sinh(found[f"rate_{name}_log"]).mean() * 0.02 < 0.055


@pytest.mark.parametrize("k_per_min", [-1, 0.5, 3])
def test_one_probe_that_runs_off_is_followed(k_per_min):
    true_c = np.full((300, 12), 25.2)
    true_c[200:, 0] += np.arange(100) * k_per_min / 6
    found = tracked(np.rint(true_c), np.arange(230, 300))
    for name in BANK:
        assert np.abs(found[f"level_{name}_k"].mean(axis=0)).max() < 0.6


def test_only_the_memory_counts():
    readings_c, rows = np.rint(warming_pack(0.3)[1]), np.arange(700, 900, 7)
    late = tracked(readings_c[333:], rows - 333, seconds=np.arange(333, 900) * 10)
    for name, values in tracked(readings_c, rows).items():
        assert_allclose(late[name], values, atol=1e-9, err_msg=name)
        assert_allclose(tracked(readings_c, rows[3:4])[name][0], values[3], atol=1e-9)


@settings(max_examples=25)
@given(st.integers(0, 2**16), st.sampled_from([0.01, 0.1, 1.0]), st.sampled_from([1, 10, 90]))
def test_wild_readings_never_throw_a_level_far_outside_their_range(seed, resolution_c, step_s):
    random = np.random.default_rng(seed)
    readings_c = np.repeat(random.integers(-40, 200, (30, 3)), random.integers(1, 9, 30), axis=0)
    readings_c = np.where(random.random(readings_c.shape) < 0.3, np.nan, readings_c)
    grid = grid_of(readings_c, step_s=step_s)
    found = tracked(readings_c, np.arange(len(grid)), resolution_c, step_s=step_s)
    live = ~np.isnan(grid.layers["last"])
    for name in BANK:
        assert np.abs(found[f"level_{name}_k"][live]).max() < 2 * 240
        assert (found[f"spread_{name}_k"][live] > 0).all()


def test_expected_reading_against_noisy_rounding():
    level, noise = np.linspace(-1, 2, 31), np.random.default_rng(0).logistic(0, 0.08, (20_000, 1))
    expected, slope = expected_reading(level, 0.08)
    assert_allclose(expected, np.rint(level + noise).mean(axis=0), atol=0.015)
    assert_allclose(slope, (expected_reading(level + 1e-7, 0.08)[0] - expected) / 1e-7, atol=1e-3)


@pytest.mark.parametrize(("k_per_min", "within_min"), [(0.5, 6), (1, 3), (3, 1.5), (60, 0.2)])
def test_a_climb_is_told_from_flicker_and_from_a_plateau(k_per_min, within_min):
    noisy_c, chosen = warming_pack(0.3, 400)[1], recipe()
    noisy_c[:, 0] += np.clip(np.arange(400) - 200, 0, 60 / max(1, k_per_min / 6)) * k_per_min / 6
    inputs = build_inputs(grid_of(np.rint(noisy_c), chosen), np.arange(400), chosen)
    climbing = inputs.situation["climbing"] > 0
    assert climbing[200 + round(within_min * 6), 0]
    assert not climbing[:, 1:].any()
    assert not climbing[np.r_[:200, 320:400], 0].any()
    assert climbing[280:320, 0].mean() < 0.2


@pytest.mark.parametrize(
    ("resolution_c", "k_per_min", "expected"),
    [
        (1.0, [1], [True]),
        (1.0, [1, 1], [True, True]),
        (0.1, [1], [False]),
        (0.1, [1, 1], [False, False]),
        (0.1, [2, 1], [True, False]),
        (0.1, [1, 0, np.nan], [True, False, False]),
        (0.1, [0.2, -1], [False, False]),
    ],
)
def test_a_fine_sensor_climbs_only_apart_from_its_pack(resolution_c, k_per_min, expected):
    chosen = recipe(clean={"resolution_c": resolution_c})
    true_c = 25 + np.arange(91)[:, None] / 6 * k_per_min
    grid = grid_of(np.rint(true_c / resolution_c) * resolution_c, chosen)
    climbing = build_inputs(grid, np.array([90]), chosen).situation["climbing"][0]
    assert (climbing > 0).tolist() == expected
