import queue

import pytest

from tasks.params.sections import Compute
from tasks.training.shares import deal, progress


@pytest.mark.parametrize(
    ("compute", "shares"),
    [
        (Compute(workers=1), [[0, 1, 2, 3, 4]]),
        (Compute(workers=2), [[0, 2, 4], [1, 3]]),
        (Compute(workers=8), [[0], [1], [2], [3], [4]]),
        (Compute(dask_scheduler="tcp://127.0.0.1:8786"), [[0], [1], [2], [3], [4]]),
    ],
)
def test_every_fold_is_dealt_once(compute, shares):
    assert deal(range(5), compute) == shares


def test_progress_tells_only_of_this_models_new_fits(tmp_path):
    said = queue.Queue()
    for name in ("mlp.0.npy", "mlp_wide.1.npy", "core.mlp.1.npy"):
        (tmp_path / name).touch()
    with progress(said.put, tmp_path / "mlp", range(3), every_s=0.001):
        assert said.get(timeout=30) == 1
        (tmp_path / "mlp.2.npy").touch()
        assert said.get(timeout=30) == 2
    assert said.empty()
