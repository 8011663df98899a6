"""Optuna search inside one fold's training origins, so that the fold stays unseen."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import optuna
from optuna.storages.journal import JournalFileBackend, JournalStorage
from optuna.trial import TrialState

from models.windows import target_scale
from tasks.errors import InputError
from tasks.params.sections import Dimension, Search
from tasks.params.specs import Spec
from tasks.training.fitting import fit_on, for_folds, guarded_forecast, learnt_range_c
from tasks.training.folds import FEWEST_ORIGINS, teaching
from tasks.training.sample import Sample

FINISHED = (TrialState.COMPLETE, TrialState.PRUNED)


def best_settings(
    spec: Spec, sample: Sample, fold: int, search: Search, journals: Path
) -> tuple[Spec, list[dict[str, Any]]]:
    """The best spec and all trials. Trials in the journal count, so a stopped search resumes."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    journals.mkdir(parents=True, exist_ok=True)
    storage = JournalStorage(JournalFileBackend(str(journals / f"fold{fold}.log")))
    study = optuna.create_study(
        study_name="search",
        storage=storage,
        load_if_exists=True,
        pruner=optuna.pruners.MedianPruner(n_startup_trials=3),
    )
    done = study.get_trials(states=FINISHED)
    # A resumed search must not draw its first trials again.
    study.sampler = optuna.samplers.TPESampler(seed=search.seed + len(done), n_startup_trials=5)
    splits = _inner_splits(sample, fold, search.inner_folds)
    scale_k = target_scale(sample.change_k[splits[0][0]])

    def objective(trial: optuna.Trial) -> float:
        chosen = {name: _suggest(trial, name, one) for name, one in search.space.items()}
        trial.set_user_attr("settings", chosen)
        losses = []
        for step, (taught, rows) in enumerate(splits):
            model, _ = fit_on(for_folds(spec | chosen), sample, taught)
            forecast_k = guarded_forecast(model, sample, rows, learnt_range_c(sample, taught))
            losses.append(float(np.nanmean(((forecast_k - sample.change_k[rows]) / scale_k) ** 2)))
            trial.report(float(np.mean(losses)), step)
            if step + 1 < len(splits) and trial.should_prune():
                raise optuna.TrialPruned
        return float(np.mean(losses))

    left_s = None
    if search.minutes:
        # The budget is for all folds together.
        share_s = search.minutes * 60 / (int(sample.origins["fold"].to_numpy().max()) + 1)
        left_s = share_s - sum(one.duration.total_seconds() for one in done if one.duration)
    if len(done) < search.trials and (left_s is None or left_s > 0):
        study.optimize(objective, search.trials - len(done), left_s, catch=ValueError)
    if not study.get_trials(states=[TrialState.COMPLETE]):
        raise InputError(
            f"params.yaml: search: no trial of {spec['model']} gave a result. Narrow its space."
        )
    trials = [
        {"number": one.number, "state": one.state.name, "loss": one.value, **one.user_attrs}
        for one in study.get_trials(states=FINISHED)
    ]
    return spec | study.best_trial.user_attrs["settings"], trials


def _inner_splits(sample: Sample, fold: int, count: int) -> list[tuple[np.ndarray, np.ndarray]]:
    folds, teaches = (sample.origins[name].to_numpy() for name in ("fold", "teaches"))
    allowed, normal = teaching(teaches, fold), sample.origins["normal"].to_numpy()
    splits = [
        (taught, np.flatnonzero(allowed & normal & (folds == inner)))
        for inner in np.unique(folds[allowed & normal])
        if ((taught := allowed & teaching(teaches, inner)) & normal).sum() >= FEWEST_ORIGINS
    ]
    if not splits:
        raise InputError("params.yaml: search: too little data for folds within folds. Add data.")
    return [splits[at] for at in np.unique(np.linspace(0, len(splits) - 1, count).astype(int))]


def _suggest(trial: optuna.Trial, name: str, dimension: Dimension) -> Any:
    if dimension.length:
        single = dimension.model_copy(update={"length": None})
        length = trial.suggest_int(f"{name}.length", *dimension.length)
        return [_suggest(trial, f"{name}.{at}", single) for at in range(length)]
    if dimension.choices:
        # By position, since Optuna stores only plain values and a choice may be a list.
        return dimension.choices[trial.suggest_categorical(name, range(len(dimension.choices)))]
    low, high = dimension.low, dimension.high
    if isinstance(low, int) and isinstance(high, int):
        return trial.suggest_int(name, low, high, log=dimension.log)
    return trial.suggest_float(name, float(low or 0), float(high or 0), log=dimension.log)
