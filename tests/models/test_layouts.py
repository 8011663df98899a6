"""Made-up packs whose probes warm in one pattern, each by its own share."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import Ridge

from models.catalogue import make
from models.neural.layouts import FARTHEST_K, RIDGE_K2, Layouts
from models.windows import ARRAYS, Windows
from tasks.params.specs import model_spec

NAMES = {
    "probe_features": ["level.last_c", "history.mean_600s_k", "place.label"],
    "pack_features": ["load.soc_pct"],
    "probe_history": ["history.temp_k"],
    "signal_history": ["load.soc_pct"],
}
# Where `describe` puts the last reading's offset and gap, and the layout's number.
OFFSET, GAP, NUMBER = 0, 2, 4


def packs(seed=0, origins=600, probes=8, slots=None, first_label=1, noise_k=0.3):
    """Windows of noisy readings, and how far the true temperatures are from them."""
    shares, usual_k = np.random.default_rng(99).normal(size=(2, probes))
    random, slots = np.random.default_rng(seed), slots or probes
    level_c, pattern_k = random.normal([25, 0], [5, 0.7], (origins, 2)).T[..., None]
    true_c = level_c + usual_k + pattern_k * shares
    last_c = true_c + random.normal(0, noise_k, true_c.shape)
    features = np.full((origins, slots, 3), np.nan, np.float32)
    features[:, :probes] = np.stack(
        np.broadcast_arrays(last_c, 0, first_label + np.arange(probes)), axis=-1
    )
    shapes = [(origins, 1), (origins, slots, 2, 1), (origins, 2, 1)]
    others = (np.zeros(shape, np.float32) for shape in shapes)
    windows = Windows(features, *others, ~np.isnan(features[..., 0]), NAMES)
    return windows, (true_c - last_c)[..., None].astype(np.float32)


def joined(*parts):
    arrays = {name: np.concatenate([getattr(one, name) for one in parts]) for name in ARRAYS}
    return Windows(**arrays, names=NAMES)


def changed(windows, slot, column, by):
    features = windows.probe_features.copy()
    features[:, slot, column] += by
    return replace(windows, probe_features=features)


def described_k(layouts, windows):
    plain = replace(layouts, gain=np.ones(1, np.float32))
    return plain.describe(*plain.chosen(windows)).numpy()


def test_a_gap_is_what_a_ridge_regression_on_the_other_probes_leaves():
    windows = packs()[0]
    last_c = windows.probe_features[..., 0].astype(float)
    # Any level of the whole pack will do, as long as it varies by 1 K and tells nothing.
    offsets_k = last_c - last_c.mean(axis=1, keepdims=True)
    both_k = np.vstack([offsets_k + 1, offsets_k - 1])
    ridge = Ridge(RIDGE_K2 * len(both_k)).fit(both_k[:, 1:], both_k[:, 0])
    found_k = described_k(Layouts.fitted(windows, [], 16), windows)
    assert_allclose(found_k[..., OFFSET], (offsets_k - offsets_k.mean(0)).clip(-3, 3), atol=1e-4)
    inside = np.abs(found_k[..., OFFSET]).max(axis=1) < FARTHEST_K
    left_k = offsets_k[:, 0] - ridge.predict(offsets_k[:, 1:])
    assert_allclose(found_k[inside, 0, GAP], left_k[inside], atol=2e-3)


def test_warming_the_whole_pack_changes_nothing():
    windows = packs()[0]
    layouts = Layouts.fitted(windows, [], 16)
    warmer = changed(windows, slice(None), 0, 20)
    assert_allclose(described_k(layouts, warmer), described_k(layouts, windows), atol=1e-4)


def test_only_the_commonest_layouts_are_known_and_only_whole():
    sizes = {8: 300, 7: 400, 6: 250, 5: 150, 3: 900}
    parts = [packs(origins=count, probes=size, slots=8)[0] for size, count in sizes.items()]
    for most, numbers in ((16, [2, 1, 3, 0, 0]), (2, [2, 1, 0, 0, 0])):
        layouts = Layouts.fitted(joined(*parts), [], most)
        assert [described_k(layouts, one)[0, 0, NUMBER] for one in parts] == numbers
    for stranger in (packs(first_label=2), packs(probes=9), packs(probes=4)):
        assert not described_k(layouts, stranger[0]).any()
    assert Layouts.fitted(joined(*parts[3:]), [], 16) is None


@pytest.mark.parametrize("slots", [7, 11])
def test_empty_slots_change_nothing(slots):
    layouts = Layouts.fitted(joined(packs()[0], packs(probes=7, slots=8)[0]), [], 16)
    found, expected = (described_k(layouts, packs(probes=7, slots=n)[0]) for n in (slots, 8))
    assert_allclose(found[:, :7], expected[:, :7], atol=1e-5)
    assert found[:, :7, GAP].any()
    assert not found[:, 7:].any()


def test_an_origin_does_not_teach_the_gaps_that_it_is_trained_on():
    windows = packs()[0]
    layouts = replace(Layouts.fitted(windows, [], 16), gain=np.ones(1, np.float32))
    unseen = layouts.describe_unseen(*layouts.chosen(windows)).numpy()
    others = Layouts.fitted(windows.take(slice(100, None)), [], 16)
    assert_allclose(unseen[:100], described_k(others, windows.take(slice(100))), atol=1e-5)


def attention(**settings):
    small = {"epochs": 12, "layers": [16], "batch_size": 32, "horizon_decay": 0} | settings
    model = make(model_spec("attention", {"attention": small}, ""))
    model.fit(*packs(origins=1500))
    return model


@pytest.fixture(scope="module")
def model():
    return attention()


def test_the_other_probes_reveal_a_readings_noise(model):
    windows, change_k = packs(seed=1)
    with_k, without_k = (
        np.sqrt(np.mean((one.predict(windows) - change_k) ** 2))
        for one in (model, attention(layouts=0))
    )
    assert with_k < 0.22 < without_k


def test_an_unknown_layout_does_no_harm(model):
    windows, change_k = packs(seed=1, first_label=50)
    assert np.mean((model.predict(windows) - change_k) ** 2) < 1.1 * np.mean(change_k**2)


def test_another_design_with_the_same_labels_is_not_trusted(model):
    own = packs(seed=1)[0]
    features = own.probe_features.copy()
    features[..., 0] = features[:, ::-1, 0]
    used = [
        model.layouts.describe(*model.layouts.chosen(one))[..., GAP].any(dim=1).float().mean()
        for one in (own, replace(own, probe_features=features))
    ]
    assert used[0] > 0.99
    assert used[1] < 0.1


def test_a_runaway_probe_does_not_drag_the_others_along(model):
    hot = changed(packs(seed=1)[0], 0, 0, 70)
    assert np.abs(model.predict(hot)[:, 1:]).max() < 1.5


def test_the_stored_and_the_traced_model_answer_alike(model):
    parts = [packs(1, 3, slots=9), packs(1, 3, probes=5, slots=9), packs(1, 3, probes=9)]
    windows = joined(*(one[0] for one in parts))
    restored = make(model_spec("attention", {"attention": {"layers": [16]}}, ""))
    restored.restore(model.weights())
    assert_array_equal(restored.predict(windows), model.predict(windows))
    arrays = [torch.from_numpy(getattr(windows, name)) for name in ARRAYS]
    assert_allclose(model.as_module()(*arrays).detach(), model.predict(windows), atol=1e-5)


@pytest.mark.parametrize("without", [["place"], ["level"], ["history"]])
def test_inputs_that_are_left_out_are_not_read(without):
    assert Layouts.fitted(packs()[0], without, 16) is None
