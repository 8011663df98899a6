import os
import shutil
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest
from filelock import FileLock
from hypothesis import settings

import packtherm
from tasks.datasets import MIRROR
from tasks.environment import keep_quiet
from tasks.simulation.cell import pulse_run
from tests.support import set_params, simulated, succeed

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
keep_quiet()
for configured in ("MLFLOW_TRACKING_URI", "PREFECT_API_URL", "PACKTHERM_NOTIFY"):
    os.environ.pop(configured, None)


@pytest.fixture(autouse=True)
def outside_any_workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def mirror():
    if not os.environ.get(MIRROR) or not Path(os.environ[MIRROR]).is_dir():
        pytest.skip(f"needs the public data sets in ${MIRROR}")
    return Path(os.environ[MIRROR])


def train(root, files):
    packtherm.init(root)
    days = [date(2025, 6, 1) + timedelta(n) for n in range(4)]
    for number, probes in enumerate((4, 3)):
        table = pl.concat(simulated(number, day, 4, probes) for day in days)
        table.write_parquet(files / f"car{number}.parquet")
    packtherm.add("cars", files, workspace=root)
    pulse_run(0, 2.0, 1_748_764_800).write_csv(files / "run.csv")
    packtherm.add("cell", files / "run.csv", workspace=root)
    set_params(
        root,
        train__models=["persistence", "linear", "catboost", "mlp"],
        models={"catboost": {"trees": 30, "max_rows": 3000}, "mlp": {"epochs": 4, "layers": [24]}},
        search={"linear": {"trials": 2, "space": {"l2": {"low": 0.001, "high": 1.0, "log": True}}}},
        window__memory_s=1200,
        core__models=["surface", "two_node", "hybrid"],
        nightly__train_vehicle_days=12,
        fleets__cell__params={"window": {"horizons_s": [9000], "core_step_s": 2}},
    )
    return succeed(root, "run").stderr


@pytest.fixture(scope="session")
def trained(tmp_path_factory):
    """A workspace after a real run: fleet `cars` of two unlike vehicles, and a lab `cell`.

    The first pytest worker to need it trains it, and each takes a copy.
    """
    base, name = tmp_path_factory.getbasetemp(), "work space 电池"
    first = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "first"
    with FileLock(first.with_suffix(".lock")):
        if not first.exists():
            (first / "run.txt").write_text(train(first / name, tmp_path_factory.mktemp("files")))
    assert (first / "run.txt").exists(), "training failed in the other worker"
    return shutil.copytree(first, base / "trained") / name


@pytest.fixture
def workspace(trained, tmp_path):
    """A copy to change."""
    return Path(shutil.copytree(trained, tmp_path / "copy"))
