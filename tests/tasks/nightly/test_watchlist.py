from datetime import date

import polars as pl

from tasks.frames import to_frames
from tasks.nightly.watchlist import watch
from tests.support import simulated

DAYS = [simulated(day=date(2025, 6, day), hours=4, probes=12) for day in (1, 2, 3)]
DAY_US = DAYS[-1]["time"].to_physical()[0]


def watched(today):
    return watch("v", to_frames(pl.concat([*DAYS[:-1], today])), DAY_US, None, least_score=4)


def test_a_sound_pack_is_not_listed():
    assert watched(DAYS[-1]).is_empty()
    assert watched(DAYS[-1].with_columns(pl.col("^temp_.*$") + 8)).is_empty()


def test_a_drifting_probe_is_listed_alone_with_its_reason():
    drift = ((pl.int_range(pl.len()) - 600) / 120).clip(0, 3).round()
    (entry,) = watched(DAYS[-1].with_columns(pl.col("temp_7_c") + drift)).to_dicts()
    assert entry["probe"] == "7"
    assert DAYS[-1]["time"][600] < entry["since"] < DAYS[-1]["time"][960]
    assert "hotter than its neighbours" in entry["reason"]
