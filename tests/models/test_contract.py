"""What every forecasting model must do."""

import functools
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from models.catalogue import MODELS, is_exportable, make
from models.protocol import Exportable
from tasks.bundle import Bundle
from tasks.evaluation.calibration import calibrate
from tasks.evaluation.cases import Cases
from tasks.export.graphs import open_session, to_onnx
from tasks.forecasting import Champions, forecast_fleet, forecast_vehicle
from tasks.frames import to_frames
from tasks.params.specs import model_spec
from tests.support import ALL_INPUTS, recipe, sample_of, simulated

WINDOW = {"inputs": ALL_INPUTS, "lookback_s": 60, "memory_s": 600, "horizons_s": [60, 600]}
SMALL = {"max_rows": 3000, "trees": 15, "epochs": 8, "layers": [16], "learning_rate": 0.01}
NAMES = [*MODELS, "blend"]


def spec_of(name, **settings):
    if name == "blend":
        members = {member: spec_of(member) for member in ("linear", "mlp")}
        return {
            "model": name,
            "members": members,
            "shares": {"linear": [0.5, 0.2], "mlp": [0.4, 0.7]},
        }
    fields = MODELS[name].settings.model_fields
    small = {key: value for key, value in SMALL.items() if key in fields} | settings
    return model_spec(
        name,
        {
            name: small
            | (
                {}
                if "epochs" in fields or "learning_rate" not in fields
                else {"learning_rate": 0.2}
            )
        },
        "",
    )


@functools.cache
def sample():
    return sample_of(
        pl.concat(simulated(day=date(2025, 6, day)) for day in (1, 2)), recipe(window=WINDOW)
    )


@functools.cache
def bundle_of(name):
    model = make(spec_of(name))
    model.fit(sample().windows, sample().change_k)
    forecast_k = model.predict(sample().windows)[sample().windows.present]
    content = {"spec": spec_of(name), "recipe": recipe(window=WINDOW)}
    calibration = calibrate(Cases.of(sample()), forecast_k, 1.0, (0, 50), sample().kept_k)
    return Bundle(name, content | {"calibration": calibration}, model.weights()), model


@pytest.mark.parametrize("name", NAMES)
def test_contract(name, tmp_path):
    (bundle, model), windows, change_k = bundle_of(name), sample().windows, sample().change_k
    forecast_k = model.predict(windows)
    assert forecast_k.shape == change_k.shape
    assert np.isfinite(forecast_k).all()
    if name == "persistence":
        assert not forecast_k.any()
    else:
        assert np.nanmean((forecast_k - change_k)[..., 1] ** 2) < 0.8 * np.nanmean(
            change_k[..., 1] ** 2
        )

    again = make(spec_of(name))
    again.fit(windows, change_k)
    assert_array_equal(again.predict(windows), forecast_k)

    bundle.save(tmp_path)
    assert_array_equal(Bundle.load(tmp_path).forecaster.predict(windows), forecast_k)
    assert not any(
        content.startswith(b"\x80\x04") or content.startswith(b"\x80\x05")
        for content in bundle.weights.values()
    )

    some = windows.take(slice(40, 43))
    assert_allclose(model.predict(some), forecast_k[40:43], atol=1e-4)
    wider = {
        n: np.concatenate([getattr(some, n)] * 2, axis=1)
        for n in ("probe_features", "probe_history")
    }
    padded = model.predict(
        replace(some, **wider, present=np.hstack([some.present, ~np.ones_like(some.present)]))
    )
    assert_allclose(padded[:, :4], forecast_k[40:43], atol=1e-4)
    assert not padded[:, 4:].any()

    wild = replace(
        some, pack_features=some.pack_features * np.nan, probe_features=some.probe_features * 1e9
    )
    assert np.abs(model.predict(wild)).max() < 30


