import numpy as np
import pytest
import torch
from sklearn.ensemble import AdaBoostRegressor, RandomForestRegressor

from models.catalogue import make
from models.core.autoencoders import TransformerAutoencoder
from models.core.settings import LatentForest
from models.neural.batches import Batches
from models.neural.probewise import Shape
from models.neural.scan import plain_scan, selective_scan
from models.neural.stairs import Stairs, blurred_round
from models.neural.training import masked_loss, train
from models.settings import Training
from models.trees import flatten_trees, tree_values
from models.windows import event_weights
from tasks.params.specs import model_spec


def parameters(network):
    return sum(one.numel() for one in network.parameters())


def test_chous_network_has_the_papers_size():
    network = make(model_spec("chou", {}, "")).build(
        Shape(steps=10, channels=41, features=1, horizons=10)
    )
    assert parameters(network) == 1_257_892 + 2_984


def test_begs_autoencoder_has_the_papers_size():
    assert parameters(TransformerAutoencoder(LatentForest())) == 15_475


@pytest.mark.parametrize(
    ("batch", "tokens", "width", "states"), [(3, 40, 32, 16), (1, 1, 5, 3), (2, 7, 40, 5)]
)
def test_fused_scan_against_the_plain_loop(batch, tokens, width, states):
    torch.manual_seed(0)
    u, seed = torch.randn(2, batch, tokens, width)
    b, c = torch.randn(2, batch, tokens, states)
    inputs = [
        u,
        torch.rand_like(u) ** 4 * 9,
        -torch.rand(width, states) * 20,
        b,
        c,
        torch.randn(width),
    ]
    results = []
    for scan, kind in ((selective_scan, torch.float32), (plain_scan, torch.float64)):
        own = [one.to(kind).clone().requires_grad_() for one in inputs]
        output = scan(*own)
        results.append([output, *torch.autograd.grad(output, own, seed.to(kind))])
    torch.testing.assert_close(*results, rtol=1e-3, atol=1e-3, check_dtype=False)


def test_the_fused_scan_refuses_shapes_that_disagree():
    u, b = torch.ones(1, 2, 16), torch.ones(1, 3, 4)
    with pytest.raises(ValueError, match="shapes"):
        selective_scan(u, u, -torch.ones(16, 4), b, b, torch.ones(16))


def test_plain_scan_by_hand():
    ones = torch.ones(1, 2, 1)
    assert plain_scan(
        ones, ones, -torch.ones(1, 1), 2 * ones, 3 * ones, ones[0, 0]
    ).flatten().tolist() == pytest.approx([7, 7 + 6 / np.e])


def test_blurred_rounding_lies_between_rounding_and_the_identity():
    steps = torch.tensor([-1.7, -0.4, 0.0, 0.999, 1.0, 1.6])
    torch.testing.assert_close(blurred_round(steps, torch.tensor(0.005)), steps.round())
    torch.testing.assert_close(blurred_round(steps, torch.tensor(300.0)), steps)


def test_stairs_by_hand():
    """The trusted level of 0.2 K and an offset of 0.3 * 0.25 K round to one step of 0.5 K."""
    offset, blur_log, trust = [1.0], [-9.0], [0.0, 0.0, 50.0]
    stairs = Stairs(levels=2, step_k=0.5, scale_k=torch.tensor([0.25]))
    change = stairs(torch.tensor([*offset, *blur_log, *trust]), torch.tensor([-2.0, 0.2]))
    assert change.item() * 0.25 == pytest.approx(0.5, abs=1e-3)


def test_training_stops_early_and_keeps_its_best_epoch():
    inputs, noise = np.random.default_rng(0).normal(size=(2, 100, 60)).astype(np.float32)
    chosen = Training(
        epochs=300, patience=2, validation_share=0.5, learning_rate=0.05, schedule="constant"
    )
    batches = Batches([inputs, noise, np.ones((100, 1), np.float32)])
    network, curves = train(lambda: torch.nn.Linear(60, 60), batches, masked_loss(None), chosen)
    assert len(curves["validation"]) == np.argmin(curves["validation"]) + 3
    held = np.arange(100) % 20 >= 10
    error = network(torch.from_numpy(inputs[held])).detach().numpy() - noise[held]
    assert np.mean(error**2) == pytest.approx(min(curves["validation"]), rel=1e-4)


def test_huber_loss_by_hand():
    target, weights = torch.tensor([[[1.0], [5.0], [np.nan]], [[3.0], [0.5], [1.0]]])
    loss = masked_loss(np.array([2.0]))(torch.zeros(3, 1), target, weights)
    assert loss.item() == pytest.approx((3 * 1 + 0.5 * 16) / 2)


def test_a_move_of_the_whole_pack_weighs_less_but_flicker_does_not():
    # Squares sum to 12 over 12 readings, so the usual change is 1 K.
    change_k = np.array([[2, 2, np.nan], [1, -1, 0], [1, -1, 0], [0, 0, 0], [0, np.nan, np.nan]])
    assert event_weights(change_k[..., None], 2.0) == pytest.approx([0.5, 1, 1, 1, 1])


def test_stored_trees_answer_as_scikit_learn_does():
    table = np.random.default_rng(0).normal(size=(200, 4))
    target = np.sin(table).sum(axis=1)
    forest = RandomForestRegressor(5, random_state=0).fit(table, target)
    np.testing.assert_allclose(
        tree_values(flatten_trees(forest.estimators_), table).mean(axis=1), forest.predict(table)
    )
    booster = AdaBoostRegressor(n_estimators=7, random_state=0).fit(table, target)
    stored = flatten_trees(booster.estimators_) | {"votes": booster.estimator_weights_}
    np.testing.assert_allclose(
        make({"model": "adaboost"}).predict_one(stored, table), booster.predict(table)
    )
