"""The paper's figures, as results/figures.html."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import torch
from sklearn.decomposition import PCA
from sklearn.manifold import TSNE

from models.core.latent_forest import signals_of
from studies.beg.protocols import Labelled, Outcome
from tasks.report.page import BASELINE, INK, MODEL, Gallery, render

SIGNALS = ("voltage", "current", "power")
POINTS = 1000


def draw_figures(data: Labelled, random: Outcome, held: Mapping[str, Outcome]) -> None:
    gallery, model = Gallery(), random.model
    run = max(data.runs, key=len)
    rows = np.flatnonzero(run.rms_a > 0.5)[-1] + np.arange(-60, 120)
    windows = model.windows(run, rows[rows < len(run)])
    with torch.no_grad():
        rebuilt = model.network(torch.from_numpy(windows)).numpy()[:, -1]
    with gallery.draw(
        "rebuilt",
        "A pulse (black) and its reconstruction, standardised, with the residuals.",
        2,
        3,
        4,
        sharex=True,
    ) as axes:
        for at, name in enumerate(SIGNALS):
            axes[0, at].plot(windows[:, -1, at], color=INK)
            axes[0, at].plot(rebuilt[:, at], color=MODEL, linestyle="--")
            axes[0, at].set_title(name)
            axes[1, at].plot(rebuilt[:, at] - windows[:, -1, at], color=MODEL)
            axes[1, at].set_xlabel("s")

    some = slice(None, None, len(data.rise_k) // POINTS + 1)
    latents, rise_k = data.latents(model), data.rise_k
    with gallery.draw(
        "latent",
        "The latent in two dimensions, coloured by the simulated rise.",
        columns=2,
        height=4,
    ) as axes:
        for panel, method in zip(axes, (PCA(2), TSNE(2, random_state=0)), strict=True):
            dots = panel.scatter(*method.fit_transform(latents[some]).T, c=rise_k[some], s=6)
            panel.set_title(type(method).__name__)
        panel.figure.colorbar(dots, label="K")

    signals = np.concatenate(
        [signals_of(one)[at] for one, at in zip(data.runs, data.rows, strict=True)]
    )
    links = np.corrcoef(np.column_stack([signals, rise_k]).T, latents.T)[:4, 4:]
    with gallery.draw(
        "links",
        "Correlation of each latent unit with the inputs and the simulated rise.",
        height=2.4,
    ) as axes:
        axes.figure.colorbar(axes.imshow(links, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto"))
        axes.set_yticks(range(4), [*SIGNALS, "rise"])
        axes.grid(False)

    outcomes = {"Pulses, random split": random} | {
        f"{name}, held out": one for name, one in held.items()
    }
    caption = "Estimate (blue) against the simulated rise over the air, in K, window by window."
    with gallery.draw("estimates", caption, len(outcomes), 1, 1.6 * len(outcomes)) as axes:
        for panel, (title, outcome) in zip(axes, outcomes.items(), strict=True):
            panel.plot(outcome.estimate_k, color=MODEL, linewidth=0.6, rasterized=True)
            panel.plot(outcome.target_k, color=BASELINE, rasterized=True)
            panel.set_title(title, loc="left")
    render(
        "figures.html",
        Path("results/figures.html"),
        title="Beg et al., on simulated labels",
        pictures=gallery.pictures,
    )
