"""What earlier releases stored must still open, and answer as it did."""

import json
import shutil
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from packtherm import InputError
from packtherm.mlflow_model import _load_pyfunc
from tasks.params.loading import load_params
from tasks.tables import FORECAST

STORED = sorted((Path(__file__).parents[1] / "stored").iterdir())


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_stored_models_and_params_open(folder):
    found = _load_pyfunc(folder / "bundle").predict(
        pl.read_csv(folder / "simulated.csv").to_pandas()
    )
    expected = pl.read_csv(folder / "forecasts.csv", schema=FORECAST)
    assert_frame_equal(pl.from_pandas(found), expected, abs_tol=1e-3, rel_tol=0)
    assert load_params(folder / "params.yaml").fleets


def test_a_newer_format_is_refused(tmp_path):
    index = shutil.copytree(STORED[0] / "bundle", tmp_path / "bundle") / "model.json"
    index.write_text(json.dumps(json.loads(index.read_text()) | {"format": 99}))
    with pytest.raises(InputError, match="Upgrade packtherm"):
        _load_pyfunc(index.parent)
