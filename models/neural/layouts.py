"""How the probes of a pack stand to each other, learnt for each layout of pack.

A layout is a row of probe labels. Its probes warm in a few patterns and round at different points,
so together they place each one inside its whole degree, as a vernier does.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import pad

from models.encoder import LABEL
from models.neural.packwise import pieces
from models.windows import Windows

LAST = "level.last_c"
# Estimates of a probe's temperature, counted from its last reading. The first is fitted.
ESTIMATES = (
    *("history.mean_600s_k", "history.mean_180s_k", "history.mean_3600s_k"),
    *("tracking.level_noisy_k", "tracking.level_slow_k"),
)
FEWEST_PROBES, FEWEST_ORIGINS = 4, 200
RIDGE_K2 = 0.02
# A variance given to the whole pack's level, so that it says nothing about any one probe.
FREE_LEVEL_K2 = 1.0
BLOCKS = 6
# One faulty probe must not drag the others' forecasts along.
FARTHEST_K, FARTHEST_SIGMAS = 3.0, 4.0
# Another design may have the same labels. Trust fades as the pack's mean gap grows past these.
DOUBTED_SIGMAS, FOREIGN_SIGMAS = 1.6, 2.2


@dataclass(frozen=True)
class Layouts:
    """Its fields are what is stored."""

    columns: np.ndarray  # among the probe features: label, last reading, estimates
    labels: np.ndarray  # layouts, slots; -1 in an empty slot
    usual_k: np.ndarray  # layouts, slots: the offset from the pack's mean
    weights: np.ndarray  # layouts, slots, slots: from all offsets to each probe's gap
    gain: np.ndarray  # gives the offsets and gaps a spread of 1

    @classmethod
    def fitted(cls, windows: Windows, without: Sequence[str], most: int) -> Layouts | None:
        """For the commonest layouts; None if there is none worth learning."""
        names = windows.names["probe_features"]
        usable = {names[at]: at for at in windows.columns("probe_features", without)}
        if not {LABEL, LAST, ESTIMATES[0]} <= set(usable):
            return None
        columns = np.array([usable[name] for name in (LABEL, LAST, *ESTIMATES) if name in usable])
        rows = np.where(windows.present, windows.probe_features[..., columns[0]], -1)
        rows = rows[windows.present.sum(axis=1) >= FEWEST_PROBES]
        labels, counts = np.unique(rows, axis=0, return_counts=True)
        common = np.argsort(-counts, kind="stable")[: min(most, (counts >= FEWEST_ORIGINS).sum())]
        if not len(common):
            return None
        labels, (chosen, present) = labels[common], _chosen(windows, columns)
        fit = _regressions(labels, _levels_k(chosen, present), _which(labels, chosen, present))
        layouts = cls(columns, labels, *fit, np.ones(1, np.float32))
        some = slice(None, None, max(1, present.numel() // 50_000))
        found = layouts.describe(chosen[some], present[some])
        spread = found[found[..., -1] > 0][:, :-1].std(dim=0).nan_to_num(1.0)
        return replace(layouts, gain=1 / spread.clamp(min=1e-2).numpy())

    @property
    def estimates(self) -> int:
        """The last reading counts as one."""
        return len(self.columns) - 1

    @property
    def widths(self) -> list[int]:
        """Of the three parts that `describe` gives."""
        return [self.estimates, self.estimates, 1]

    def chosen(self, windows: Windows) -> tuple[Tensor, Tensor]:
        """The arguments of `describe`."""
        return _chosen(windows, self.columns)

    def describe(self, chosen: Tensor, present: Tensor) -> Tensor:
        """By origin and slot: the estimates' offsets, their gaps, and the layout's number.

        An offset counts from where the probe usually stands in its pack, and a gap from where the
        other probes put it. All are 0 in an unknown layout; the known ones count from 1.
        """
        slots = int(present.shape[1])
        which = _which(self.labels, chosen, present)
        usual_k = which @ to_slots(torch.tensor(self.usual_k), slots)
        weights = which @ to_slots(torch.tensor(self.weights), slots).flatten(1)
        weights = weights.reshape(-1, slots, slots)
        known = (which.sum(dim=1, keepdim=True) * present)[..., None]
        offsets_k = _from_pack_k(chosen, present) - usual_k[..., None]
        offsets_k = offsets_k.clamp(-FARTHEST_K, FARTHEST_K) * known
        scaled = torch.cat([offsets_k, weights @ offsets_k], dim=2) * torch.tensor(self.gain)
        scaled = scaled.clamp(-FARTHEST_SIGMAS, FARTHEST_SIGMAS)
        misfit = scaled[..., self.estimates + 1].abs().sum(dim=1) / _probes(present)
        trust = ((FOREIGN_SIGMAS - misfit) / (FOREIGN_SIGMAS - DOUBTED_SIGMAS)).clamp(0, 1)
        number = which @ torch.arange(1.0, len(self.labels) + 1)[:, None]
        return torch.cat([scaled * trust[:, None, None], number[:, None] * known], dim=2)

    def describe_unseen(self, chosen: Tensor, present: Tensor) -> Tensor:
        """`describe` for training origins in time order: each block by a fit to the others.

        Gaps are smaller on the origins that were fitted, and a network would trust them too much.
        """
        which, levels_k = _which(self.labels, chosen, present), _levels_k(chosen, present)
        share = ((which.cumsum(dim=0) - 1) / which.sum(dim=0).clamp(min=1) * which).sum(dim=1)
        block = (share * BLOCKS).long()
        found = torch.empty(*present.shape, sum(self.widths))
        for at in block.unique():
            usual_k, weights = _regressions(self.labels, levels_k, which * (block != at)[:, None])
            rest = replace(self, usual_k=usual_k, weights=weights)
            origins = torch.where(block == at)[0]
            for some in (origins[piece] for piece in pieces(len(origins), present.shape[1])):
                found[some] = rest.describe(chosen[some], present[some])
        return found


def to_slots(values: Tensor, slots: int) -> Tensor:
    """Every axis after the first, cut or padded with zeros to this many slots."""
    axes, lacking = values.dim() - 1, slots - int(values.shape[1])
    return pad(values, (0, lacking) * axes) if lacking > 0 else values[:, *[slice(slots)] * axes]


def _chosen(windows: Windows, columns: np.ndarray) -> tuple[Tensor, Tensor]:
    return torch.tensor(windows.probe_features[..., columns]), torch.tensor(windows.present)


def _which(labels: np.ndarray, chosen: Tensor, present: Tensor) -> Tensor:
    """Origins by layouts: 1 where the labels agree."""
    slots = max(int(present.shape[1]), labels.shape[1])
    own = to_slots(torch.where(present, chosen[..., 0] + 1, 0.0), slots)
    apart = (own[:, None] - to_slots(torch.tensor(labels + 1), slots)).abs().sum(dim=2)
    return (apart == 0).float()


def _regressions(
    labels: np.ndarray, levels_k: Tensor, which: Tensor
) -> tuple[np.ndarray, np.ndarray]:
    """Each probe's ridge regression on all the others is a row of the inverse covariance."""
    count, slots = labels.shape
    usual_k = np.zeros((count, slots), np.float32)
    weights = np.zeros((count, slots, slots), np.float32)
    for at, origins in enumerate(which.T > 0):
        probes = int((labels[at] >= 0).sum())
        own_k = levels_k[origins, :probes].double().numpy()
        if len(own_k) > 1:
            inverse = np.linalg.inv(np.cov(own_k.T) + FREE_LEVEL_K2 + RIDGE_K2 * np.eye(probes))
            usual_k[at, :probes] = own_k.mean(axis=0)
            weights[at, :probes, :probes] = inverse / inverse.diagonal()[:, None]
    return usual_k, weights


def _levels_k(chosen: Tensor, present: Tensor) -> Tensor:
    """The estimate that is fitted."""
    return _from_pack_k(chosen[..., :3], present)[..., 1]


def _from_pack_k(chosen: Tensor, present: Tensor) -> Tensor:
    """The last reading and each estimate, less its mean over the pack."""
    known = torch.where(present[..., None] & ~chosen.isnan(), chosen, 0.0)
    last_c = known[..., 1:2]
    levels_c = torch.cat([last_c, last_c + known[..., 2:]], dim=2)
    return levels_c - levels_c.sum(dim=1, keepdim=True) / _probes(present)[:, None, None]


def _probes(present: Tensor) -> Tensor:
    return present.float().sum(dim=1).clamp(min=1)