@pytest.mark.parametrize("method", ["hampel", "zscore", "tppr_ewma", "none"])
@pytest.mark.parametrize("name", NAMES)
def test_rows_after_an_origin_change_nothing(name, method):
    bundle, random = bundle_of(name)[0], np.random.default_rng([NAMES.index(name), len(method)])
    chosen = recipe(window=WINDOW, clean={"method": method})
    champions = Champions({}, replace(bundle, content=bundle.content | {"recipe": chosen}))
    table = simulated(1, hours=1)
    for row in random.integers(1, table.height - 1, 2).tolist():
        noise = pl.Series(random.normal(0, 20, table.height - row - 1))
        later = table[row + 1 :].with_columns(
            pl.col(pl.Float64) + noise, ~pl.col("charging"), temp_0_c=30.0
        )
        origin_us = table["time"].to_physical().to_numpy()[row : row + 1]
        whole, cut, changed = (
            forecast_vehicle("v", to_frames(one), origin_us, champions).table()
            for one in (
                table,
                table[: row + 1],
                pl.concat([table[: row + 1], later], how="diagonal"),
            )
        )
        assert whole.height == 8
        assert whole.equals(cut)
        assert whole.equals(changed)


@pytest.mark.parametrize("name", ["attention", "catboost", "lightgbm", "blend"])
def test_vehicles_in_threads_are_forecast_as_one_by_one(name):
    vehicles = [simulated(number, hours=1 + number % 2) for number in range(5)]
    together, alone = (
        pl.concat(
            one.table()
            for one in forecast_fleet(vehicles, Champions({}, replace(bundle_of(name)[0])), 60, n)
        )
        for n in (3, 1)
    )
    assert alone["vehicle"].n_unique() == 5
    assert together.equals(alone)


@pytest.mark.parametrize("name", NAMES)
def test_export_matches_or_is_declared_impossible(name):
    bundle, model = bundle_of(name)
    assert isinstance(model, Exportable) == is_exportable(spec_of(name))
    if is_exportable(spec_of(name)):
        # It raises if ONNX Runtime and the model disagree.
        assert to_onnx(bundle, slots=5)[1]["present"]["shape"] == [None, 5]


def test_the_export_knows_the_layouts_that_attention_learnt():
    (bundle, model), windows = bundle_of("attention"), sample().windows
    assert model.layouts.describe(*model.layouts.chosen(windows))[..., -1].mean() > 0.9
    graph, contract, _ = to_onnx(bundle, slots=4)
    found_k = open_session(graph).run(None, {name: getattr(windows, name) for name in contract})
    assert_allclose(found_k[0], model.predict(windows), atol=1e-4)


@pytest.mark.parametrize("name", ["linear", "catboost", "mlp", "svr", "adaboost"])
def test_a_pack_that_never_moves(name):
    model = make(spec_of(name))
    model.fit(sample().windows, np.zeros_like(sample().change_k))
    assert np.abs(model.predict(sample().windows)).max() < 0.01


def test_attention_alone_learns_a_probes_habit_and_drops_it_for_an_unknown_label():
    windows = sample().windows
    at = windows.names["probe_features"].index("place.label")
    labels = windows.probe_features[..., at]
    blank = np.zeros_like(windows.probe_features)
    blank[..., at] = labels
    named = replace(windows, probe_features=blank, probe_history=windows.probe_history * 0)
    habit_k = np.repeat(np.where(labels == labels[0, 0], 1.0, -1 / 3)[..., None], 2, axis=-1)
    # So few packs would make only three batches of the default size.
    attention = make(spec_of("attention", batch_size=8))
    linear = make(spec_of("linear"))
    for model in (attention, linear):
        model.fit(named, habit_k.astype(np.float32))
    assert np.abs(attention.predict(named) - habit_k).mean() < 0.1
    assert np.abs(linear.predict(named)).mean() < 0.1
    assert np.abs(attention.predict(replace(named, probe_features=blank * 0))).mean() < 0.2


@pytest.mark.parametrize(
    ("scale", "settings", "rounds"),
    [(1, {}, True), (0.937, {}, False), (1, {"without": ["tracking"]}, False)],
)
def test_attention_rounds_only_tracked_readings_that_come_in_steps(scale, settings, rounds):
    model = make(spec_of("attention", epochs=1, **settings))
    model.fit(sample().windows, sample().change_k * scale)
    assert (model.network[0].stairs is not None) == rounds
    assert np.isfinite(model.predict(sample().windows)).all()
