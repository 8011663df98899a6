"""Each model's settings. They load without the models' libraries, so params are checked first."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from models.strict import Strict

Group = Literal[
    "level",
    "history",
    "readings",
    "steps",
    "pack",
    "peers",
    "twins",
    "tracking",
    "place",
    "surges",
    "load",
    "voltage",
    "parts",
    "heat",
    "accumulated",
    "calendar",
    "pedals",
    "wear",
    "trip",
    "driver",
]
Share = Annotated[float, Field(ge=0, lt=1)]
Widths = Annotated[list[PositiveInt], Field(min_length=1)]


class ModelSettings(Strict):
    seed: int = Field(0, ge=0, lt=2**31)
    max_rows: PositiveInt = 60_000
    without: list[Group] = []
    summaries: bool = True
    steps: PositiveInt | None = None


class Tabular(ModelSettings):
    history: bool = False


class Linear(Tabular):
    max_rows: PositiveInt = 150_000
    l2: NonNegativeFloat = 0.01


class Trees(Tabular):
    max_rows: PositiveInt = 10_000
    trees: PositiveInt = 60
    depth: int = Field(8, ge=1, le=64)
    min_leaf_rows: PositiveInt = 20
    feature_share: float = Field(0.3, gt=0, le=1)


class BoostedTrees(Trees):
    depth: int = Field(4, ge=1, le=16)
    learning_rate: PositiveFloat = 0.08


class FastBoostedTrees(BoostedTrees):
    max_rows: PositiveInt = 60_000
    trees: PositiveInt = 200
    depth: int = Field(6, ge=1, le=16)


class Catboost(Tabular):
    max_rows: PositiveInt = 110_000
    trees: PositiveInt = 300
    depth: int = Field(6, ge=1, le=16)
    learning_rate: PositiveFloat = 0.15
    feature_share: float = Field(0.12, gt=0, le=1)
    l2: NonNegativeFloat = 10


class Svr(Tabular):
    max_rows: PositiveInt = 3000
    c: PositiveFloat = 1.0
    epsilon: NonNegativeFloat = 0.1


class Training(Strict):
    seed: int = Field(0, ge=0, lt=2**31)
    epochs: PositiveInt = 5
    batch_size: PositiveInt = 256
    learning_rate: PositiveFloat = 0.003
    optimizer: Literal["adamw", "adam", "sgd", "rmsprop"] = "adamw"
    schedule: Literal["one_cycle", "constant"] = "one_cycle"
    weight_decay: NonNegativeFloat = 0.1
    # A longer gradient is shortened to this norm.
    max_gradient: PositiveFloat | None = None
    validation_share: Share = 0.1
    patience: PositiveInt = 3


class Network(ModelSettings, Training):
    max_rows: PositiveInt = 30_000
    layers: Widths = [32]
    dropout: Share = 0.1
    # Errors beyond this many kelvin count linearly; null is plain squared error.
    huber_k: PositiveFloat | None = 1.5
    # An origin weighs half if the whole pack then moved by this many times the usual change.
    event_sigmas: PositiveFloat | None = None
    # The n-th horizon weighs n to the minus this power.
    horizon_decay: NonNegativeFloat = 0.0


class Mlp(Network):
    max_rows: PositiveInt = 120_000
    epochs: PositiveInt = 5
    layers: Widths = [96, 96, 96]
    weight_decay: NonNegativeFloat = 0.3
    validation_share: Share = 0.0
    huber_k: PositiveFloat | None = 0.8
    horizon_decay: NonNegativeFloat = 0.5
    members: PositiveInt = 4
    history: bool = True


class Recurrent(Network):
    # Chou et al. end in one wide layer that holds the output window; its first units are read.
    output_units: PositiveInt | None = None


class Transformer(Network):
    heads: PositiveInt = 2

    @model_validator(mode="after")
    def _heads_divide_width(self) -> Transformer:
        if self.layers[0] % self.heads:
            raise ValueError(
                f"{self.heads} heads do not divide width {self.layers[0]}. Change one."
            )
        return self


class Bmpttery(Network):
    max_rows: PositiveInt = 250_000
    epochs: PositiveInt = 3
    batch_size: PositiveInt = 16
    validation_share: Share = 0.0
    states: PositiveInt = 8
    expand: PositiveInt = 1


class Attention(Network):
    max_rows: PositiveInt = 800_000
    steps: PositiveInt | None = 6
    epochs: PositiveInt = 5
    batch_size: PositiveInt = 80
    learning_rate: PositiveFloat = 0.009
    weight_decay: NonNegativeFloat = 0.2
    max_gradient: PositiveFloat | None = 0.3
    validation_share: Share = 0.0
    layers: Widths = [48, 48]
    event_sigmas: PositiveFloat | None = 2.0
    horizon_decay: NonNegativeFloat = 2.0
    pack_noise: NonNegativeFloat = 0.7
    layouts: int = Field(16, ge=0)
    layout_noise: NonNegativeFloat = 0.7
    members: PositiveInt = 2
    fold_members: PositiveInt = 1


class LstmXgboost(Recurrent):
    trees: PositiveInt = 100
    depth: int = Field(4, ge=1, le=16)
    tree_learning_rate: PositiveFloat = 0.05
