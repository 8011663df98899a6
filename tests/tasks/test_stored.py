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
from tasks.params.specs import model_spec
from tasks.tables import CORE, FORECAST

STORED = sorted((Path(__file__).parents[1] / "stored").iterdir())


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_stored_models_answer_as_they_did(folder):
    found = _load_pyfunc(folder / "bundle").predict(
        pl.read_csv(folder / "simulated.csv").to_pandas()
    )
    name, schema = ("core", CORE) if folder.name.endswith("core") else ("forecasts", FORECAST)
    expected = pl.read_csv(folder / f"{name}.csv", schema=schema)
    assert_frame_equal(pl.from_pandas(found), expected, abs_tol=1e-3, rel_tol=0)


@pytest.mark.parametrize("path", sorted(STORED[0].parent.glob("*/params.yaml")))
def test_stored_params_open(path):
    assert load_params(path).fleets


def test_a_variant_keeps_a_name_that_a_later_kind_took():
    assert model_spec("attention", {"attention": {"model": "gru"}}, "")["model"] == "gru"


def test_a_newer_format_is_refused(tmp_path):
    index = shutil.copytree(STORED[0] / "bundle", tmp_path / "bundle") / "model.json"
    index.write_text(json.dumps(json.loads(index.read_text()) | {"format": 99}))
    with pytest.raises(InputError, match="Upgrade packtherm"):
        _load_pyfunc(index.parent)
