import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tasks.alarms.measured import measured_alarms
from tasks.frames import to_frames
from tasks.kernels.inputs import build_inputs, prepare
from tasks.training.folds import Folds, teaching
from tasks.training.origins import find_origins
from tests.support import ALL_INPUTS, DEFAULT_ALARMS, at, recipe, sample_of, simulated, telemetry


@given(
    st.lists(st.integers(1, 40), min_size=1, max_size=200),
    st.integers(0, 60),
    st.integers(0, 30),
    st.integers(1, 12),
)
def test_no_fold_shares_a_reading_with_what_teaches_it(steps, back, ahead, vehicles):
    time = np.cumsum(steps)
    dealt = Folds(10, 0.2, vehicles).assign(time, time - back, time + ahead)
    fold, teaches = dealt["fold"].to_numpy(), dealt["teaches"].to_numpy()

    def readings(origins):
        return {
            moment
            for origin in time[origins]
            for moment in range(origin - back, origin + ahead + 1)
        }

    for number in range(11):
        assert not readings(fold == number) & readings(teaching(teaches, number))
    assert not readings(fold == 10) & readings((fold >= 0) & (fold < 10))
    assert (fold[len(time) - len(time) // 5 :] == 10).all()


@pytest.mark.parametrize("method", ["hampel", "zscore", "tppr_ewma"])
def test_readings_before_an_origins_span_do_not_affect_it(method):
    """So the span that the purge uses is the true one."""
    chosen = recipe(clean={"method": method}, window={"inputs": ALL_INPUTS, "memory_s": 600})
    table = simulated(hours=4)
    origins = sample_of(table, chosen).origins.gather_every(60)
    noise = pl.Series(np.random.default_rng(0).integers(-9, 9, table.height))
    for row, first_us in origins.select("row", "first_us").iter_rows():
        earlier = pl.col("time").to_physical() < first_us
        changed = table.with_columns(pl.col("^temp_.*$") + earlier * noise)
        one, other = (
            build_inputs(prepare(to_frames(t), chosen), np.array([row]), chosen)
            for t in (table, changed)
        )
        for name, array in one.arrays.items():
            np.testing.assert_allclose(array, other.arrays[name], atol=2e-4, rtol=1e-6)


def test_alarm_episodes_are_not_normal():
    heat = np.concatenate([np.full(200, 48), np.full(60, 51), np.full(200, 48)])
    table, chosen = telemetry(a=heat), recipe()
    origins = find_origins(
        prepare(to_frames(table), chosen), chosen, measured_alarms(table, DEFAULT_ALARMS)
    )
    inside = origins["origin"].is_between(at(2000), at(2590))
    assert inside.any()
    assert (origins["normal"] == ~inside).all()
