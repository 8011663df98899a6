"""Members of one model, trained in threads."""

import os
import signal
import threading

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose, assert_array_equal
from torch import nn

from models.catalogue import make
from models.neural.batches import Batches
from models.neural.members import train_members
from models.neural.training import masked_loss
from models.settings import Training
from tasks.params.specs import model_spec
from tests.models.test_layouts import packs


def attention(**settings):
    small = {"epochs": 2, "layers": [8], "batch_size": 16} | settings
    model = make(model_spec("attention", {"attention": small}, ""))
    return model, model.fit(*packs())


def forecasts_of_members(model):
    windows = packs(seed=1)[0]
    inputs = [torch.from_numpy(one) for one in model.encoded(windows)]
    return np.stack([one(*inputs).detach().numpy() * model.scale_k for one in model.network])


def test_the_forecast_is_the_mean_of_unlike_members():
    model, curves = attention(members=3)
    each_k = forecasts_of_members(model)
    assert len(each_k) == 3
    assert each_k.std(axis=0).mean() > 0.003
    assert_allclose(model.predict(packs(seed=1)[0]), each_k.mean(axis=0), atol=1e-6)
    assert len(curves["training"]) == 2


def test_members_depend_neither_on_each_other_nor_on_the_cores(monkeypatch):
    together_k = forecasts_of_members(attention(members=3)[0])
    assert_array_equal(forecasts_of_members(attention(members=1)[0]), together_k[:1])
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    assert_array_equal(forecasts_of_members(attention(members=3)[0]), together_k)


@pytest.mark.parametrize("members", [1, 11])
def test_the_weights_say_how_many_members_there_are(members):
    model, windows = attention(members=members, epochs=1)[0], packs(seed=1)[0]
    restored = make({"model": "attention", "layers": [8]})
    restored.restore(model.weights())
    assert_array_equal(restored.predict(windows), model.predict(windows))


def test_ctrl_c_stops_the_members():
    ones, steps, plain = np.ones((100, 1), np.float32), [], masked_loss(None)
    interrupt = threading.Timer(0.1, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))
    first = threading.Lock()

    def loss(*batch):
        steps.append(1)
        if first.acquire(blocking=False):
            interrupt.start()
        return plain(*batch)

    chosen = Training(epochs=500, patience=500, batch_size=1, validation_share=0)
    # A shell's background job starts with Ctrl-C ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            train_members(2, lambda: nn.Linear(1, 1), Batches([ones] * 3), loss, chosen)
    finally:
        signal.signal(signal.SIGINT, before)
    assert len(steps) < 50_000
