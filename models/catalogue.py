"""Every forecasting model by name. A model's library is imported only when it is made."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from typing import Any, NamedTuple

from models import settings as s
from models.protocol import Forecaster


class Entry(NamedTuple):
    location: str
    settings: type[s.ModelSettings]
    needs: str | None = None
    exportable: bool = True


MODELS = {
    "persistence": Entry("persistence.Persistence", s.ModelSettings),
    "linear": Entry("linear.Linear", s.Linear),
    "catboost": Entry("catboost.Catboost", s.Catboost),
    "bmpttery": Entry("bmpttery.Bmpttery", s.Bmpttery),
    "attention": Entry("attention.Attention", s.Attention),
    "mlp": Entry("mlp.Mlp", s.Mlp),
    "lstm": Entry("recurrent.Lstm", s.Recurrent),
    "bilstm": Entry("recurrent.BiLstm", s.Recurrent),
    "gru": Entry("recurrent.Gru", s.Recurrent),
    "bigru": Entry("recurrent.BiGru", s.Recurrent),
    "cnn": Entry("cnn.Cnn", s.Network),
    "cnn_lstm": Entry("cnn_lstm.CnnLstm", s.Network),
    "transformer": Entry("transformer.Transformer", s.Transformer),
    "decision_tree": Entry("decision_tree.DecisionTree", s.Trees, exportable=False),
    "random_forest": Entry("random_forest.RandomForest", s.Trees, exportable=False),
    "gradient_boosting": Entry("gradient_boosting.GradientBoosting", s.BoostedTrees, None, False),
    "adaboost": Entry("adaboost.AdaBoost", s.BoostedTrees, exportable=False),
    "svr": Entry("svr.Svr", s.Svr, exportable=False),
    "xgboost": Entry("xgboost.Xgboost", s.FastBoostedTrees, "xgboost", False),
    "lightgbm": Entry("lightgbm.Lightgbm", s.FastBoostedTrees, "lightgbm", False),
    "lstm_xgboost": Entry("lstm_xgboost.LstmXgboost", s.LstmXgboost, "xgboost", False),
}
BLEND = "blend"

_PLAIN = {"summaries": False, "huber_k": None, "optimizer": "adam", "schedule": "constant"}
_ALL_ROWS = {"max_rows": 10**9}
# The papers' full settings. Madani et al. give only the window; the rest is ours.
PRESETS: dict[str, dict[str, Any]] = {
    "shen": {"model": "bmpttery", **_PLAIN, **_ALL_ROWS, "steps": 6, "batch_size": 16}
    | {"dropout": 0.1, "epochs": 20, "patience": 20, "learning_rate": 1e-3, "weight_decay": 0}
    | {"layers": [64], "states": 16, "expand": 2},
    "chou": {"model": "bilstm", **_PLAIN, **_ALL_ROWS, "steps": 10, "layers": [341, 32]}
    | {"output_units": 420, "learning_rate": 6.48e-5, "weight_decay": 1.33e-10, "dropout": 0}
    | {"epochs": 300, "patience": 20, "validation_share": 2 / 9},
    "madani": {"model": "bilstm", **_PLAIN, **_ALL_ROWS, "steps": 50, "layers": [64]}
    | {"epochs": 50, "patience": 10, "learning_rate": 1e-3, "weight_decay": 0},
}


def make(spec: Mapping[str, Any]) -> Forecaster:
    """An unfitted model from `{"model": kind, **settings}`."""
    settings = {name: value for name, value in spec.items() if name != "model"}
    if spec["model"] == BLEND:
        from models.forecast.blend import Blend

        return Blend({name: make(one) for name, one in spec["members"].items()}, spec["shares"])
    entry = MODELS[spec["model"]]
    module, _, name = entry.location.partition(".")
    kind = getattr(importlib.import_module(f"models.forecast.{module}"), name)
    return kind(entry.settings.model_validate(settings))


def is_exportable(spec: Mapping[str, Any]) -> bool:
    if spec["model"] == BLEND:
        return all(map(is_exportable, spec["members"].values()))
    return MODELS[spec["model"]].exportable
