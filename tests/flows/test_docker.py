"""The Docker files: checked as text, and their commands run against a real Postgres."""

import os
import re
import secrets
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from studies.sync import ROOT
from tasks.environment import child_environment
from tests.support import free_port, set_params, simulated, succeed

DOCKERFILE = (ROOT / "docker/Dockerfile").read_text()
COMPOSE = (ROOT / "docker/compose.yaml").read_text()


def test_the_files_are_safe_and_complete():
    assert re.findall(r"^USER (\w+)", DOCKERFILE, re.M) == ["packtherm"]
    for copied in re.findall(r"^COPY (.+) \S+$", DOCKERFILE, re.M):
        for name in copied.split():
            assert (ROOT / name).exists()
            assert f"!{name}\n" in (ROOT / ".dockerignore").read_text()
    services = yaml.safe_load(COMPOSE)["services"]
    assert set(services) == {"postgres", "mlflow", "prefect", "worker"}
    for service in services.values():
        assert service["healthcheck"]["test"]
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
        assert all(
            value.startswith("${POSTGRES_PASSWORD:?")
            for key, value in service["environment"].items()
            if "PASSWORD" in key
        )


@pytest.fixture
def postgres():
    """Its port and password."""
    programs = sorted(Path("/usr/lib/postgresql").glob("*/bin"))
    if not programs:
        pytest.skip("needs Debian's postgresql package")
    port, password = free_port(), secrets.token_urlsafe() + "@/"
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *arguments, **options):
            environment = os.environ | {"PGPASSWORD": password}
            call = [programs[-1] / program, *arguments]
            subprocess.run(
                call,
                user=user,
                cwd=folder,
                env=environment,
                check=True,
                stdout=subprocess.DEVNULL,
                **options,
            )

        Path(folder, "password").write_text(password)
        if user:
            shutil.chown(folder, user)
        run("initdb", "-D", "db", "-U", "packtherm", "-A", "scram-sha-256", "--pwfile=password")
        run(
            "pg_ctl",
            "-D",
            "db",
            "-l",
            "log",
            "-w",
            "-o",
            f"-p {port} -h 127.0.0.1 -k {folder}",
            "start",
        )
        try:
            script = (ROOT / "docker/databases.sql").read_bytes()
            run(
                "psql",
                "-h",
                "127.0.0.1",
                "-p",
                str(port),
                "-U",
                "packtherm",
                "postgres",
                input=script,
            )
            yield port, password
        finally:
            run("pg_ctl", "-D", "db", "-m", "immediate", "stop")


def test_the_services_commands_against_postgres(postgres, workspace, tmp_path):
    text = COMPOSE.replace("0.0.0.0", "127.0.0.1").replace(
        "postgres:5432", f"127.0.0.1:{postgres[0]}"
    )
    text = re.sub(r"\b(mlflow|prefect):(\d{4})", r"127.0.0.1:\2", text)
    ports = {usual: str(free_port()) for usual in ("5000", "4200", "8080")}
    text = re.sub(r"\b(5000|4200|8080)\b", lambda usual: ports[usual[1]], text)
    text = text.replace("destination=/artifacts", f"destination={tmp_path}/artifacts")
    text = re.sub(r"\$\{POSTGRES_PASSWORD.*\}", f"'{postgres[1]}'", text).replace(
        "${PACKTHERM_NOTIFY:-}", "''"
    )
    services = yaml.safe_load(text)["services"]
    image = child_environment() | dict(
        re.findall(r"(\w+)=(\S+)", DOCKERFILE.partition("\nENV ")[2])
    )
    image |= {
        "PREFECT_HOME": str(tmp_path / "prefect"),
        "PREFECT_UI_STATIC_DIRECTORY": str(tmp_path / "ui"),
    }
    (workspace / "mlflow.db").unlink()
    set_params(workspace, nightly__retrain=False)
    simulated().write_parquet(tmp_path / "day.parquet")

    with ExitStack() as running:
        for together in (("mlflow", "prefect"), ("worker",)):
            for name in together:
                environment = image | services[name]["environment"]
                process = subprocess.Popen(
                    services[name]["command"],
                    cwd=workspace,
                    env=environment,
                    start_new_session=True,
                )
                running.callback(process.wait)
                running.callback(os.killpg, process.pid, signal.SIGKILL)
            deadline = time.monotonic() + 240
            for name in together:
                while subprocess.run(
                    services[name]["healthcheck"]["test"][1:],
                    env=image,
                    capture_output=True,
                    check=False,
                ).returncode:
                    assert time.monotonic() < deadline, name
                    time.sleep(1)
        worker = services["worker"]["environment"]
        succeed(workspace, "stage", "register@cars", **worker)
        assert (
            len(
                succeed(
                    workspace, "forecast", "cars", tmp_path / "day.parquet", **worker
                ).stdout.splitlines()
            )
            == 17
        )
        succeed(workspace, "nightly", "--date", "2025-06-04", **worker)
    assert (workspace / "results/nightly/2025-06-04/cars/forecasts.parquet").stat().st_size > 10_000
    assert not (workspace / "mlflow.db").exists()
