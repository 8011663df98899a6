"""Networks that see a whole pack at one origin. Their `batch_size` counts packs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from models.encoder import INPUTS
from models.neural.base import NeuralModel, Samples, Settings
from models.neural.tracing import PackModule
from models.windows import Windows

CELLS_AT_ONCE = 4096
# A small pack costs about as much as one of this many probes, so it counts as one.
LEAST_PACK = 16


class PackwiseModel(NeuralModel[Settings]):
    """The network takes the encoded arrays of `Windows` in order."""

    def samples(self, windows: Windows, change_k: np.ndarray) -> Samples:
        origins = np.flatnonzero(~np.isnan(change_k).all(axis=(1, 2)))
        most = max(
            2, int(self.settings.max_rows / max(windows.present.sum(axis=1).mean(), LEAST_PACK))
        )
        if len(origins) > most:
            chosen = np.random.default_rng(self.settings.seed).choice(origins, most, replace=False)
            origins = np.sort(chosen)
        # A piece at a time, since encoding holds several copies of what it is given.
        encode = self.encoded_for_training
        inputs = [
            np.empty((len(origins), *one.shape[1:]), np.float32)
            for one in encode(windows.take(origins[:1]))
        ]
        for some in pieces(len(origins), windows.present.shape[1]):
            for whole, piece in zip(inputs, encode(windows.take(origins[some])), strict=True):
                whole[some] = piece
        return Samples(inputs, change_k[origins], origins[:, None])

    def batches(self, windows: Windows) -> Iterator[tuple[slice, list[np.ndarray]]]:
        for origins in pieces(*windows.present.shape):
            yield origins, self.encoded(windows.take(origins))

    def encoded(self, windows: Windows) -> list[np.ndarray]:
        encoded = [self.encoder.encode(name, getattr(windows, name)) for name in INPUTS]
        return [*encoded, windows.present.astype(np.float32)]

    def encoded_for_training(self, windows: Windows) -> list[np.ndarray]:
        return self.encoded(windows)

    def as_module(self) -> PackModule:
        return PackModule(self.encoder, self.network, self.scale_k)


def pieces(origins: int, slots: int) -> list[slice]:
    size = max(1, CELLS_AT_ONCE // slots)
    return [slice(begin, begin + size) for begin in range(0, origins, size)]
