"""The physics of the core models, and what every core estimator must do."""

import functools
from dataclasses import replace

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose

from models.core import pulses
from models.core.lumped import Lumped
from models.core.protocol import CORE_MODELS, PHYSICAL, Run, make_estimator
from models.core.settings import Cell, Physical
from models.core.stepping import INPUTS, CoreStep
from models.core.thermal import Thermal
from models.core.two_node import TwoNode
from models.core.vehicle import Vehicle, generated_cycle
from tasks.core.runs import core_grid, split_runs
from tasks.simulation import cell as truth

RECIPE = {"step_s": 4, "gap_s": 300, "max_age_s": 60, "surface_probe": "surface", "cell": None}
# 10 A through 0.02 ohm is 2 W.
THERMAL = Thermal(50, 5, 2, 6, step_s=1, resistance_ohm=0.02)
CELL = Cell(mass_kg=0.05, area_m2=0.01, core_to_surface_k_per_w=3)


def load(current_a):
    voltage_v, air_c = 3.6 - 0.02 * current_a, np.full(len(current_a), 20.0)
    return Run(
        1.0, current_a, np.abs(current_a), voltage_v, current_a * voltage_v, air_c, air_c * np.nan
    )


def test_steady_state():
    assert_allclose(
        THERMAL.simulate(load(np.full(9000, 10.0)), False)[:, -1],
        [20 + 2 * 8, 20 + 2 * 6, 2],
        atol=1e-4,
    )


def test_energy_balance():
    core, surface, heat = THERMAL.simulate(
        load(np.random.default_rng(0).uniform(-15, 15, 900)), False
    )
    lost_j = np.trapezoid(np.append(0, surface - 20)) / 6
    assert heat.sum() == pytest.approx(
        50 * (core[-1] - 20) + 5 * (surface[-1] - 20) + lost_j, rel=1e-4
    )


def test_step_responses_in_closed_form():
    run, seconds = load(np.full(600, 10.0)), np.arange(1, 601)
    thin = replace(THERMAL, surface_j_per_k=1e-5)
    assert_allclose(thin.simulate(run, False)[0], 20 + 16 * (1 - np.exp(-seconds / 400)), atol=1e-3)
    lumped = Lumped.described(CELL, [load(np.repeat([0.0, 10, 0], 100))])
    assert_allclose(lumped.estimate(run), 20 + 20 * (1 - np.exp(-seconds / 500)), atol=1e-6)


def test_resistance_and_ocv_from_pulses():
    assert_allclose(
        pulses.pulse_table([load(np.repeat([0.0, 10, 0, -5, 0], 100))]), [[3.6] * 2, [0.02] * 2]
    )


def test_the_resistance_curve_is_found_despite_stale_voltages():
    random = np.random.default_rng(0)
    rms_a, core_c = random.uniform([0, 10], [30, 40], (2000, 2)).T
    loss_w = rms_a**2 * 0.02 * np.exp(-0.03 * (core_c - 10))
    loss_w[::10] *= -0.5
    curve = pulses.resistance_curve(rms_a, loss_w, core_c)
    assert curve["fall_per_k"] == pytest.approx(0.03, rel=0.05)
    at_10_c_ohm = curve["cold_ohm"] * np.exp(-curve["fall_per_k"] * (10 - curve["cold_c"]))
    assert at_10_c_ohm == pytest.approx(0.02, rel=0.03)
    assert not pulses.resistance_curve(rms_a * 0, loss_w * 0, core_c)


@pytest.mark.parametrize(("learnt_ohm", "heat_w"), [(0.03, 3), (0.01, 2)])
def test_heat_is_the_larger_of_the_learnt_and_the_measured_loss(learnt_ohm, heat_w):
    thermal = replace(THERMAL, cold_ohm=learnt_ohm, excess_memory_s=60)
    assert thermal.simulate(load(np.full(2000, 10.0)), False)[2, -1] == pytest.approx(heat_w)


def test_a_warm_core_makes_less_heat():
    # The steady rise x solves x = 8 K/W * 100 A² * R(x); at x = 20 K that takes 0.025 ohm.
    thermal = replace(THERMAL, cold_ohm=0.05, cold_c=20, fall_per_k=np.log(2) / 20)
    assert thermal.simulate(load(np.full(9000, 10.0)), False)[0, -1] == pytest.approx(40)


