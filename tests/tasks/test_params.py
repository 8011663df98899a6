import importlib.util
import re
from pathlib import Path

import pytest
from pydantic import BaseModel

import packtherm
from models import settings as model_settings
from models.core import settings as core_settings
from packtherm import InputError
from studies.sync import ROOT, generated
from tasks.datasets import catalogue
from tasks.files import slug
from tasks.params import fleet, sections
from tasks.params.editing import TEMPLATE
from tasks.params.loading import check_trainable, load_params, parse_params
from tasks.stages.fingerprint import code_fingerprint
from tasks.workspace import Workspace
from tests.support import telemetry


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"clean": {"metod": "hampel"}}, "clean: unknown key 'metod'. Did you mean 'method'?"),
        ({"trian": {}}, "Did you mean 'train'?"),
        ({"models": {"catboost": {"dept": 3}}}, "Did you mean 'depth'?"),
        ({"train": {"models": ["lstn"]}}, "unknown model 'lstn'. Did you mean 'lstm'?"),
        ({"fleets": {"a": {"params": {"window": {"fold": 5}}}}}, "Did you mean 'folds'?"),
        ({"resample": {"step_s": 7}}, "multiple of resample.step_s"),
        ({"alarms": {"spread_k": {1: 3, 2: 5}}}, "level 1 is the gravest"),
        (
            {"search": {"mlp": {"space": {"epoch": {"low": 1, "high": 2}}}}},
            "Did you mean 'epochs'?",
        ),
        ({"nightly": {"timezone": "Europe/Berln"}}, "Europe/Berlin"),
        ({"fleets": {"a;touch x": {}}}, "cannot name a fleet"),
        ({"fleets": {"../a": {}}}, "cannot name a fleet"),
    ],
)
def test_faults_are_named(content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_params(content)


def test_a_missing_extra_is_named_before_training(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="extra 'boosting'"):
        check_trainable(parse_params({"train": {"models": ["lightgbm"]}}).defaults)


def test_the_template_states_the_defaults():
    stated, defaults = load_params(TEMPLATE).defaults, parse_params({}).defaults
    assert stated.model_dump(exclude={"models"}) == defaults.model_dump(exclude={"models"})
    assert stated.specs() == defaults.specs()


def test_generated_files_are_current_and_all_params_load():
    assert [path for path, text in generated().items() if path.read_text() != text] == []
    for path in ROOT.glob("studies/*/params.yaml"):
        assert load_params(path).fleets
    parse_params({"fleets": {n: one["fleet"] for n, one in catalogue().items() if one["fleet"]}})


def test_every_key_is_documented():
    text = "".join(
        (ROOT / "docs" / page).read_text() for page in ("params.md", "models.md", "core.md")
    )
    kinds = [
        one
        for module in (sections, fleet, model_settings, core_settings)
        for one in vars(module).values()
    ]
    keys = {
        key
        for kind in kinds
        if isinstance(kind, type) and issubclass(kind, BaseModel)
        for key in kind.model_fields
    }
    assert {key for key in keys if not re.search(rf"[`.]{key}[`:]", text)} <= {
        "map",
        "unit",
        "date_order",
        "encoding",
        "format",
        "vehicle",
        "year",
        "start",
    }


def test_a_stages_fingerprint_has_its_own_libraries():
    assert "catboost" in code_fingerprint("flows.train")
    assert not {"catboost", "torch", "mlflow"} & set(code_fingerprint("tasks.stages.window"))


def test_add_records_options_keeps_comments_and_loses_nothing(tmp_path):
    root = packtherm.init(tmp_path / "w")
    for number in (1, 2):
        (folder := tmp_path / str(number)).mkdir()
        (folder / "log.csv").write_text(f"time,T\n2021-05-0{number} 10:00:00,2{number}\n")
    packtherm.add(
        "车队",
        "1/log.csv",
        workspace=root,
        timezone="Europe/Berlin",
        map={"T": "temp_1_c"},
        vehicle="x",
    )
    for _ in range(2):
        packtherm.add("车队", "2/log.csv", workspace=root)
    telemetry(a=[1]).write_csv(tmp_path / "good.csv")
    packtherm.add("车队", "good.csv", workspace=root)
    Path("bad.csv").write_text("")
    with pytest.raises(InputError, match="bad.csv"):
        packtherm.add("other", ["good.csv", "bad.csv"], workspace=root)
    raw = root / "data" / "raw"
    assert sorted(p.relative_to(raw).as_posix() for p in raw.rglob("*.csv")) == [
        "车队/2/log.csv",
        "车队/good.csv",
        "车队/log.csv",
    ]
    entry = Workspace(root).params.fleet("车队").entry
    assert (entry.zone, entry.read.vehicle, entry.files["log.csv"].vehicle) == (
        "Europe/Berlin",
        None,
        "x",
    )
    assert "# Your own file formats" in (root / "params.yaml").read_text()


def test_any_name_becomes_its_own_safe_file_name():
    names = ["a", "A", "../a", "a/b", "a_b", "车", "=1", ".", "x" * 300, "x" * 301]
    assert len({slug(name) for name in names}) == len(names)
    assert all(re.fullmatch(r"[a-z0-9_-]{1,60}", slug(name)) for name in names)
