"""The sections of params.yaml. docs/params.md explains every key."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from models.settings import Group
from tasks.schema import Strict, Zone

Level = Literal[1, 2, 3]


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("the lower bound comes first. Swap them.")
    return bounds


Range = Annotated[tuple[float, float], AfterValidator(_rising)]


class Validate(Strict):
    temp_c: Range = (-50, 210)
    current_a: Range = (-2000, 2000)
    voltage_v: Range = (0, 1500)
    speed_kmh: Range = (-30, 300)
    max_bad_share: float = Field(0.5, gt=0, le=1)
    gap_s: PositiveFloat = 300
    stuck_s: PositiveFloat = 1800
    stuck_pack_k: PositiveFloat = 8


class Clean(Strict):
    method: Literal["hampel", "zscore", "tppr_ewma", "none"] = "hampel"
    resolution_c: PositiveFloat = 1.0
    sigmas: PositiveFloat = 3.0
    window_rows: int = Field(7, ge=3, le=200)
    reach_s: PositiveFloat = 300
    degree: int = Field(2, ge=0, le=4)
    ewma_alpha: float = Field(0.5, gt=0, le=1)


class Resample(Strict):
    step_s: PositiveInt = 10
    gap_s: PositiveFloat = 300
    max_age_s: PositiveFloat = 60
    frame_s: PositiveInt | None = None
    probes: Literal["all", "mean"] = "all"


class Features(Strict):
    resistance_ohm: NonNegativeFloat = 0.1
    entropic_v_per_k: float = -0.01


class Decompose(Strict):
    period_s: PositiveFloat = 300
    cycles: PositiveInt = 2
    centred: bool = False


class Window(Strict):
    horizons_s: list[PositiveInt] = Field([60, 300, 600, 900], min_length=1)
    lookback_s: PositiveInt = 120
    memory_s: PositiveInt = 3600
    stride_s: PositiveInt = 30
    inputs: list[Group] = [
        *("level", "history", "readings", "steps", "pack", "peers", "tracking"),
        *("place", "load", "surges", "voltage"),
    ]
    folds: int = Field(10, ge=3, le=30)
    holdout_share: float = Field(0.2, gt=0, le=0.5)
    unlearnt_alarm_level: Level | None = 2
    kept_k: NonNegativeFloat = 1.0
    core_step_s: PositiveInt = 1
    core_lookback_steps: PositiveInt = 100
    surface_probe: str | None = None

    @field_validator("horizons_s")
    @classmethod
    def _in_order(cls, horizons_s: list[int]) -> list[int]:
        return sorted(set(horizons_s))

    @field_validator("inputs")
    @classmethod
    def _has_the_probe(cls, inputs: list[str]) -> list[str]:
        if not {"level", "history"} <= set(inputs):
            raise ValueError("every model needs 'level' and 'history'. Add them.")
        return inputs


class Train(Strict):
    models: list[str] = ["persistence", "linear", "catboost", "mlp", "bmpttery", "attention"]
    blend: bool = True
    max_rows: int = Field(800_000, ge=100)
    seed: int = Field(0, ge=0)


class Dimension(Strict):
    """One searched setting: `choices`, or `low` to `high`; with `length`, a list of such."""

    choices: list[Any] | None = Field(None, min_length=1)
    low: int | float | None = None
    high: int | float | None = None
    log: bool = False
    length: tuple[PositiveInt, PositiveInt] | None = None

    @model_validator(mode="after")
    def _has_a_range(self) -> Dimension:
        if not self.choices and (self.low is None or self.high is None or self.low > self.high):
            raise ValueError("give either choices, or low and a high that is no smaller.")
        if self.log and not (self.low and self.low > 0):
            raise ValueError("a log range starts above 0. Raise low.")
        return self


CHOU_SPACE = {
    "layers": {"low": 4, "high": 512, "log": True, "length": (1, 10)},
    "optimizer": {"choices": ["adam", "sgd", "rmsprop"]},
    "learning_rate": {"low": 1e-5, "high": 1e-1, "log": True},
    "weight_decay": {"low": 1e-10, "high": 1e-3, "log": True},
}


class Search(Strict):
    space: dict[str, Dimension] = Field(min_length=1)
    trials: PositiveInt = 20
    minutes: PositiveFloat | None = None
    inner_folds: PositiveInt = 2
    seed: int = Field(0, ge=0)

    @field_validator("space", mode="before")
    @classmethod
    def _preset(cls, space: Any) -> Any:
        return CHOU_SPACE if space == "chou" else space


class Evaluate(Strict):
    switch_t: NonNegativeFloat = 3.0
    min_blend_share: float = Field(0.1, ge=0, lt=1)


class Core(Strict):
    models: list[str] = [
        *("surface", "lumped", "two_node", "hybrid", "transformer_forest"),
        *("cnn_forest", "autoencoder_forest", "lstm_forest"),
    ]
    labels: Literal["measured", "lumped"] = "measured"
    max_rows: int = Field(100_000, ge=1000)
    alarms: bool = True


class Alarms(Strict):
    over_temperature_c: dict[Level, float] = {3: 40, 2: 50, 1: 65}
    spread_k: dict[Level, PositiveFloat] = {2: 5, 1: 8}
    rate_k: PositiveFloat = 5
    rate_s: PositiveFloat = 10
    hysteresis_k: NonNegativeFloat = 1
    settle_s: NonNegativeFloat = 600
    merge_s: NonNegativeFloat = 120
    glitch_k: PositiveFloat = 5
    lost_s: PositiveFloat = 300
    gap_s: PositiveFloat = 900

    @field_validator("over_temperature_c", "spread_k", mode="before")
    @classmethod
    def _numbered_levels(cls, levels: Any) -> Any:
        if not isinstance(levels, dict):
            return levels
        return {int(k) if str(k).isdigit() else k: value for k, value in levels.items()}

    @field_validator("over_temperature_c", "spread_k")
    @classmethod
    def _graver_is_higher(cls, levels: dict[int, float]) -> dict[int, float]:
        ordered = [levels[level] for level in sorted(levels, reverse=True)]
        if ordered != sorted(ordered):
            raise ValueError(
                "level 1 is the gravest, so its threshold is the highest. Reorder them."
            )
        return levels


class Nightly(Strict):
    time: str = "02:00"
    timezone: Zone = "UTC"
    every_s: PositiveInt = 60
    late_days: int = Field(7, ge=0)
    catch_up_days: int = Field(14, ge=0)
    history_days: PositiveInt = 3
    watch_score: PositiveFloat = 4.0
    retrain: bool = True
    train_days: PositiveInt = 90
    train_vehicle_days: int = Field(60, ge=2)
    unlearnt_alarm_level: Level = 3
    test_share: float = Field(0.5, gt=0, lt=1)
    min_gain: float = Field(0.02, ge=0, lt=1)
    report_packs: PositiveInt = 100
    keep_nights: PositiveInt = 90
    keep_versions: int = Field(5, ge=2)
    notify: list[str] = []
    notify_level: Level = 3

    @field_validator("time", mode="before")
    @classmethod
    def _time_of_day(cls, time: Any) -> Any:
        if not re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d", str(time)):
            raise ValueError(f"'{time}' is no time of day. Write it like \"02:00\".")
        return time


class Compute(Strict):
    workers: PositiveInt = 2
    dask_scheduler: str | None = None