def test_the_observer_sees_heat_that_the_model_lacks():
    run = load(np.full(2000, 10.0))
    core, surface, _ = THERMAL.simulate(run, False)
    blind = replace(THERMAL, reversible_v=-0.1, core_noise_k=0.2)
    errors = [
        abs(blind.simulate(replace(run, surface_c=surface), way)[0][-1] - core[-1])
        for way in (False, True)
    ]
    assert errors[1] < errors[0] / 10


@functools.cache
def pulse_test(c_rate):
    grid = core_grid(truth.pulse_run(0, c_rate, 0), RECIPE)
    return split_runs(grid, RECIPE["step_s"])[0], grid["core_c"].to_numpy()


@functools.cache
def fitted(name):
    spec = {"model": name} | (
        {"max_rows": 300, "epochs": 2, "trees": 10} if "forest" in name else {}
    )
    model = make_estimator(spec)
    model.fit(*zip(pulse_test(3.0), strict=True))
    return spec, model


def test_the_fit_finds_the_simulated_cell():
    found = fitted("two_node")[1].thermal
    assert found.core_to_surface_k_per_w == pytest.approx(truth.CORE_TO_CAN_K_PER_W, rel=0.15)
    assert found.surface_to_air_k_per_w == pytest.approx(truth.CAN_TO_AIR_K_PER_W, rel=0.1)


def test_step_resistance_survives_a_coarse_grid():
    assert 0.02 < pulses.step_resistance_ohm([pulse_test(3.0)[0]]) < 0.045


def test_without_a_core_the_surface_corrects_the_description():
    (run, core_c), model = pulse_test(3.0), TwoNode(Physical())
    model.fit_surface(CELL.model_copy(update={"area_m2": 0.004}), [run], [run.surface_c])
    assert np.sqrt(np.mean((model.estimate(run, True) - core_c) ** 2)) < 0.5


@pytest.mark.parametrize("with_surface", [True, False])
@pytest.mark.parametrize("name", CORE_MODELS)
def test_contract(name, with_surface):
    (spec, model), (run, core_c) = fitted(name), pulse_test(3.0 if "forest" in name else 2.0)
    run = run if with_surface else replace(run, surface_c=run.surface_c * np.nan)
    estimate_c = model.estimate(run, with_surface)
    error, baseline = (
        np.mean((one - core_c) ** 2) for one in (estimate_c, run.reference_c(with_surface))
    )
    assert error == baseline if name == "surface" else error < baseline / 2
    assert_allclose(
        model.estimate(run.take(slice(200)), with_surface),
        estimate_c[:200],
        atol=0.05 if "forest" in name else 1e-9,
    )
    again = make_estimator(spec)
    again.restore(model.weights())
    assert_allclose(again.estimate(run, with_surface), estimate_c)


@pytest.mark.parametrize("with_surface", [True, False])
@pytest.mark.parametrize("name", PHYSICAL)
def test_single_steps_equal_the_whole_run(name, with_surface):
    model, run = fitted(name)[1], pulse_test(2.0)[0].take(slice(250))
    step, found = CoreStep(model, with_surface), []
    state = torch.full([step.size], np.nan, dtype=torch.float64)
    for sample in np.stack([getattr(run, column) for column in INPUTS], axis=1):
        core_c, state = step(state, torch.from_numpy(sample))
        found.append(core_c.item())
    assert_allclose(found, model.estimate(run, with_surface), atol=1e-8)


def test_vehicle_power_by_hand_and_the_cells_share():
    vehicle, cruise = Vehicle(), np.full(10, 72.0)
    watts = (0.6 * 0.62 * 400 + 1800 * 9.81 * 0.01) * 20 / 0.9 + 400
    curves = np.array([[0, 1], [3.2, 4.1]]), np.array([[3.6], [0.04]])
    assert_allclose(vehicle.cell_run(cruise, 1.0, *curves).power_w, watts / 5000)
    drained = vehicle.cell_run(generated_cycle(40_000, 0), 1.0, *curves)
    assert drained.current_a.sum() / 3600 == pytest.approx(0.8 * 2.9, rel=0.01)
