"""Beg et al.'s searches, model comparison and drive cycles. Every target is simulated."""

from __future__ import annotations

import timeit
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import yaml

from models.core.latent_forest import TransformerForest
from models.core.lumped import Lumped
from models.core.search import search_autoencoder, search_forest
from models.core.settings import LatentForest
from studies.beg.drives import drives
from studies.beg.figures import draw_figures
from studies.beg.protocols import Labelled, Outcome, held_out, random_split
from studies.common import Row, publish
from tasks.core.runs import split_runs
from tasks.workspace import Workspace

PAPER_R2 = {
    "transformer_forest": 0.9997,
    "cnn_forest": 0.9735,
    "autoencoder_forest": 0.7927,
    "lstm_forest": 0.856,
}
PAPER_DRIVE_R2 = {
    "WLTC": 0.9958,
    "Artemis Urban": 0.9948,
    "Artemis Motorway 130": 0.9927,
    "Generated": 0.9979,
}
DRIVE_WINDOWS = 4000


def summed_up(protocol: str, outcomes: Sequence[Outcome]) -> Row:
    rmse, r2 = (np.array([getattr(one, name) for one in outcomes]) for name in ("rmse", "r2"))
    spread = f" ± {rmse.std(ddof=1):.3f}" if len(rmse) > 1 else ""
    return {f"{protocol}: RMSE": f"{rmse.mean():.3f}{spread}", f"{protocol}: R²": float(r2.mean())}


def searches(study: dict[str, Any], data: Labelled) -> list[Row]:
    base = LatentForest(**study["settings"])
    space, grid = study["autoencoder_space"], study["forest_grid"]
    networks = search_autoencoder(base, space, study["autoencoder_trials"], data.runs, data.rows)
    model = TransformerForest(networks[0][1])
    model.fit_autoencoder(data.runs, data.rows)
    forests = search_forest(model.settings, grid, data.latents(model)[::3], data.rise_k[::3])
    return [
        {"Search": name, "Trials": len(trials), "Least MSE": trials[0][0], "Most": trials[-1][0]}
        | {"Best": ", ".join(f"{key} {getattr(trials[0][1], key)}" for key in keys)}
        for name, trials, keys in (
            ("autoencoder, random", networks, space),
            ("forest, grid", forests, grid),
        )
    ]


def main() -> None:
    study, job = yaml.safe_load(Path("study.yaml").read_text()), Workspace.require().fleet("pulses")
    tests = [
        split_runs(pl.read_parquet(path), 1)
        for path in sorted((job.data("window") / "core").iterdir())
    ]
    labellers = [Lumped.described(job.fleet.entry.cell, runs) for runs in tests]
    parts = [
        Labelled.of(runs, one, study["stride"]) for runs, one in zip(tests, labellers, strict=True)
    ]
    whole, models, shown = Labelled.joined(parts), [], {}
    for name, paper in PAPER_R2.items():
        specs = [{"model": name, **study["settings"], "seed": seed} for seed in study["seeds"]]
        random = [random_split(spec, whole) for spec in specs]
        # Each seed holds out another test.
        held = [held_out(spec, parts, at % len(parts)) for at, spec in enumerate(specs)]
        shown[name] = random[0], held[0]
        encode = lambda model=random[0].model: model.latents(whole.runs[0], np.array([100]))  # noqa: E731
        models.append(
            {"Model": name, "Paper's R²": paper}
            | summed_up("Random split", random)
            | summed_up("Held out", held)
            | {"Core = air": float(np.mean([one.baseline_rmse for one in held]))}
            | {"Encoding, ms": float(np.median(timeit.repeat(encode, number=1, repeat=100))) * 1000}
        )

    warmest = labellers[int(np.argmax([runs[0].ambient_c[0] for runs in tests]))]
    driven = {
        name: Labelled.of([run], warmest, len(run) // DRIVE_WINDOWS + 1)
        for name, run in drives(study, warmest.table).items()
    }
    spec = {"model": "transformer_forest", **study["settings"], "seed": study["seeds"][0]}
    unseen = {name: held_out(spec, list(driven.values()), at) for at, name in enumerate(driven)}
    cycles = [
        {
            "Cycle": name,
            "Paper's R²": PAPER_DRIVE_R2.get(name),
            "Peak rise": float(data.rise_k.max()),
        }
        | summed_up("Random split", [random_split(spec, data)])
        | summed_up("Held out", [unseen[name]])
        | {"Core = air": unseen[name].baseline_rmse}
        for name, data in driven.items()
    ]
    random_one, held_one = shown["transformer_forest"]
    draw_figures(whole, random_one, {"Pulses": held_one} | unseen)
    publish(
        {
            "Pulse tests, simulated labels": models,
            "Drive cycles, simulated": cycles,
            "Searches": searches(study, parts[0]),
        }
    )


if __name__ == "__main__":
    main()
