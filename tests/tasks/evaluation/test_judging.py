import numpy as np
import polars as pl
import pytest

from models.windows import sensor_step_c
from tasks.evaluation.blending import blend
from tasks.evaluation.calibration import calibrate
from tasks.evaluation.cases import Cases
from tasks.evaluation.choice import choose
from tasks.evaluation.drift import stability_index
from tasks.evaluation.errors import error_table
from tasks.kernels.distribution import SITUATION, describe, guarded


def cases_of(change_k, probe="a", **situation):
    count = len(change_k)
    about = pl.DataFrame(
        {"fold": np.arange(count) % 10, "vehicle": "v", "probe": probe, "grave": False}
    )
    calm = {name: np.zeros(count) for name in ("charging", "climbing", *SITUATION)}
    situation = calm | {"pack_c": np.full(count, 20.0)} | situation
    return Cases(
        about, np.reshape(change_k, (count, 1)).astype(float), np.full(count, 20.0), situation
    )


def test_errors_by_hand():
    cases = cases_of([0, 1, 2, np.nan])
    row = error_table(cases, np.array([[0.4], [0.6], [1.2], [9]]), [60], 1.0, []).row(0, named=True)
    assert row["cases"] == 3
    assert row["rmse"] == pytest.approx((0.96 / 3) ** 0.5, abs=1e-5)
    assert row["mae"] == pytest.approx(1 / 3, abs=1e-5)
    assert (row["persistence_rmse"], row["persistence_mae"]) == pytest.approx(
        ((5 / 3) ** 0.5, 1), abs=1e-5
    )
    assert row["mre_pct"] == pytest.approx(100 / 22 / 3, abs=1e-4)
    assert row["r2"] == pytest.approx(1 - 0.96 / 2, abs=1e-5)


def test_sensor_step():
    assert [sensor_step_c(np.array(x)) for x in ([0, 1, -2.0], [0.5, 1], [0.123, 1])] == [1, 0.5, 0]


def test_a_probe_leaves_the_fleets_best_only_on_evidence():
    random, probe = np.random.default_rng(0), np.repeat(list("abcdef"), 1000)
    truth = random.normal(size=(6000, 1))
    good, other = (truth + random.normal(0, sd, truth.shape) for sd in (0.3, 0.6))
    other[probe == "a"] = truth[probe == "a"]
    other[probe == "b"] = truth[probe == "b"] + random.normal(0, 0.298, (1000, 1))
    truth[probe == "c"] *= 0
    forecasts = {"persistence": 0 * truth, "good": good, "other": other}
    ranking, champions = choose(cases_of(truth, probe), forecasts, 3.0)
    assert ranking[0] == "good"
    assert champions == {
        "a": "other",
        "b": "good",
        "c": "persistence",
        "d": "good",
        "e": "good",
        "f": "good",
    }


def test_blend_finds_the_mix_and_drops_noise():
    one, two, noise = np.random.default_rng(0).normal(size=(3, 5000, 1))
    shares, forecast = blend(
        cases_of(0.7 * one + 0.3 * two), {"one": one, "two": two, "noise": noise}, 10, 0.1
    )
    assert shares == {"one": [pytest.approx(0.7, abs=0.01)], "two": [pytest.approx(0.3, abs=0.01)]}
    assert np.abs(forecast - 0.7 * one - 0.3 * two).max() < 0.05


def test_intervals_adapt_and_cover_fresh_cases():
    def draw(seed):
        random = np.random.default_rng(seed)
        charging, busy = random.random((2, 20_000)) < 0.2
        return cases_of(
            random.normal(0, 0.2 + busy + 2 * charging), charging=charging * 1.0, rms_a=busy * 100.0
        )

    zero, fresh = np.zeros((20_000, 1)), draw(1)
    columns = describe(zero, fresh.last_c, fresh.situation, calibrate(draw(0), zero, 0, (0, 40), 1))
    inside = (columns["lower_c"] <= 20 + fresh.change_k) & (
        20 + fresh.change_k <= columns["upper_c"]
    )
    width = columns["upper_c"] - columns["lower_c"]
    for name in ("charging", "rms_a"):
        rows = fresh.situation[name] > 0
        assert 0.88 < inside[rows].mean() < 0.95
        assert width[rows].mean() > 2 * width[~rows].mean()


def test_outside_the_learnt_range_only_a_first_kelvin_and_a_hot_packs_rise_are_trusted():
    situation = cases_of([0] * 3, pack_c=np.array([5.0, 25, 50])).situation
    change = guarded(np.tile([9.0, -9.0], (3, 1)), situation, (15, 40), 1)
    np.testing.assert_allclose(change, [[1, 1], [9, -9], [9, 1]], atol=1e-3)


@pytest.mark.parametrize(("stored", "means_c"), [({"kept_k": 1}, [19.6, 19.6]), ({}, [20, 20])])
def test_a_cold_probe_still_flickers_back_if_its_stored_model_says_so(stored, means_c):
    leaf = {"feature": [0], "threshold": [0], "left": [0], "right": [0], "depth": 0}
    trees = [[[leaf | {"below": [0], "above": [0]}]] * 2] * 2
    calibration = {"step_c": 0, "learnt_c": (40, 50), "trees": trees} | stored
    case = cases_of([0])
    columns = describe(np.array([[-0.4, 9.0]]), case.last_c, case.situation, calibration)
    assert columns["mean_c"].tolist() == [means_c]
    assert columns["upper_c"][0, 1] == 29


def test_a_climbing_probe_is_never_forecast_to_fall():
    situation = cases_of([0, 0], climbing=np.array([1.0, 0])).situation
    change_k = guarded(np.tile([-2.0, 3.0], (2, 1)), situation, (15, 40), 1)
    assert change_k.tolist() == [[0, 3], [-2, 3]]


def test_the_guard_never_lowers_a_hot_packs_forecast():
    random = np.random.default_rng(0)
    raw_k = random.normal(0, 2, (500, 4))
    situation = {"pack_c": random.uniform(15, 60, 500), "climbing": random.integers(2, size=500)}
    assert (guarded(raw_k, situation, (15, 40), 1) >= raw_k).all()


def test_stability_index_by_hand():
    assert stability_index([50, 50], [8, 2]) == pytest.approx(0.3 * np.log(1.6) - 0.3 * np.log(0.4))
