"""Choosing and scaling a model's inputs."""

from __future__ import annotations

import numpy as np

from models.scaling import fit_scaler, scaled
from models.settings import ModelSettings
from models.windows import Windows

INPUTS = ("probe_features", "pack_features", "probe_history", "signal_history")
# A probe's label is looked up, not scaled. A model that asks gets it as its last probe feature.
LABEL = "place.label"


class Encoder:
    """`state` holds each array's chosen columns and scaler, and the number of steps."""

    def __init__(self, state: dict[str, np.ndarray]) -> None:
        self.state = state
        self.steps = int(state["steps"][0])
        self.labels = int(state.get("labels", [0])[0])

    @classmethod
    def fitted(
        cls, windows: Windows, settings: ModelSettings, history: bool, label: bool = False
    ) -> Encoder:
        available = windows.signal_history.shape[1]
        steps = min(settings.steps or available, available) if history else 0
        state = {"steps": np.array([steps])}
        some = windows.take(slice(None, None, max(1, int(windows.present.sum()) // 50_000)))
        for name in INPUTS:
            values = getattr(some, name)
            columns = windows.columns(name, [*settings.without, "place"])
            if name.endswith("history") and not history:
                columns = columns[:0]
            elif name.endswith("features") and not settings.summaries:
                # Sequences are relative to the last reading, so its level has to stay.
                columns = columns[[windows.names[name][at] == "level.last_c" for at in columns]]
            values = values[some.present] if name.startswith("probe") else values
            state[f"{name}.columns"] = columns
            state[f"{name}.scaler"] = fit_scaler(values[..., columns])
        names = windows.names["probe_features"]
        if label and LABEL in names and "place" not in settings.without:
            # Higher labels are clipped to this one, which no probe in training has.
            unknown = int(np.nanmax(windows.probe_features[..., names.index(LABEL)])) + 1
            unscaled = np.array([[0], [unknown], [0], [1]], np.float32)
            for part, more in (("columns", [names.index(LABEL)]), ("scaler", unscaled)):
                state[f"probe_features.{part}"] = np.hstack([state[f"probe_features.{part}"], more])
            state["labels"] = np.array([unknown + 1])
        return cls(state)

    def width(self, name: str) -> int:
        return len(self.state[f"{name}.columns"])

    def encode(self, name: str, values: np.ndarray) -> np.ndarray:
        if name.endswith("history"):
            values = values[..., values.shape[-2] - self.steps :, :]
        chosen = np.take(values, self.state[f"{name}.columns"], axis=-1)
        return scaled(chosen, self.state[f"{name}.scaler"])

    def summary(self, windows: Windows, origin: np.ndarray, slot: np.ndarray) -> np.ndarray:
        """Cells by features."""
        own = self.encode("probe_features", windows.probe_features[origin, slot])
        return np.hstack([own, self.encode("pack_features", windows.pack_features)[origin]])

    def sequence(self, windows: Windows, origin: np.ndarray, slot: np.ndarray) -> np.ndarray:
        """Cells by steps by channels."""
        if not self.steps:
            return np.empty((len(origin), 0, 0), np.float32)
        own = self.encode("probe_history", windows.probe_history[origin, slot])
        signals = self.encode("signal_history", windows.signal_history[origin])
        return np.concatenate([own, signals], axis=-1)

    def table(self, windows: Windows, origin: np.ndarray, slot: np.ndarray) -> np.ndarray:
        """Cells by features, with any sequence flattened."""
        summary = self.summary(windows, origin, slot)
        if not self.steps:
            return summary
        return np.hstack([summary, self.sequence(windows, origin, slot).reshape(len(origin), -1)])
