"""Nights, through the command and a real temporary Prefect server."""

import json
import os
import shutil
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer

import polars as pl
import pytest

import packtherm
from tasks.files import folder_sha256, read_json
from tasks.registry.champions import lineup
from tasks.registry.store import Store
from tasks.simulation.cell import pulse_run
from tasks.workspace import Workspace
from tests.browser import page_source
from tests.support import command, set_params, simulated, succeed

HOSTILE = "=<img src=x onerror=\"document.title='run'\">"


@pytest.fixture
def inbox():
    """A loopback server that takes Apprise's JSON, unless told to refuse."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            server.messages += [message] * server.accepts
            self.send_response(200 if server.accepts else 500)
            self.end_headers()

        def log_message(self, *_):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.messages, server.accepts = [], True
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def send(root, name, table, fleet="cars"):
    table.write_parquet(root / "data/raw" / fleet / f"{name}.parquet")


def results(root, day, name, fleet="cars"):
    return pl.read_csv(
        root / f"results/nightly/2025-06-{day:02}/{fleet}/{name}.csv", infer_schema=False
    )


def burning(day):
    """Probe 1 runs away and burns out."""
    row = pl.int_range(pl.len())
    table = simulated(day=date(2025, 6, day)).with_columns(vehicle=pl.lit(HOSTILE))
    return table.with_columns(
        temp_1_c=pl.when(row < 900).then("temp_1_c").when(row < 910).then(90).otherwise(255)
    )


def test_a_week_of_trouble(workspace, inbox):
    set_params(
        workspace,
        nightly__notify=[f"json://127.0.0.1:{inbox.server_port}"],
        nightly__notify_level=1,
        nightly__retrain=False,
        nightly__history_days=1,
    )
    for name in ("fire", "fire-again"):
        send(workspace, name, burning(5))
    send(workspace, "calm", simulated(day=date(2025, 6, 5)))
    send(workspace, "pulses", pulse_run(1, 2.0, 1_749_110_400), "cell")
    (workspace / "data/raw/cars/broken.csv").write_text("no,table\n")

    inbox.accepts = False
    done = command(workspace, "nightly", "--date", "2025-06-05")
    assert done.returncode == 1
    assert "broken.csv" in done.stdout
    assert "notification 1 (json) failed" in done.stdout
    assert "Traceback" not in done.stdout + done.stderr
    night = workspace / "results/nightly/2025-06-05"
    vehicles = results(workspace, 5, "vehicles")
    assert vehicles.select("vehicle", "status").row(0) == ("'" + HOSTILE, "level 1")
    assert vehicles.filter(vehicle="sim2")["status"].item() == "silent"
    assert (
        not pl.read_parquet(night / "cars/forecasts.parquet")
        .select("vehicle", "probe", "origin", "horizon_s")
        .is_duplicated()
        .any()
    )
    assert pl.read_parquet(night / "cell/core.parquet")["core_c"].max() > 28
    page = page_source((night / "cars/report.html").as_uri())
    assert "<title>cars, 2025-06-05" in page
    assert "=&lt;img src=x" in page
    assert '<img src="x"' not in page

    (workspace / "data/raw/cars/broken.csv").unlink()
    inbox.accepts = True
    succeed(workspace, "nightly", "--date", "2025-06-05")
    assert len(inbox.messages) == 1
    assert inbox.messages[0]["message"].count("level 1 over_temperature (measured)") == 1
    before = [folder_sha256(workspace / folder) for folder in ("results", "data/nightly", "mlruns")]
    assert "2025-06-05" in packtherm.nightly(date(2025, 6, 5), workspace=workspace)
    assert [
        folder_sha256(workspace / folder) for folder in ("results", "data/nightly", "mlruns")
    ] == before

    # The burnt probe stays silent for days; another vehicle's hot hour arrives three days late.
    for day in (6, 7, 8):
        send(workspace, f"after{day}", burning(day).with_columns(temp_1_c=255.0))
    send(
        workspace,
        "late",
        simulated(1, date(2025, 6, 5), 1).with_columns(pl.col("^temp_.*$") * 0 + 70),
    )
    set_params(workspace, nightly__keep_nights=3)
    succeed(workspace, "nightly", "--date", "2025-06-08")
    assert sorted(path.name for path in night.parent.iterdir()) == [
        "2025-06-06",
        "2025-06-07",
        "2025-06-08",
    ]
    grave = results(workspace, 8, "alarms").filter(
        level="1", kind="over_temperature", source="measured"
    )
    assert grave.filter(vehicle="'" + HOSTILE).select(
        pl.col("start").str.head(10), "end"
    ).rows() == [("2025-06-05", None)]
    assert grave.filter(vehicle="sim2").height == 4
    assert [message["title"] for message in inbox.messages[1:]] == ["packtherm cars: sim2"]


def test_a_challenger_wins_only_on_evidence(workspace):
    """The fleet changes: its packs now swing in a rhythm that the champions never saw."""
    job = Workspace(workspace).fleet("cars")
    first = lineup(job).versions
    set_params(workspace, nightly__train_days=2, nightly__keep_versions=2)
    succeed(workspace, "nightly", "--date", "2025-06-04")
    assert lineup(job).versions == first

    swing = (25 + 6 * (pl.int_range(pl.len()) / 25).sin()).round()
    for day in (5, 6, 7):
        for number in (0, 1):
            table = simulated(number, date(2025, 6, day), 5)
            send(workspace, f"{number}-{day}", table.with_columns(pl.col("^temp_.*$") * 0 + swing))
    succeed(workspace, "nightly", "--date", "2025-06-07")
    record = read_json(workspace / "data/nightly/cars/nights/2025-06-07/night.json")
    assert record["champions"] == first
    assert any(one["drifted"] for one in record["drift"]["errors"])
    client = Store(job.workspace).client
    champion = client.get_model_version_by_alias("cars-1", "champion")
    assert (
        int(champion.version),
        int(client.get_model_version_by_alias("cars-1", "previous").version),
    ) == (2, 1)
    assert champion.tags["why"].startswith("Promoted")
    assert lineup(job, before=date(2025, 6, 7)).versions == first

    succeed(workspace, "stage", "register@cars")
    assert lineup(job).versions["cars-1"] == "2"
    client.set_registered_model_alias("cars-1", "champion", "1")
    assert lineup(job).versions["cars-1"] == "1"


def test_alarms_go_out_though_the_models_are_broken(workspace):
    lineup(Workspace(workspace).fleet("cars"))
    for weights in (workspace / ".packtherm/models").glob("*/weights/*"):
        weights.write_bytes(b"damaged")
    shutil.rmtree(workspace / "data/raw/cell")
    send(workspace, "fire", burning(5))
    done = command(workspace, "nightly", "--date", "2025-06-05")
    assert done.returncode == 1
    assert "[cars] problem: retraining" in done.stdout
    assert "fleet 'cell' has no files" in done.stdout
    assert results(workspace, 5, "alarms")["level"][0] == "1"


def test_two_nights_cannot_overlap(workspace):
    with Workspace(workspace).lock("nightly", ""):
        done = command(workspace, "nightly")
    assert (done.returncode, "another nightly job" in done.stderr) == (2, True)


def test_pruning_spares_every_alias(workspace):
    from tasks.registry.versions import active_run, crown, prune

    store = Store(Workspace(workspace))
    bundle = next((workspace / "data/evaluate/cars/champions").iterdir())
    with active_run(store, "cars", "test", {}) as run_id:
        for _ in range(4):
            crown(store, run_id, "cars", "1", bundle, {})
    assert "MLFLOW_TRACKING_URI" not in os.environ
    store.client.set_registered_model_alias("cars-1", "champion", "2")
    prune(store, "cars", keep=1)
    assert sorted(
        int(one.version) for one in store.client.search_model_versions("name = 'cars-1'")
    ) == [2, 4, 5]
