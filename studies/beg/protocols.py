"""The paper's random split of overlapping windows, beside whole held-out runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.core.latent_forest import TransformerForest, make_forest
from models.core.lumped import Lumped
from models.core.protocol import Run, make_estimator


@dataclass(frozen=True)
class Labelled:
    """One test or drive: its runs, the rows in use, and their simulated rise over the air."""

    runs: list[Run]
    rows: list[np.ndarray]
    rise_k: np.ndarray

    @classmethod
    def of(cls, runs: list[Run], labeller: Lumped, stride: int) -> Labelled:
        rows = [np.arange(0, len(run), stride) for run in runs]
        rises = [
            (labeller.estimate(run) - run.ambient_c)[some]
            for run, some in zip(runs, rows, strict=True)
        ]
        return cls(runs, rows, np.concatenate(rises))

    @classmethod
    def joined(cls, parts: Sequence[Labelled]) -> Labelled:
        runs, rows = (
            [x for part in parts for x in getattr(part, name)] for name in ("runs", "rows")
        )
        return cls(runs, rows, np.concatenate([part.rise_k for part in parts]))

    def latents(self, model: TransformerForest) -> np.ndarray:
        return np.concatenate(
            [model.latents(run, some) for run, some in zip(self.runs, self.rows, strict=True)]
        )


@dataclass(frozen=True)
class Outcome:
    model: Any
    target_k: np.ndarray
    estimate_k: np.ndarray

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean((self.estimate_k - self.target_k) ** 2)))

    @property
    def r2(self) -> float:
        return 1 - self.rmse**2 / float(self.target_k.var())

    @property
    def baseline_rmse(self) -> float:
        """Of taking the core to be as warm as the air."""
        return float(np.sqrt(np.mean(self.target_k**2)))


def random_split(spec: dict[str, Any], data: Labelled) -> Outcome:
    """The autoencoder learns each run's first 70 %; the forest a random 70 % of all windows."""
    model: Any = make_estimator(spec)
    model.fit_autoencoder(data.runs, [some[: int(0.7 * len(some)) + 1] for some in data.rows])
    latents = data.latents(model)
    learnt = np.random.default_rng(spec["seed"]).random(len(latents)) < 0.7
    forest = make_forest(model.settings).fit(latents[learnt], data.rise_k[learnt])
    return Outcome(model, data.rise_k[~learnt], forest.predict(latents[~learnt]))


def held_out(spec: dict[str, Any], parts: Sequence[Labelled], test: int) -> Outcome:
    model: Any = make_estimator(spec)
    learnt = Labelled.joined([part for at, part in enumerate(parts) if at != test])
    model.fit_autoencoder(learnt.runs, learnt.rows)
    forest = make_forest(model.settings).fit(learnt.latents(model), learnt.rise_k)
    return Outcome(model, parts[test].rise_k, forest.predict(parts[test].latents(model)))
