from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest

from tasks.params.sections import Search
from tasks.params.specs import check_search, model_spec
from tasks.training.fitting import fit_fold
from tasks.training.folds import Folds, teaching
from tasks.training.search import best_settings
from tests.support import recipe, sample_of, simulated

SPEC = model_spec("linear", {}, "")
SPACE = {"l2": {"low": 1e-3, "high": 1e3, "log": True}}


@pytest.fixture(scope="module")
def sample():
    table = pl.concat(simulated(day=date(2025, 6, day), probes=2) for day in range(1, 5))
    whole = sample_of(table, recipe(window={"memory_s": 300}))
    spans = (whole.origins[n].to_physical().to_numpy() for n in ("origin", "first_us", "last_us"))
    return replace(whole, origins=whole.origins.hstack(Folds(10, 0.2, 1).assign(*spans)))


def test_search_sees_only_the_folds_training_origins(sample, tmp_path):
    search = Search(space=SPACE, trials=3)
    hidden = np.where(
        teaching(sample.origins["teaches"].to_numpy(), 4)[:, None, None], sample.change_k, 99
    )
    spoilt = replace(sample, cells=sample.cells | {"change_k": hidden})
    assert best_settings(SPEC, sample, 4, search, tmp_path / "a") == best_settings(
        SPEC, spoilt, 4, search, tmp_path / "b"
    )


def test_a_fold_fits_only_its_own_number_of_members_and_keeps_the_full_spec(sample, tmp_path):
    sample.save(tmp_path)

    def forecast_k(members, fold_members):
        chosen = {"members": members, "fold_members": fold_members, "epochs": 1, "layers": [4]}
        spec = model_spec("attention", {"attention": chosen}, "")
        assert fit_fold(tmp_path, "attention", spec, 3, None)["spec"] == spec
        return np.load(tmp_path / "attention.3.npy")

    alone_k = forecast_k(1, 1)
    assert np.array_equal(forecast_k(2, 1), alone_k)
    assert np.array_equal(forecast_k(1, 2), alone_k)
    assert not np.array_equal(forecast_k(2, 2), alone_k)


def test_search_resumes_and_prunes(sample, tmp_path):
    _, first = best_settings(SPEC, sample, 0, Search(space=SPACE, trials=4), tmp_path)
    best, trials = best_settings(SPEC, sample, 0, Search(space=SPACE, trials=20), tmp_path)
    assert trials[:4] == first
    assert len({trial["settings"]["l2"] for trial in trials}) == 20
    assert {trial["state"] for trial in trials} == {"COMPLETE", "PRUNED"}
    assert (
        best["l2"]
        == min((t for t in trials if t["state"] == "COMPLETE"), key=lambda t: t["loss"])[
            "settings"
        ]["l2"]
    )


def test_budget_in_minutes(sample, tmp_path):
    assert (
        len(
            best_settings(SPEC, sample, 0, Search(space=SPACE, trials=500, minutes=1e-4), tmp_path)[
                1
            ]
        )
        == 1
    )


def test_chous_space_suits_her_network():
    search = Search(space="chou")
    check_search("chou", model_spec("chou", {}, ""), search)
    assert (search.space["layers"].high, search.space["layers"].length) == (512, (1, 10))
