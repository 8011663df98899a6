"""The data stages on bad fleets, and the simulator."""

from datetime import date

import numpy as np
import polars as pl
import pytest

import packtherm
from packtherm import InputError
from tasks.bundle import Bundle
from tasks.core.contest import decide_core
from tasks.core.serving import CoreChampion
from tasks.core.training import fit_core_fold, gather_core, stage_core
from tasks.files import read_json, write_json
from tasks.simulation import vehicles
from tasks.simulation.cell import pulse_run
from tasks.stages import signals
from tasks.stages.evaluate import write_results
from tasks.stages.ingest import ingest
from tasks.stages.register import register
from tasks.stages.report import report
from tasks.stages.score import score
from tasks.stages.validate import validate
from tasks.stages.window import window
from tasks.workspace import Workspace
from tests.support import set_params, simulated, telemetry

STAGES = (
    ingest,
    validate,
    signals.clean,
    signals.resample,
    signals.features,
    signals.decompose,
    window,
)


def through(stages, table, tmp_path, **params):
    root = packtherm.init(tmp_path / "w")
    table.write_parquet(tmp_path / "a.parquet")
    packtherm.add("f", tmp_path / "a.parquet", workspace=root)
    set_params(root, **params)
    job = Workspace(root).fleet("f")
    for stage in stages:
        stage(job)
    return job


def test_bad_rows_are_set_aside_and_bad_probes_named(tmp_path):
    rising, current = np.linspace(20, 35, 400).round(), np.zeros(400)
    current[[5, 9]] = 2500
    table = telemetry(a=[11] * 400, b=rising, c=rising, d=[20] + [None] * 399, current_a=current)
    folder = through(STAGES[:2], table, tmp_path).data("validate")
    assert (
        pl.read_parquet(folder / "set_aside/v.parquet")["reason"].to_list()
        == ["current_a outside -2000 to 2000"] * 2
    )
    assert pl.read_parquet(folder / "v.parquet").height == 398
    quality = read_json(folder / "quality.json")
    assert [(one["probe"], one["fault"]) for one in quality["faults"]] == [
        ("a", "stuck"),
        ("d", "dead"),
    ]
    assert [one["expectation"] for one in quality["expectations"] if one["vehicles_failing"]] == [
        "no stuck probe",
        "no dead probe",
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (telemetry(a=[298.15] * 50), "unusable: 100% of its rows fail"),
        (telemetry(a=[255] * 50), "no probe has a valid reading"),
        (telemetry(a=[25] * 200), "too little data for 10 folds"),
        (telemetry(a=[25]), "too little data for 10 folds"),
        (telemetry(a=[25] * 900, core_c=[26.0] * 900, voltage_v=[3.0] * 900), "has no current_a"),
    ],
)
def test_an_unusable_fleet_stops_clearly(table, message, tmp_path):
    with pytest.raises(InputError, match=message):
        through(STAGES, table, tmp_path)


def test_a_short_record_gets_a_shorter_memory(tmp_path):
    job = through(STAGES, telemetry(a=np.linspace(20, 30, 2000).round()), tmp_path)
    assert 300 <= read_json(job.data("window") / "plan.json")["forecast"]["memory_s"] < 3600


def test_a_described_cell_gets_an_unvalidated_core(tmp_path):
    measured = pulse_run(0, 3.0, 0)
    cell = {"mass_kg": 0.045, "area_m2": 0.004, "core_to_surface_k_per_w": 3}
    job = through(
        STAGES, measured.drop("core_c"), tmp_path, fleets__f__cell=cell, window__core_step_s=5
    )
    (trained := job.data("train")).mkdir(parents=True)
    assert list(stage_core(job, trained)) == ["two_node"]
    gather_core(
        trained,
        trained,
        "two_node",
        [fit_core_fold(trained, "two_node", fold) for fold in range(11)],
    )
    assert set(decide_core(job, tmp_path, "hash")["target"]) == {"surface"}
    found = CoreChampion(Bundle.load(tmp_path / "core")).estimate(measured.slice(2), "")
    assert found["model"].unique().to_list() == ["two_node (unvalidated)"]
    assert measured["core_c"].slice(2).is_between(found["lower_c"], found["upper_c"]).mean() > 0.88


def test_a_measured_core_needs_no_probe(tmp_path):
    run = pulse_run(0, 3.0, 0).drop("temp_surface_c")
    job = through(STAGES, run, tmp_path, window__core_step_s=5, core__models=["hybrid"])
    (trained := job.data("train")).mkdir(parents=True)
    for name in stage_core(job, trained):
        gather_core(trained, trained, name, [fit_core_fold(trained, name, k) for k in range(11)])
    write_json(trained / "trained.json", {"data_hash": "hash"})
    write_results(job, job.data("evaluate"), None, decide_core(job, job.data("evaluate"), "hash"))
    for stage in (register, score, report):
        stage(job)
    found = packtherm.core("f", run.drop("core_c"), workspace=job.workspace.root)
    assert (found["core_c"] - run["core_c"]).abs().mean() < 0.3
    assert "Champion without surface: hybrid" in (job.results / "report.html").read_text()


def test_the_simulator_is_seeded_and_has_seasons():
    assert simulated().equals(simulated())
    assert (
        simulated(day=date(2025, 7, 1))["temp_1_c"][0]
        > simulated(day=date(2025, 1, 1))["temp_1_c"][0] + 10
    )


def test_an_insulated_simulated_pack_keeps_its_heat():
    heat_w = np.zeros((100, vehicles.PROBES))
    heat_w[:, 3] = 50
    last_c = vehicles.module_temperatures(heat_w, np.zeros(100), 10.0, np.zeros(vehicles.PROBES))[
        -1
    ]
    assert (last_c - 10).sum() * vehicles.MODULE_J_PER_K == pytest.approx(50 * 1000)
    assert last_c[3] > last_c[4] > last_c[5] > 10


@pytest.mark.parametrize(
    ("fault", "kind"),
    [("hot_spot", "spread"), ("dead", "sensor_lost"), ("glitch", "sensor_glitch")],
)
def test_injected_faults_are_found(fault, kind):
    table, injected = vehicles.vehicle_day(0, 0, date(2025, 3, 1), 5, fault)
    assert injected["probe"] in packtherm.alarms(table).filter(kind=kind)["probe"]
