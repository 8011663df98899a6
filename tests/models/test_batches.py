import numpy as np
import pytest
import torch
from torch import nn

from models.neural.batches import Batches, PacksBySize
from models.neural.training import masked_loss, train
from models.settings import Training


def packs(probes, slots=8):
    present = (torch.arange(slots) < torch.as_tensor(probes)[:, None]).float()
    by_slot, by_pack = present[..., None], torch.ones(len(probes), 20)
    return PacksBySize([by_slot, by_pack, by_slot, by_pack, present, by_slot, by_pack])


def test_small_packs_share_a_batch_and_lose_their_padding():
    batches = packs([2, 6, 2, 2, 6, 2, 2, 2])
    taken = [batches.take(rows) for rows in batches.draw(torch.arange(8), 2)]
    assert sorted(tuple(batch[4].shape) for batch in taken) == [(1, 6), (1, 6), (3, 2), (3, 2)]
    for batch in taken:
        assert all(array.all() for array in batch)
        assert [batch[at].shape[1] for at in (1, 3, 6)] == [20, 20, 20]


@pytest.mark.parametrize("seed", range(20))
def test_an_epoch_holds_every_live_probe_once(seed):
    random = np.random.default_rng(seed)
    probes, size = random.integers(1, 9, random.integers(2, 200)), int(random.integers(1, 40))
    batches, rows = packs(probes), torch.arange(0, len(probes), 2)
    drawn = batches.draw(rows, size)
    assert torch.cat(drawn).sort().values.tolist() == rows.tolist()
    assert sum(batches.take(some)[5].sum() for some in drawn) == probes[::2].sum()
    assert len(drawn) <= np.ceil(len(rows) / size)


@pytest.mark.parametrize(("max_gradient", "weight"), [(None, 2.0), (0.5, 0.05)])
def test_a_long_gradient_is_shortened(max_gradient, weight):
    def build():
        layer = nn.Linear(1, 1, bias=False)
        nn.init.zeros_(layer.weight)
        return layer

    # One step of 0.1 on (w - 10)², whose slope at 0 is -20.
    chosen = Training(
        epochs=1,
        optimizer="sgd",
        schedule="constant",
        learning_rate=0.1,
        validation_share=0,
        max_gradient=max_gradient,
    )
    ones = np.ones((4, 1), np.float32)
    network, _ = train(build, Batches([ones, 10 * ones, ones]), masked_loss(None), chosen)
    assert network.weight.item() == pytest.approx(weight)
