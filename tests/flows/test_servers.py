"""Real servers on loopback: Prefect with its schedule, MLflow, and a Dask cluster."""

import os
import shutil
import signal
import socket
import subprocess
import time
from datetime import UTC, datetime, timedelta

import polars as pl
import pytest
from distributed import LocalCluster

from tasks.environment import child_environment, python_module
from tasks.files import folder_sha256
from tests.browser import page_source
from tests.support import command, free_port, set_params, simulated, succeed


def wait_until(condition, seconds, process):
    deadline = time.monotonic() + seconds
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.05)


def start(root, *arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen(
        python_module("packtherm", *arguments), cwd=root, env=child_environment(), **pipes
    )


def test_a_taken_port_is_named(trained):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = command(trained, "serve", "--prefect-port", free_port(), "--mlflow-port", port)
    assert (done.returncode, f"port {port}" in done.stderr, "--mlflow-port" in done.stderr) == (
        2,
        True,
        True,
    )


def test_the_schedule_fires_and_the_registry_opens(workspace):
    # Far enough ahead for the servers to be up, even on a busy machine.
    due = (datetime.now(UTC) + timedelta(seconds=130)).replace(second=0)
    yesterday = due.date() - timedelta(1)
    simulated(day=yesterday).write_parquet(workspace / "data/raw/cars/new.parquet")
    set_params(workspace, nightly__time=f"{due:%H:%M}", nightly__retrain=False)
    ports = free_port(), free_port()
    server = start(workspace, "serve", f"--prefect-port={ports[0]}", f"--mlflow-port={ports[1]}")
    try:
        assert [server.stdout.readline().split()[-1] for _ in ports] == [
            f"http://127.0.0.1:{p}" for p in ports
        ]
        page = page_source(f"http://127.0.0.1:{ports[1]}/#/models/cars-1")
        assert "champion" in page
        assert "RMSE 900s" in page
        night = workspace / "results/nightly" / str(yesterday)
        wait_until((night / "cell/report.html").exists, 300, server)
        assert pl.read_parquet(night / "cars/forecasts.parquet").height > 1000
    finally:
        server.send_signal(signal.SIGINT)
        output = server.communicate(timeout=90)[0]
    assert (server.returncode, "Traceback" in output) == (0, False)
    for port in ports:
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", port)).close()


def test_dask_gives_the_local_results_though_a_worker_is_killed(workspace):
    def forecasts():
        return {
            path.name: path.read_bytes() for path in (workspace / "data/train/cars").glob("*.npy")
        }

    def night():
        succeed(workspace, "nightly", "--date", "2025-06-04")
        digest = folder_sha256(workspace / "results/nightly/2025-06-04/cars")
        for folder in ("results", "data"):
            shutil.rmtree(workspace / folder / "nightly")
        return digest

    set_params(workspace, nightly__retrain=False)
    local_forecasts, local_night = forecasts(), night()
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(
        **options, scheduler_kwargs={"dashboard": False}, local_directory=workspace.parent
    ) as cluster:
        set_params(workspace, compute__dask_scheduler=cluster.scheduler_address)
        training = start(workspace, "stage", "train@cars")
        wait_until(
            lambda: list(workspace.glob(".packtherm/scratch/cars/*/catboost.*.npy")), 240, training
        )
        victim = cluster.workers[0].pid
        assert any(worker.processing for worker in cluster.scheduler.workers.values())
        os.kill(victim, signal.SIGKILL)
        assert training.wait(400) == 0, training.communicate()
        assert forecasts() == local_forecasts
        assert night() == local_night
