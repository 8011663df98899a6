"""`packtherm serve`: Prefect, its nightly schedule and the MLflow UI, all on loopback."""

from __future__ import annotations

import os
import signal
import socket
import subprocess
import threading
import time
from contextlib import ExitStack, suppress

from tasks.environment import child_environment, python_module
from tasks.errors import InputError
from tasks.loopback import HOST, answers
from tasks.registry.store import Store, tracking_uri
from tasks.workspace import Workspace

START_S = 240
STOP_S = 20


def serve_until_stopped(workspace: Workspace, prefect_port: int, mlflow_port: int) -> None:
    schedule, store = workspace.params.defaults.nightly, tracking_uri(workspace)
    own_mlflow = not store.startswith(("http", "databricks"))
    _check_ports(
        {"--prefect-port": prefect_port} | ({"--mlflow-port": mlflow_port} if own_mlflow else {})
    )
    prefect_url = f"http://{HOST}:{prefect_port}"
    mlflow_url = f"http://{HOST}:{mlflow_port}" if own_mlflow else store
    with (
        workspace.lock("serve", "`packtherm serve` is running here already."),
        _Children(workspace) as children,
    ):
        children.environment |= {
            "PREFECT_API_URL": f"{prefect_url}/api",
            "PREFECT_HOME": str(workspace.private / "prefect-server"),
            "PREFECT_UI_STATIC_DIRECTORY": str(workspace.private / "prefect-server" / "ui"),
            "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
        }
        children.start(
            "prefect", "prefect", "server", "start", f"--host={HOST}", f"--port={prefect_port}"
        )
        if own_mlflow:
            Store(
                workspace
            )  # makes its tables, so that the server and a first night do not race to
            where = (
                f"--host={HOST}",
                f"--port={mlflow_port}",
                "--workers=1",
                "--no-serve-artifacts",
            )
            children.start("mlflow", "mlflow", "server", f"--backend-store-uri={store}", *where)
        if not children.wait_for(f"{prefect_url}/api/health"):
            return
        children.start("schedule", "packtherm", "schedule")
        ready = [
            f"{prefect_url}/api/deployments/name/nightly/packtherm",
            *[f"{mlflow_url}/health"] * own_mlflow,
        ]
        if all(map(children.wait_for, ready)):
            print(
                f"Prefect  {prefect_url}\nMLflow   {mlflow_url}\n"
                f"The nightly job runs at {schedule.time} {schedule.timezone}. "
                f"Logs are in {workspace.private / 'logs'}. Ctrl-C stops.",
                flush=True,
            )
        while children.running():
            pass


def _check_ports(ports: dict[str, int]) -> None:
    if len(set(ports.values())) < len(ports):
        raise InputError("--prefect-port and --mlflow-port are the same. Choose two ports.")
    for option, port in ports.items():
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((HOST, port or -1))
            except (OSError, OverflowError):
                raise InputError(
                    f"port {port} on {HOST} is taken or not allowed. Choose another with {option}."
                ) from None


class _Children(ExitStack):
    """Processes that stop together, last first, on Ctrl-C, on SIGTERM, or when one of them dies."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.environment = workspace, child_environment()
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self.stopping = threading.Event()
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                self.callback(
                    signal.signal, number, signal.signal(number, lambda *_: self.stopping.set())
                )

    def start(self, name: str, module: str, *arguments: str) -> None:
        logs = self.workspace.private / "logs"
        logs.mkdir(exist_ok=True)
        with (logs / f"{name}.log").open("ab") as log:
            self.processes[name] = subprocess.Popen(
                python_module(module, *arguments),
                cwd=self.workspace.root,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.callback(_stop, self.processes[name])

    def running(self) -> bool:
        """Waits a moment. False once asked to stop."""
        if self.stopping.wait(0.5):
            return False
        for name, process in self.processes.items():
            if process.poll() is not None:
                raise RuntimeError(
                    f"{name} stopped. See {self.workspace.private / 'logs' / name}.log."
                )
        return True

    def wait_for(self, url: str) -> bool:
        deadline = time.monotonic() + START_S
        while self.running():
            if answers(url, timeout_s=5):
                return True
            if time.monotonic() > deadline:
                raise RuntimeError(f"{url} did not answer. See {self.workspace.private / 'logs'}.")
        return False


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Its whole group, since each server starts processes of its own."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGTERM)
        deadline = time.monotonic() + STOP_S
        while time.monotonic() < deadline:
            process.poll()
            os.killpg(process.pid, 0)
            time.sleep(0.1)
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
