"""The whole pipeline, on the real DVC, Prefect and MLflow."""

import io
import json
import re
import runpy
import shutil
import subprocess
import sys
from datetime import date

import numpy as np
import onnxruntime
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import packtherm
from tasks.registry.store import Store
from tasks.simulation.cell import pulse_run
from tasks.tables import CORE, FORECAST, write_table
from tasks.workspace import Workspace
from tests.support import command, set_params, simulated, succeed

NEW_DAY = simulated(day=date(2025, 6, 20))


def stages_run(root):
    return set(re.findall(r"Running stage '(.+)'", succeed(root, "repro", module="dvc").stdout))


def registry(root):
    store = Store(Workspace(root))
    models = [model for fleet in ("cars", "cell") for model in store.registered(fleet).values()]
    return {model.name: int(model.aliases["champion"]) for model in models}


def test_results_and_a_quiet_console(trained):
    assert all(
        re.match(r"\[(cars|cell)\] ", line)
        for line in (trained.parent / "run.txt").read_text().splitlines()
    )
    board = pl.read_csv(trained / "results/cars/leaderboard.csv", infer_schema_length=None)
    whole = board.filter(pl.col("probe").is_null(), pl.col("vehicle").is_null())
    held = whole.filter(model="persistence")
    assert held["rmse"].equals(held["persistence_rmse"])
    assert whole.filter(model="champions", split="holdout")["rmse_skill"].min() > 0.05
    page = (trained / "results/cars/report.html").read_text()
    assert page.count("<img") == 10
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert "persistence_rmse" in succeed(trained, "metrics", "show", module="dvc").stdout
    assert "error_by_horizon" in succeed(trained, "plots", "show", "--json", module="dvc").stdout


def test_runs_and_registry(trained):
    store = Store(Workspace(trained))
    assert set(registry(trained)) == {"cars-1", "cars-2", "cars-3", "cars-4", "cell-core"}
    tags = store.client.get_model_version_by_alias("cars-1", "champion").tags
    assert {
        "fleet",
        "probe",
        "method",
        "rmse_900s",
        "persistence_rmse_900s",
        "data_from",
        "data_until",
    } <= set(tags)
    runs = store.client.search_runs([store.client.get_experiment_by_name("cars").experiment_id])
    (linear,) = [run for run in runs if run.info.run_name == "linear"]
    assert {
        "folds/all/rmse_60s",
        "folds/probe 4/rmse_900s",
        "holdout/all/persistence_rmse_60s",
    } <= set(linear.data.metrics)
    assert len(linear.data.params["data_hash"]) == 64
    assert len(store.client.get_metric_history(linear.info.run_id, "fold/rmse_60s")) == 11
    assert sum(run.data.tags.get("mlflow.parentRunId") == linear.info.run_id for run in runs) == 22


def test_reruns_do_only_what_is_needed(workspace):
    always = {"prepare", "register@cars", "register@cell"}
    before, forecasts = (
        registry(workspace),
        packtherm.forecast("cars", NEW_DAY, workspace=workspace),
    )
    assert stages_run(workspace) == always
    assert registry(workspace) == before

    (workspace / "mlflow.db").unlink()
    shutil.rmtree(workspace / "mlruns")
    shutil.rmtree(workspace / ".packtherm")
    assert stages_run(workspace) == always
    shutil.copytree(workspace, moved := workspace.with_name("moved"))
    shutil.rmtree(workspace)
    assert registry(moved) == before
    assert packtherm.forecast("cars", NEW_DAY, workspace=moved).equals(forecasts)

    set_params(moved, fleets__cars__params={"models": {"catboost": {"trees": 10}}})
    assert stages_run(moved) - always == {
        f"{stage}@cars" for stage in ("train", "evaluate", "score", "report")
    }


def test_an_error_inside_a_stage_is_one_line(tmp_path):
    root = packtherm.init(tmp_path / "w")
    set_params(root, fleets={"f": {}})
    (root / "data/raw/f").mkdir()
    (root / "data/raw/f/a.csv").write_text("")
    done = command(root, "run")
    assert done.returncode == 2
    assert done.stderr.splitlines()[1:] == [
        "packtherm: error: a.csv: the file is empty. Export it again."
    ]


def test_a_model_that_reads_the_future_is_never_registered(workspace):
    (workspace / "mlflow.db").unlink()
    set_params(workspace, decompose__centred=True)
    succeed(workspace, "stage", "register@cars")
    with pytest.raises(packtherm.InputError, match="never registered"):
        packtherm.forecast("cars", NEW_DAY, workspace=workspace)


def test_mlflow_in_a_new_process_gives_the_commands_forecasts(trained, tmp_path):
    NEW_DAY.write_parquet(tmp_path / "day.parquet")
    script = (
        "import mlflow, pandas; model = mlflow.pyfunc.load_model('models:/cars-2@champion');"
        "model.predict(pandas.read_parquet('day.parquet')).to_parquet('served.parquet')"
    )
    (tmp_path / "load.py").write_text(script)
    succeed(
        tmp_path,
        module="load",
        PYTHONPATH=str(tmp_path),
        MLFLOW_TRACKING_URI=f"sqlite:///{trained}/mlflow.db",
    )
    succeed(trained, "forecast", "cars", tmp_path / "day.parquet", "-o", tmp_path / "all.parquet")
    expected = pl.read_parquet(tmp_path / "all.parquet").filter(probe="2")
    assert expected["origin"].to_list() == [NEW_DAY["time"][-1]] * 4
    assert_frame_equal(pl.read_parquet(tmp_path / "served.parquet"), expected)


