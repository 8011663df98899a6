"""Challenging the champions, and moving an alias only on evidence."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from models.catalogue import make
from models.windows import target_scale
from tasks.bundle import Bundle
from tasks.evaluation.calibration import calibrate
from tasks.evaluation.cases import Cases
from tasks.evaluation.contest import data_span
from tasks.evaluation.drift import reference
from tasks.evaluation.errors import case_losses
from tasks.files import atomic_folder, text_sha256
from tasks.nightly.calendar import Night
from tasks.nightly.recent import recent_sample
from tasks.registry.store import Store
from tasks.registry.versions import active_run, crown
from tasks.training.fitting import fit_on, guarded_forecast, learnt_range_c
from tasks.training.sample import Sample
from tasks.workspace import Workspace

FEWEST_TEST_ORIGINS = 60
FEWEST_LEARNT_ORIGINS = 200
FEWEST_PROBE_CASES = 30
PERSISTENCE: dict[str, Any] = {"name": "persistence", "spec": {"model": "persistence"}}


def challenge(
    root: Path, fleet: str, day: date, champion_folder: Path, probes: list[str], out: Path
) -> list[dict[str, Any]]:
    """A decision for each probe that this champion serves. A winner's bundle is saved in `out`."""
    night, champion = Night(Workspace(root).fleet(fleet), day), Bundle.load(champion_folder)
    content = champion.content
    sample = recent_sample(night, content["recipe"], content["about"]["learnt_until_us"])
    counts = [int(sample.origins[name].sum()) if sample else 0 for name in ("tests", "learns")]
    if not sample or counts[0] < FEWEST_TEST_ORIGINS or counts[1] < FEWEST_LEARNT_ORIGINS:
        why = (
            f"Kept: {counts[0]} origins of {day} are new to the champion and {counts[1]} are there "
            f"to learn from; {FEWEST_TEST_ORIGINS} and {FEWEST_LEARNT_ORIGINS} are needed."
        )
        return [{"probe": probe, "promoted": False, "why": why} for probe in probes]

    tests, learns = (sample.origins[name].to_numpy() for name in ("tests", "learns"))
    rows, cases = np.flatnonzero(tests), Cases.of(sample)
    cases, present = cases.take(cases.about["tests"].to_numpy()), sample.windows.present[rows]
    learnt_c, scale_k = learnt_range_c(sample, learns), target_scale(cases.change_k)
    held_k = guarded_forecast(champion.forecaster, sample, rows, content["calibration"]["learnt_c"])
    held = case_losses(cases.change_k, held_k[present], scale_k)

    rival, model = content["rival"], fit_on(content["rival"]["spec"], sample, learns)[0]
    forecast_k = guarded_forecast(model, sample, rows, learnt_c)[present]
    losses, unmoved = (
        case_losses(cases.change_k, one, scale_k) for one in (forecast_k, 0 * forecast_k)
    )
    if losses.sum() > unmoved.sum():
        rival, forecast_k, losses = PERSISTENCE, 0 * forecast_k, unmoved
        model = make(rival["spec"])
        model.fit(sample.windows, sample.change_k)
    least_gain, gain = night.job.fleet.settings.nightly.min_gain, _gain(losses, held)

    decisions = []
    for probe in probes:
        own = (cases.about["probe"] == probe).to_numpy()
        own_gain = _gain(losses[own], held[own])
        promoted = bool(gain > least_gain and own_gain > 0 and own.sum() >= FEWEST_PROBE_CASES)
        why = (
            f"{'Promoted' if promoted else 'Kept'}: on {counts[0]} origins of {day} that neither "
            f"learnt from, the challenger ({rival['name']}) lowers RMSE by {gain:.1%} over the "
            f"fleet ({least_gain:.1%} needed) and by {own_gain:.1%} on {own.sum()} cases here."
        )
        facts = _errors(cases.change_k[own], forecast_k[own], content["recipe"]) if promoted else {}
        decisions.append(
            {"probe": probe, "promoted": promoted, "why": why, "gain": gain, "facts": facts}
        )
    if any(one["promoted"] for one in decisions):
        renewed = _renewed(champion, rival, sample, cases, forecast_k, learnt_c)
        with atomic_folder(out) as folder:
            Bundle(str(rival["name"]), renewed, model.weights()).save(folder)
    return decisions


def _gain(losses: np.ndarray, held: np.ndarray) -> float:
    return float(1 - np.sqrt(losses.sum() / held.sum())) if held.sum() else 0.0


def _errors(
    change_k: np.ndarray, forecast_k: np.ndarray, recipe: dict[str, Any]
) -> dict[str, float]:
    rmse, held = target_scale(forecast_k - change_k), target_scale(change_k)
    return {
        f"{prefix}rmse_{horizon_s}s": round(float(errors[at]), 5)
        for at, horizon_s in enumerate(recipe["window"]["horizons_s"])
        for prefix, errors in (("", rmse), ("persistence_", held))
    }


def _renewed(
    champion: Bundle,
    rival: dict[str, Any],
    sample: Sample,
    cases: Cases,
    forecast_k: np.ndarray,
    learnt_c: tuple[float, float],
) -> dict[str, Any]:
    """The same method keeps its intervals: ten folds say more about its errors than half a day."""
    content, learnt = champion.content, sample.origins.filter("learns")
    about = content["about"] | data_span(learnt) | {"data_hash": text_sha256(learnt.write_csv())}
    renewed = content | {"spec": rival["spec"], "about": about}
    if rival["name"] == champion.name:
        return renewed | {"calibration": content["calibration"] | {"learnt_c": list(learnt_c)}}
    step_c = content["calibration"]["step_c"]
    calibration = calibrate(cases, forecast_k, step_c, learnt_c, sample.kept_k)
    return renewed | {"calibration": calibration, "reference": reference(cases, forecast_k)}


def promote(night: Night, outcomes: dict[Path, list[dict[str, Any]]]) -> list[dict[str, Any]]:
    """Crown the winners, and record every decision as an MLflow run."""
    store, fleet = Store(night.job.workspace), night.job.fleet.name
    tags = {"fleet": fleet, "night": str(night.day), "simulated": str(night.job.fleet.simulated)}
    decisions = [
        {k: one[k] for k in ("probe", "promoted", "why")}
        for some in outcomes.values()
        for one in some
    ]
    with active_run(store, fleet, f"night {night.day}", tags) as run_id:
        store.client.log_dict(run_id, {"decisions": decisions}, "decisions.json")
        store.client.log_metric(run_id, "promoted", sum(one["promoted"] for one in decisions))
        for folder, some in outcomes.items():
            for one in filter(lambda one: one["promoted"], some):
                facts = one["facts"] | {"why": one["why"], "night": str(night.day)}
                crown(store, run_id, fleet, one["probe"], folder, facts)
    return decisions
