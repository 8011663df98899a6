"""Choosing and scaling a model's inputs."""

from __future__ import annotations

import numpy as np

from models.scaling import fit_scaler, scaled
from models.settings import ModelSettings
from models.windows import Windows

INPUTS = ("probe_features", "pack_features", "probe_history", "signal_history")
LABEL, LEVEL = "place.label", "tracking.level_"
FARTHEST_LEVEL_K = 3.0


class Encoder:
    """`state` holds each array's chosen columns and scaler, and the number of steps."""

    def __init__(self, state: dict[str, np.ndarray]) -> None:
        self.state = state
        self.steps = int(state["steps"][0])

    @classmethod
    def fitted(cls, windows: Windows, settings: ModelSettings, history: bool) -> Encoder:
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
        return cls(state)

    def add_levels(self, windows: Windows, step_k: float) -> None:
        """Append the filters' levels to the probe features once more, in kelvin."""
        found = [at for at, name in enumerate(windows.names["probe_features"]) if LEVEL in name]
        self._add_unscaled(found, -FARTHEST_LEVEL_K, FARTHEST_LEVEL_K)
        self.state |= {"levels": np.array([len(found)]), "step_k": np.array([step_k])}

    def add_label(self, windows: Windows) -> None:
        """Append each probe's label, which is looked up and not scaled. It must come last."""
        if LABEL in (names := windows.names["probe_features"]):
            # Higher labels are clipped to this one, which no probe in training has.
            unknown = int(np.nanmax(windows.probe_features[..., names.index(LABEL)])) + 1
            self._add_unscaled([names.index(LABEL)], 0, unknown)
            self.state["labels"] = np.array([unknown + 1])

    def _add_unscaled(self, columns: list[int], low: float, high: float) -> None:
        scaler = np.tile(np.array([[low], [high], [0], [1]], np.float32), len(columns))
        for part, more in (("columns", np.array(columns, np.int64)), ("scaler", scaler)):
            name = f"probe_features.{part}"
            self.state[name] = np.hstack([self.state[name], more])

    def count(self, appended: str) -> int:
        """Of `levels` or `labels`."""
        return int(self.state.get(appended, [0])[0])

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
