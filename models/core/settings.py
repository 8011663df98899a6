"""Settings of the core estimators, and the description of a cell."""

from __future__ import annotations

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from models.settings import Training
from models.strict import Strict


class Cell(Strict):
    """What a data sheet says of one cell. A pack's current and voltage are divided down to it."""

    mass_kg: PositiveFloat
    specific_heat_j_per_kg_k: PositiveFloat = 1000.0
    area_m2: PositiveFloat
    convection_w_per_m2_k: PositiveFloat = 10.0
    core_to_surface_k_per_w: PositiveFloat
    series: PositiveInt = 1
    parallel: PositiveInt = 1
    ambient_c: float | None = None

    @property
    def heat_capacity_j_per_k(self) -> float:
        return self.mass_kg * self.specific_heat_j_per_kg_k

    @property
    def surface_to_air_k_per_w(self) -> float:
        return 1 / (self.convection_w_per_m2_k * self.area_m2)


class Physical(Strict):
    ocv_memory_s: PositiveFloat = 600.0


class Hybrid(Physical):
    memories_s: list[PositiveFloat] = Field([5, 20, 80, 320], min_length=1)
    l2: NonNegativeFloat = 0.1


class LatentForest(Training):
    """Beg et al.'s sizes; only the window and the number of windows are cut."""

    latent: PositiveInt = 16
    layers: PositiveInt = 2
    heads: PositiveInt = 1
    feed_forward: PositiveInt = 64
    steps: int = Field(30, ge=2)
    max_rows: PositiveInt = 1000
    epochs: PositiveInt = 4
    batch_size: PositiveInt = 32
    learning_rate: PositiveFloat = 0.001
    weight_decay: NonNegativeFloat = 0.0
    trees: PositiveInt = 40
    depth: PositiveInt = 12
    min_leaf_rows: PositiveInt = 2
    min_split_rows: int = Field(2, ge=2)
    feature_share: float = Field(0.5, gt=0, le=1)

    @model_validator(mode="after")
    def _heads_divide_latent(self) -> LatentForest:
        if self.latent % self.heads:
            raise ValueError(f"{self.heads} heads do not divide latent {self.latent}. Change one.")
        return self