@pytest.mark.parametrize("every", [60, 45])
def test_forecasts_on_the_clock(trained, every):
    table = packtherm.forecast("cars", NEW_DAY.head(60), every=every, workspace=trained)
    first, last = NEW_DAY["time"].dt.epoch("s")[[0, 59]]
    assert table.schema == FORECAST
    assert table["origin"].dt.epoch("s").unique().sort().to_list() == [
        s for s in range(first, last + 1) if s % every == 0
    ]
    assert table.select(pl.col("mean_c", "median_c").is_between("lower_c", "upper_c").all()).row(
        0
    ) == (True, True)


def test_unseen_and_dead_probes_and_unknown_fleets(trained, caplog):
    dead = pl.when(pl.int_range(pl.len()) < 10).then("temp_2_c")
    table = packtherm.forecast(
        "cars", NEW_DAY.with_columns(dead, temp_new_c="temp_1_c"), workspace=trained
    )
    assert set(table["probe"]) == {"1", "3", "4", "new"}
    assert "probes new were never seen" in caplog.text
    assert "no forecast for probes 2" in caplog.text
    with pytest.raises(packtherm.InputError, match="unknown fleet 'car'. Did you mean 'cars'"):
        packtherm.forecast("car", NEW_DAY, workspace=trained)


def test_core_from_one_run_with_and_without_the_surface(trained):
    run = pulse_run(1, 3.0, 1_750_000_001)
    for columns, most_k in ((["core_c"], 0.15), (["core_c", "temp_surface_c"], 0.5)):
        found = packtherm.core("cell", run.drop(columns), workspace=trained)
        assert (found.schema, found.height, found["core_c"].null_count()) == (CORE, run.height, 0)
        assert (found["core_c"] - run["core_c"]).pow(2).mean() ** 0.5 < most_k
    whole = packtherm.core("cell", run, workspace=trained)
    assert whole.head(700).equals(
        packtherm.core("cell", run.head(700).drop("core_c"), workspace=trained)
    )
    with pytest.raises(packtherm.InputError, match="no voltage_v"):
        packtherm.core("cell", run.drop("voltage_v"), workspace=trained)


def test_the_exported_stream_matches_with_numpy_and_onnxruntime_alone(trained, tmp_path):
    assert packtherm.export("cars", tmp_path / "edge", workspace=trained)["note"].is_null().all()
    write_table(NEW_DAY.with_columns(pl.col("time") + pl.duration(seconds=3)), tmp_path / "day.csv")
    barred = dict.fromkeys(["tasks", "models", "torch", "polars", "scipy"])
    guard = f"import runpy, sys; sys.modules.update({barred})"
    script = f"{guard}; sys.argv = ['', '300']; runpy.run_path('stream.py', run_name='__main__')"
    with (tmp_path / "day.csv").open() as rows:
        output = subprocess.check_output(
            [sys.executable, "-c", script], stdin=rows, cwd=tmp_path / "edge"
        )
    expected = packtherm.forecast("cars", tmp_path / "day.csv", every=300, workspace=trained)
    found, order = (
        pl.read_csv(io.BytesIO(output), schema=FORECAST),
        ["probe", "origin", "horizon_s"],
    )
    assert_frame_equal(found.sort(order), expected.sort(order), abs_tol=1e-3, rel_tol=0)


def test_a_stream_that_never_pauses_keeps_a_bounded_past(trained, tmp_path, monkeypatch):
    packtherm.export("cars", tmp_path, workspace=trained)
    monkeypatch.syspath_prepend(tmp_path)
    example, row = runpy.run_path(tmp_path / "stream.py"), pl.int_range(pl.len())
    # The charge flag falls silent for longer than the stream remembers, and that opens no trip.
    table = NEW_DAY.head(721).with_columns(
        time=pl.col("time").first().dt.truncate("1h") + pl.duration(seconds=10 * row),
        charging=pl.when(~row.is_between(10, 715)).then(False),
        powered=True,
        plugged=False,
    )
    stream = example["Stream"]()
    frames = table.select(pl.selectors.numeric(), pl.selectors.boolean()).cast(pl.Float64)
    for time_us, frame in zip(
        table["time"].to_physical(), frames.fill_null(np.nan).to_dicts(), strict=True
    ):
        stream.push(time_us, frame)
    assert 1200 < 10 * len(stream.rows) <= example["CONTRACT"]["history_s"] + 20 < 2400
    expected = packtherm.forecast("cars", table, workspace=trained).sort("probe", "horizon_s")
    found = np.array([one[2:6] for one in sorted(stream.forecast(time_us))])
    assert found == pytest.approx(expected[example["COLUMNS"]].to_numpy(), abs=1e-3)


def test_the_exported_core_matches(trained, tmp_path):
    from tasks.core.runs import core_grid

    packtherm.export("cell", tmp_path, workspace=trained)
    contract, run = (
        json.loads((tmp_path / "core_contract.json").read_text()),
        pulse_run(1, 3.0, 0).head(900),
    )
    graph = contract["graphs"]["with_surface"]
    session, state = (
        onnxruntime.InferenceSession(tmp_path / graph["file"]),
        np.full(graph["state_size"], np.nan),
    )
    for sample in core_grid(run, contract["recipe"]).select(contract["sample"]).rows():
        core_c, state = session.run(None, {"state": state, "sample": np.array(sample)})
    assert core_c[0] == pytest.approx(
        packtherm.core("cell", run, workspace=trained)["core_c"][-1], abs=1e-3
    )
